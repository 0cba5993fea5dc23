"""The lanes' scripts side by side: one tree of steps, each the same statement in every lane."""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from .statements import Access, Assign, Block, Kind, Let, Script, Statement, Sweep
from .values import bits_of, identity


@dataclass(eq=False)
class Step:
    """A statement of each lane. They are placed together, as late as the slowest needs."""

    statements: tuple[Any, ...]
    body: list["Step"]
    #: The signals that some lane uses, with the bits that matter, and those that some lane sets.
    uses: dict[int, int]
    sets: set[int]
    #: For an access, the columns that it writes, or the members of its record that are ever used.
    columns: set[str] = field(default_factory=set)

    # The schedule fills these in.
    state: int = 0
    #: The last state of a loop or an `each`; for a `when_any`, the state that it jumps to.
    end: int = 0
    #: For an `each` whose rows overlap, the states from the start of one row to that of the next.
    interval: int | None = None

    @property
    def first(self) -> Any:
        """Lane 0's statement, for what is the same in all."""
        return self.statements[0]

    @property
    def own(self) -> bool:
        return all(access.own for access in self.statements)

    @property
    def calm(self) -> bool:
        return all(access.calm for access in self.statements)


def walk(steps: Sequence[Step], kind: Any = Statement) -> Iterator[Step]:
    """The steps of one kind of statement, at any depth, in the order of the program."""
    for step in steps:
        if isinstance(step.first, kind):
            yield step
        yield from walk(step.body, kind)


def steps_of(scripts: Sequence[Script]) -> list[Step]:
    """Join the lanes' scripts, and refuse a program that the array would get wrong."""
    steps = _joined(scripts, [script.body for script in scripts])
    _find_columns(steps, len(scripts))
    for sweep in walk(steps, Sweep):
        _check_index(steps, sweep)
        _check_least(sweep)
    return steps


def _joined(scripts: Sequence[Script], bodies: Sequence[list[Statement]]) -> list[Step]:
    steps = []
    statements: tuple[Any, ...]
    for statements in itertools.zip_longest(*bodies):
        _check_alike(statements)
        uses: dict[int, int] = {}
        for script, statement in zip(scripts, statements, strict=True):
            for source, bits in script.sources(statement.guard, *statement.operands()).items():
                owner = script.commons.owners.get(source, script.number)
                if owner != script.number:
                    raise ValueError(
                        f"{statement.line}: lane {script.number} uses a value of lane {owner}. "
                        "Make it anew in each call of the program, or pass it through `p.shared`"
                    )
                uses[source] = uses.get(source, 0) | bits
        inner = [block.body for block in statements if isinstance(block, Block)]
        body = _joined(scripts, inner)
        steps.append(Step(statements, body, uses, {s for one in statements for s in _sets(one)}))
    return steps


def _sets(statement: Statement) -> list[int]:
    if isinstance(statement, Assign | Let):
        return [statement.target.duid]
    if isinstance(statement, Access) and statement.record is not None:
        return [statement.record.duid]
    return []


def _check_alike(statements: Sequence[Statement | None]) -> None:
    outlines = [statement and statement.outline() for statement in statements]
    for number, outline in enumerate(outlines):
        if outline != outlines[0]:
            first, other = (
                f"{s.outline()} at {s.line}" if s else "nothing"
                for s in (statements[0], statements[number])
            )
            raise ValueError(
                f"lane 0 has {first} where lane {number} has {other}. Every lane must say the "
                "same: in place of Python's `if p.number == k`, write `with p.when(p.number == k)`"
            )


def _find_columns(steps: Sequence[Step], lanes: int) -> None:
    used: dict[int, int] = {}
    for step in walk(steps):
        for source, bits in step.uses.items():
            used[source] = used.get(source, 0) | bits
    for step in walk(steps, Access):
        step.columns = set(step.first.columns) | {
            name
            for record in step.sets
            for name, member in step.first.store.record(lanes)
            if used.get(record, 0) & bits_of(member.offset, member.offset + member.width)
        }


def _check_index(steps: Sequence[Step], sweep: Step) -> None:
    inside, base = set(walk([sweep])), sweep.first.base.duid
    for step in walk(steps):
        if base in step.uses and step not in inside:
            raise ValueError(
                f"{step.first.line}: the index of the `each` at {sweep.first.line} is used after "
                "its end. Use `p.keep(i)` inside it"
            )


def _check_least(sweep: Step) -> None:
    """Rows that `write_least` without looking would leave the last row's least, not the least.

    A write need not look if it goes along with one that does: to the same record, in one `when`.
    """
    accesses = list(walk(sweep.body, Access))
    reads = [step for step in accesses if step.first.kind is Kind.READ]
    writes = [step for step in accesses if step.first.kind is Kind.LEAST]

    def looks(write: Step) -> bool:
        return any(r.first.store is write.first.store and r.columns & write.columns for r in reads)

    def aim(write: Step) -> Hashable:
        return write.first.store, identity(write.first.address), identity(write.first.guard)

    informed = {aim(write) for write in writes if looks(write)}
    for write in writes:
        if not write.own and sweep.first.rows > 1 and aim(write) not in informed:
            store, [column] = write.first.store, write.columns
            raise ValueError(
                f"{write.first.line}: `write_least` takes the least within one row of lanes, so "
                f"this result would change with `lanes`. For the least over all rows, set {column} "
                f"to its greatest value first, and use `{store.name}.lower(i, {column}=x)`"
            )
