"""Gives each step its state.

A step goes into the earliest state, not before the last step's, in which its operands are ready
and its port is free. The body of an `each` is tried at ever longer intervals between rows, and
takes the first at which they can safely overlap (modulo scheduling).
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

from .overlap import READ_LATENCY, Overlap, is_straight, share_data
from .statements import Access, Answer, Assign, Fail, Phase, Repeat, Skip, Sweep, Toss
from .steps import Step, walk


def schedule(steps: Sequence[Step], operands: set[int]) -> int:
    """Place the steps, and return the number of states."""
    placer = _Placer(operands)
    placer.place(steps)
    return placer.fresh()


def cycle_bound(steps: Sequence[Step], states: int, lanes: int) -> int:
    """The most cycles: every loop at its longest, and every access a conflict of all the lanes."""

    def beyond_one_visit(steps: Sequence[Step]) -> int:
        cycles = 0
        for step in steps:
            inner, length = beyond_one_visit(step.body), step.end + 1 - step.state
            match step.first:
                case Access() if not step.calm:
                    cycles += lanes - 1
                case Repeat(most=passes) | Sweep(rows=passes):
                    cycles += (passes - 1) * (step.interval or length) + passes * inner
                case _:
                    cycles += inner
        return cycles

    return states + beyond_one_visit(steps)


def _clash(a: Step, b: Step, *, same_row: bool) -> bool:
    """Whether two steps cannot happen in one cycle."""
    if isinstance(a.first, Toss) or isinstance(b.first, Toss):
        return type(a.first) is type(b.first) and a.first.bit == b.first.bit
    if a.first.store is b.first.store and a.first.kind.writes == b.first.kind.writes:
        return True
    # Block RAM does not say what a read returns while the same word is written.
    return share_data(a, b) and (same_row or not (a.own and b.own))


def _shortest_row(steps: Sequence[Step], length: int) -> int:
    """The states that a row takes on its own if every `when_any` jumps."""
    skips = [step for step in steps if isinstance(step.first, Skip)]
    return length - sum(skip.end - skip.state - 1 for skip in skips)


class _NoRoomError(Exception):
    """At this interval, some step finds its port taken in every state."""


@dataclass
class _Placer:
    operands: set[int]
    #: The present state, whether it holds anything, and whether it ends with a jump.
    now: int = 0
    used: bool = False
    jumps: bool = False
    #: For each signal, the first state that may use it.
    ready: dict[int, int] = field(default_factory=dict)
    #: The rules in force, inside an `each` whose rows overlap.
    overlap: Overlap | None = None
    #: The accesses and tosses in each state; where rows overlap, in each state modulo the interval.
    taken: dict[int, list[Step]] = field(default_factory=dict)

    def place(self, steps: Sequence[Step]) -> None:
        for position, step in enumerate(steps):
            # A unit's operands are loaded together, which keeps it busy for the fewest states.
            for load in itertools.takewhile(lambda s: s.sets & self.operands, steps[position:]):
                self._wait(load)
            match step.first:
                case Phase():
                    step.state = self.fresh()
                case Answer():
                    step.state = self.now  # the core picks it up whenever its record arrives
                case Skip() if not self.overlap:
                    self._skip(step)
                case Skip():  # other rows are on their way, so the array cannot jump
                    self.place(step.body)
                case Repeat():
                    self._loop(step)
                case Sweep():
                    self._sweep(step)
                case _:
                    self._statement(step)

    def fresh(self) -> int:
        """Move to a state that holds nothing yet."""
        self._advance(self.now + self.used)
        return self.now

    def _advance(self, state: int) -> None:
        if state > self.now:
            self.now, self.used, self.jumps = state, False, False

    def _wait(self, step: Step) -> None:
        self._advance(max((self.ready.get(source, 0) for source in step.uses), default=0))

    def _jump(self) -> int:
        """The state for a jump: the present one, unless it has one already."""
        self._advance(self.now + self.jumps)
        self.used = self.jumps = True
        return self.now

    def _statement(self, step: Step) -> None:
        self._wait(step)
        if isinstance(step.first, Access | Toss):
            self._claim(step)
        step.state, self.used = self.now, True
        if isinstance(step.first, Access):
            latency = self.overlap.read_latency if self.overlap else READ_LATENCY
        else:
            latency = isinstance(step.first, Assign)
        self.ready |= dict.fromkeys(step.sets, self.now + latency)

    def _claim(self, step: Step) -> None:
        interval, start = self.overlap.interval if self.overlap else None, self.now
        while True:
            rivals = self.taken.setdefault(self.now % interval if interval else self.now, [])
            if not any(_clash(r, step, same_row=r.state == self.now) for r in rivals):
                rivals.append(step)
                return
            self._advance(self.now + 1)
            if self.now - start == interval:
                raise _NoRoomError

    def _skip(self, step: Step) -> None:
        # The jump shortens the way to whatever follows, so reads must have all but arrived.
        self._advance(max(self.ready.values(), default=0) - 1)
        step.state = self._jump()
        self.place(step.body)
        step.end = self.fresh()

    def _loop(self, step: Step) -> None:
        if step.first.streams:
            for inner in walk(step.body):
                self._wait(inner)
        step.state = self.fresh()
        self.place(step.body)
        step.end = self._jump()
        self.fresh()

    def _sweep(self, step: Step) -> None:
        self._wait(step)
        step.state = self.fresh()
        alone = self._rows(step, None)
        shortest = _shortest_row(step.body, step.end + 1 - step.state)
        intervals = range(1, shortest) if is_straight(step) else ()
        overlaps = (Overlap(step, interval) for interval in intervals)
        best = next((overlap for overlap in overlaps if self._allows(overlap)), None)
        rows = self._rows(step, best) if intervals else alone
        self.ready, step.interval = rows.ready, best.interval if best else None
        self._advance(step.end + 1)

    def _allows(self, overlap: Overlap) -> bool:
        if not overlap.is_possible:
            return False
        try:
            self._rows(overlap.sweep, overlap)
        except _NoRoomError:
            return False
        longer = overlap.sweep.end - overlap.sweep.state >= overlap.interval
        return longer and overlap.is_safe(self.operands)

    def _rows(self, sweep: Step, overlap: Overlap | None) -> "_Placer":
        """Place the body of an `each` with a placer of its own, which leaves this one as it is."""
        rows = _Placer(self.operands, self.now, ready=dict(self.ready), overlap=overlap)
        rows.place(sweep.body)
        rows._wait(sweep)
        sweep.end = rows._jump()
        if overlap:
            # The first failure stands, so no row may fail before the last row has had every chance.
            failures = list(walk(sweep.body, Fail))
            for failure in failures:
                failure.state = failures[-1].state
        return rows
