"""A controller for a schedule that does not depend on the data."""

from collections.abc import Hashable, Iterable
from typing import Any

from amaranth import Array, Cat, Elaboratable, Module, Signal, Value

from ..checks import relies_on
from ..params import bits_for_index

#: What to do, and for how many cycles.
Step = tuple[Hashable, int]


def length(steps: Iterable[Step]) -> int:
    return sum(cycles for _, cycles in steps)


class Sequencer(Elaboratable):
    """Runs through `steps` once for each `start`, beginning in the next cycle.

    Members
    -------
    start : in; while not `busy`, or with `finishing`
    busy : out; high in every cycle of every step
    ending : out; high in the last cycle of each step
    finishing : out; high in the last cycle of the last step
    """

    def __init__(self, steps: Iterable[Step]) -> None:
        self._steps = [(what, cycles) for what, cycles in steps if cycles]
        self._kinds = list(dict.fromkeys(what for what, _ in self._steps))
        self._doing = Signal(len(self._kinds), name="doing")
        self.start = Signal()
        self.busy, self.ending, self.finishing = Signal(), Signal(), Signal()

    def during(self, *kinds: Hashable) -> Value:
        """High throughout the steps of these kinds."""
        return Cat(0, *(self._doing[k] for k, it in enumerate(self._kinds) if it in kinds)).any()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        steps = self._steps
        upcoming = Signal(bits_for_index(len(steps)))
        left = Signal(bits_for_index(max(cycles for _, cycles in steps)))
        final = Signal()
        m.d.comb += self.finishing.eq(self.ending & final)
        with m.If(self.start | self.ending & ~final):
            m.d.sync += [
                self._doing.eq(Array(1 << self._kinds.index(what) for what, _ in steps)[upcoming]),
                left.eq(Array(cycles - 1 for _, cycles in steps)[upcoming]),
                self.ending.eq(Array(cycles == 1 for _, cycles in steps)[upcoming]),
                self.busy.eq(1),
                final.eq(upcoming == len(steps) - 1),
                upcoming.eq(upcoming + 1),
            ]
            with m.If(upcoming == len(steps) - 1):
                m.d.sync += upcoming.eq(0)
        with m.Elif(self.finishing):
            m.d.sync += [self._doing.eq(0), self.busy.eq(0), self.ending.eq(0)]
        with m.Elif(self.busy):
            m.d.sync += [left.eq(left - 1), self.ending.eq(left == 1)]
        relies_on(m, ~self.start | ~self.busy | self.finishing, "a schedule began before its end")
        return m
