"""Minimum spanning forests on the funnel."""

from collections.abc import Mapping
from typing import Any

from amaranth import Module, Value

from ..packets import WIDTH, forest_format
from ..parts import delay, named
from ..parts.contest import Contest, steps_for
from ..parts.words import Words
from .gangs import GangFilter
from .pipeline import SIZE, Funnel
from .spanning import forest_fields

# A lone unit can afford wider digits, so that the endpoints add only so many steps to a choice.
_ENDPOINT_STEPS = 3


class MinForestFilter(GangFilter):
    """The gang filter that always takes the least edge: by weight, then by its endpoints."""

    def contest_steps(self) -> int:
        narrow = steps_for(len(self.held.weight) + self.gang_bits + len(self.names))
        if self.is_folded:
            return min(narrow, steps_for(len(self.held.weight)) + _ENDPOINT_STEPS)
        return narrow

    def choice_cycles(self) -> int:
        return 1 + self.contest_steps()

    def beats(self, offered: Value, kept: Value) -> Value:
        return offered < kept

    def second_is_better(self, m: Module) -> Value:
        # Of equal weights the first wins, since its other end is the lower.
        return self.held.slot(1).weight.below(m, self.held.slot(0).weight)

    def choose(self, m: Module, start: Value, entrants: Value, shown: Words) -> tuple[Value, Value]:
        this, other, weight = self.names, shown[: len(self.names)], shown[len(self.names) :]
        upward = named(m, this.below(m, other), "upward")
        smaller, larger = other.replaced(m, upward, this), this.replaced(m, upward, other)
        keys = larger + smaller[: self.gang_bits] + weight
        m.submodules.contest = contest = Contest(keys, self.contest_steps())
        m.d.comb += contest.start.eq(delay(m, start, 1, "entering", reset=True))
        m.d.comb += contest.entrants.eq(entrants)
        return contest.finishing, contest.winners


class MinForestFunnel(Funnel):
    """The minimum spanning forest, on a funnelled pipeline (Hochschild, Mayr and Siegel 3.4).

    Each unit joins every gangmember to a leader by its lightest edge, merges the gangs by Prim's
    rule, and rearranges the edges so that each is stored at its child. Weights are unsigned; ties
    go to the smaller pair of endpoints. Beat v of the answer is the edge from v to its parent.
    """

    parameters = (SIZE, WIDTH)
    filter = MinForestFilter

    def __init__(self, *, size: int, width: int = 8) -> None:
        self.check(size=size, width=width)
        super().__init__(forest_format(size), width=width)

    def answer(self, m: Module, last: Any, start: Value) -> Mapping[str, Words | Value]:
        return forest_fields(last)


MinForestFolded = MinForestFunnel.Folded
