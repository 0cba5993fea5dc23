"""What a problem supplies to the funnel."""

from dataclasses import replace
from typing import Any, ClassVar

from amaranth import Const, Elaboratable, Module, Mux, Signal, Value

from ..parts.words import Words
from .edge_set import EdgeSet


class Filter(Elaboratable):
    """A linear array of processors, one a vertex, that cuts two edge sets down to one.

    A subclass supplies `build` and `cycles`. It may finish early: the funnel always waits for
    `cycles`, so that its schedule does not depend on the data.

    Members
    -------
    start : in; high in cycle 0 of an activation
    held : in; the two input sets side by side, steady from `start` until the next one
    kept : registers with half the slots of `held`. Their `present`, `other` and `weight` must hold
        the output from cycle `cycles(leaders)` until the next `start`. No reset clears them.
    witness : raise it in any cycle before that, to set the output's `flag`
    working : raise it while the filter may still write, and simulations check that `cycles` is
        enough. They check in any case that `kept` holds.
    doing : an index into `steps`, for `--timeline`
    span : the most leaders that this unit meets; they lie within one aligned run of that length
    all_lead : true if this unit never meets a gangmember
    names : each processor's own number
    """

    steps: ClassVar[tuple[str, ...]] = ("filter",)
    #: If set, no edge is kept before a set's first leader, nor at so many vertices from there on.
    #: The funnel then leaves out the registers that would hold one.
    empty_leaders: ClassVar[int | None] = None

    def __init__(self, held: EdgeSet, span: int) -> None:
        self.held, self.span, self.size = held, span, held.size
        self.names = Words.registers(self.size, len(held.other), "name")
        self.all_lead = isinstance(held.leaders, Const)
        self.start = Signal()
        self.witness = Signal()
        self.working = Signal()
        self.doing = Signal(range(len(self.steps) + 1))
        kept = EdgeSet.registers(self.size, held.slots // 2, len(held.weight), "kept")
        self.kept = replace(kept, leaders=held.leaders)

    @property
    def is_last(self) -> bool:
        """Whether this unit gives the funnel's output, in all its activations or in some."""
        return self.span == self.size

    @property
    def is_folded(self) -> bool:
        """Whether this unit runs all the stages."""
        return self.is_last and not self.all_lead

    @property
    def sees_all(self) -> Value:
        """High while `held` stands for the whole graph."""
        return self.held.leaders.all() if self.is_folded else Const(self.is_last)

    def cycles(self, leaders: int) -> int:
        """The most cycles that an activation with this many leaders takes; at least 1."""
        raise NotImplementedError

    def build(self, m: Module) -> None:
        raise NotImplementedError

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        self.names.tie(m, Words.names(self.size))
        flag = self.kept.flag
        m.d.sync += flag.eq(Mux(self.start, self.held.flag, flag) | self.witness)
        self.build(m)
        return m
