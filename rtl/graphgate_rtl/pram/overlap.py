"""When the rows of an `each` may overlap, and how long their values last if they do.

A new row starts every `interval` states, so that what one row does in state s, the next does
when this one has reached s + `interval`.
"""

import itertools
from dataclasses import dataclass

from .statements import Access, Assign, Let, Phase, Repeat
from .steps import Step, walk

#: A read is asked for in one state, has its turn at the bank in the next, crosses the network in
#: the third, and can be used in the fourth.
ASK, TURN, CROSS = 1, 1, 1
READ_LATENCY = ASK + TURN + CROSS


def is_straight(sweep: Step) -> bool:
    """Whether all rows take the same states, and their number is known at the start."""
    counts = any(step.sets & sweep.uses.keys() for step in walk(sweep.body))
    return sweep.first.rows > 1 and not counts and not any(walk(sweep.body, Repeat | Phase))


@dataclass(frozen=True)
class Lifetime:
    """The last state in which a row finds its own value in a register, before the next row's."""

    last: int
    #: A state in whose first cycle the value must be copied. `last` then speaks of the copy.
    snapshot: int | None = None


class Overlap:
    """The rules for the rows of `sweep` at one `interval`."""

    def __init__(self, sweep: Step, interval: int) -> None:
        self.sweep, self.interval = sweep, interval
        self._accesses = list(walk(sweep.body, Access))
        # Lanes that have had their turn at a bank get their records while the array waits for the
        # others, so after a stall a record can arrive as soon as the state after its request.
        self._stalls = not all(access.calm for access in self._accesses)
        self._hurried = self._stalls and interval < READ_LATENCY

    @property
    def is_possible(self) -> bool:
        """At one row per state, a stall would leave a record no cycle in which to be copied."""
        return self.interval > 1 or not self._stalls

    @property
    def read_latency(self) -> int:
        return READ_LATENCY + self._hurried

    def is_safe(self, operands: set[int]) -> bool:
        """Whether the steps, as they are placed, have the effect of one row after another."""
        return self._tables_are_safe() and self._variables_are_safe(operands)

    def _tables_are_safe(self) -> bool:
        for early, late in itertools.combinations(self._accesses, 2):
            if not share_data(early, late) or (early.own and late.own):
                continue
            excused = self.sweep.first.stale and not early.first.kind.writes
            if early.state + self.interval <= late.state and not excused:
                return False
        return True

    def _variables_are_safe(self, operands: set[int]) -> bool:
        for variable, sets in self._assignments().items():
            touches = [step.state for step in walk(self.sweep.body) if variable in step.uses]
            if min(touches) + self.interval <= max(sets):
                return False
            # A copy of an operand would need a second multiplier, or whatever the unit is.
            if variable in operands and max(touches) > min(sets) + self.interval:
                return False
        return True

    def _assignments(self) -> dict[int, list[int]]:
        states: dict[int, list[int]] = {}
        for step in walk(self.sweep.body, Assign):
            for variable in step.sets:
                states.setdefault(variable, []).append(step.state)
        return states

    def lifetimes(self) -> dict[int, Lifetime]:
        """For every signal that the next row will overwrite."""
        interval, sweep = self.interval, self.sweep
        found = {v: Lifetime(min(sets) + interval) for v, sets in self._assignments().items()}
        found[sweep.first.base.duid] = Lifetime(sweep.state + interval - 1)
        for step in walk(sweep.body, Let):
            found |= dict.fromkeys(step.sets, Lifetime(step.state + interval))
        for step in self._accesses:
            found |= dict.fromkeys(step.sets, self._record_lifetime(step.state))
        return found

    def _record_lifetime(self, asked: int) -> Lifetime:
        if self._hurried:
            return Lifetime(asked + self.read_latency, snapshot=asked + READ_LATENCY)
        return Lifetime(asked + self.interval + (0 if self._stalls else TURN + CROSS))


def share_data(a: Step, b: Step) -> bool:
    """Whether the order of two accesses could matter."""
    writes = a.first.kind.writes or b.first.kind.writes
    return a.first.store is b.first.store and writes and bool(a.columns & b.columns)
