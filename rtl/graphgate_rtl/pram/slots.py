"""Which of a lane's registers each read fills. Reads share one if their records never coexist."""

from collections.abc import Iterator, Sequence

from .statements import Access, Repeat, Sweep
from .steps import Step, walk


def slots_of(steps: Sequence[Step], states: int) -> dict[Step, str]:
    """A name for each read's register."""
    around = dict(_loops_around(steps, ()))
    users: dict[int, list[Step]] = {}
    for step in around:
        for source in step.uses:
            users.setdefault(source, []).append(step)

    slots: dict[Step, str] = {}
    spans: dict[str, list[range]] = {}
    for read in walk(steps, Access):
        if read.first.kind.writes:
            continue
        uses = [around[user] for record in read.sets for user in users.get(record, ())]
        span = _span(read, around[read], uses, states)
        number = 0
        while any(_meet(span, other) for other in spans.get(_name(read, number), ())):
            number += 1
        slots[read] = _name(read, number)
        spans.setdefault(slots[read], []).append(span)
    return slots


def _name(read: Step, number: int) -> str:
    return f"{read.first.store.name}_read{number}"


def _meet(a: range, b: range) -> bool:
    return a.start < b.stop and b.start < a.stop


def _loops_around(
    steps: Sequence[Step], outer: tuple[Step, ...]
) -> Iterator[tuple[Step, tuple[Step, ...]]]:
    for step in steps:
        yield step, outer
        repeats = isinstance(step.first, Repeat | Sweep)
        yield from _loops_around(step.body, (*outer, step) if repeats else outer)


def _span(read: Step, loops: Sequence[Step], uses: Sequence[Sequence[Step]], states: int) -> range:
    """The states in which no other read may fill this one's register.

    They last to the end of the innermost loop that holds every use. If the record outlives some
    loop, they begin with that loop, since a lane may sit out the read in its later passes.
    """
    holding = [loop for loop in loops if all(loop in around for around in uses)]
    outlived = loops[len(holding) :]
    start = outlived[0].state if outlived else read.state
    return range(start, holding[-1].end + 1 if holding else states)
