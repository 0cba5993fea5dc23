"""The two ways to run filters: a unit for each stage, or one unit for them all."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from amaranth import Array, Cat, Elaboratable, Module, Mux, Signal, Value
from amaranth.lib import memory

from ..checks import relies_on
from ..parts import delay
from ..parts.words import Words, everyone, when
from .edge_set import EdgeSet
from .filter import Filter

MakeFilter = Callable[[EdgeSet, int], Filter]


@dataclass(frozen=True)
class SetStream:
    """Edge sets under a handshake; `last` marks the one that holds a matrix's last row."""

    edges: EdgeSet
    valid: Value = field(default_factory=lambda: Signal(name="valid"))
    ready: Value = field(default_factory=lambda: Signal(name="ready"))
    last: Value = field(default_factory=lambda: Signal(name="last"))


class _Runner(Elaboratable):
    """A filter, its buffer of two edge sets, and the timer that hides how long it really took."""

    def __init__(self, i: SetStream, make: MakeFilter, span: int, *, all_lead: bool) -> None:
        self.i = i
        self._buffer = held = i.edges.beside(i.edges).like("held")
        self.filter = make(replace(held, leaders=everyone(span)) if all_lead else held, span)
        self.o = SetStream(self.filter.kept)
        #: From the filter's start until its output is taken, and the end of that with it ready.
        self.busy, self.done = Signal(), Signal()

    def _run(self, m: Module, go: Value, pair: EdgeSet, cycles: Value, taken: Value) -> None:
        m.submodules.filter = self.filter
        timer = Signal(range(self.filter.cycles(self.filter.span) + 1))
        m.d.sync += self.filter.start.eq(go)
        with m.If(self.busy & ~self.done):
            m.d.sync += [timer.eq(timer - 1), self.done.eq(timer == 1)]
        with m.If(taken):
            m.d.sync += [self.busy.eq(0), self.done.eq(0)]
        with m.If(go):
            m.d.sync += [*self._buffer.eq(pair), timer.eq(cycles), self.busy.eq(1)]
        self._check_timer(m)

    def _check_timer(self, m: Module) -> None:
        """From the timer's end until the next start, the filter rests and its output holds."""
        filter_, kept = self.filter, self.filter.kept
        ended = Signal()
        m.d.sync += ended.eq((ended | self.done) & ~filter_.start)
        output = Cat(kept.present, *(kept.other + kept.weight).planes, kept.flag)
        steady = output == delay(m, output, 1, "kept_before")
        late = "a filter outlasted its timer: its cycles() are too few"
        relies_on(m, ~(self.done & filter_.working) & (steady | ~ended), late)


class Unit(_Runner):
    """Unit k of the funnel: it filters each pair of sets from `i`, and an odd last set alone.

    The first of a pair waits in a register, so that it can arrive while the filter still runs.
    """

    def __init__(self, i: SetStream, make: MakeFilter, k: int) -> None:
        size = i.edges.size
        super().__init__(i, make, min(2 << k, size), all_lead=2 << k >= size)
        span, self._rows = self.filter.span, 1 << k
        self._cycles = self.filter.cycles(span)
        self._last_cycles = self.filter.cycles((size - 1) % span + 1)

    def cycles(self, *, last: bool) -> int:
        """From taking a pair's second set to offering the output."""
        return 1 + (self._last_cycles if last else self._cycles)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        i, waiting, half = self.i, self.i.edges.like("waiting"), Signal()
        completes, go = Signal(), Signal()
        m.d.comb += [
            completes.eq(half | i.last),
            i.ready.eq(~completes | ~self.busy),
            go.eq(i.valid & completes & ~self.busy),
            self.o.valid.eq(self.done),
        ]
        with m.If(~half):
            m.d.sync += [*waiting.eq(i.edges), half.eq(i.valid & ~i.last)]
        with m.If(go):
            m.d.sync += [half.eq(0), self.o.last.eq(i.last)]
        earlier = replace(
            waiting,
            present=when(half, waiting.present),
            leaders=when(half, waiting.leaders),
            flag=half & waiting.flag,
        )
        cycles = Mux(i.last, self._last_cycles, self._cycles)
        pair = self._without_empty_slots(m, go, earlier.beside(i.edges))
        self._run(m, go, pair, cycles, self.done & self.o.ready)
        return m

    def _without_empty_slots(self, m: Module, go: Value, pair: EdgeSet) -> EdgeSet:
        """The later set of a pair, and one that comes alone, has a whole set's rows before it."""
        if (empty := self.filter.empty_leaders) is None:
            return pair
        firsts = [first for first in (empty, self._rows + empty) for _ in range(pair.slots // 2)]
        lanes = (int(v >= first) for first in firsts for v in range(pair.size))
        [used] = Words.constants(lanes, 1).tied(m, "used").planes
        relies_on(m, ~go | ~(pair.present & ~used).any(), "an edge is in a slot that is left out")
        return pair.only(used)


def pipeline_cycles(units: list[Unit], rows: int) -> int:
    """The cycle in which the last unit offers its output, if row 0 is taken in cycle 0."""
    free = [0] * len(units)

    def taken(k: int, number: int, last: bool, offered: int) -> int:
        if k == len(units) or not (number % 2 or last):
            return offered
        begin = max(offered, free[k])
        free[k] = taken(k + 1, number // 2, last, begin + units[k].cycles(last=last)) + 1
        return begin

    cycle = 0
    for row in range(rows):
        cycle = taken(0, row, row == rows - 1, cycle) + 1
    return free[-1] - 1


class FoldedUnit(_Runner):
    """All the stages on one filter (HMS 3.6), with a stack for the set that waits at each stage.

    The sets merge like the carries of a counter of rows; the last row merges with all that wait.
    """

    def __init__(self, i: SetStream, make: MakeFilter) -> None:
        size = i.edges.size
        super().__init__(i, make, size, all_lead=False)
        stages = range((size - 1).bit_length())
        self._carries = [self.filter.cycles(min(2 << k, size)) for k in stages]
        waiting = [k for k in stages if size - 1 >> k & 1]
        self._closing = [self.filter.cycles((size - 1) % (2 << k) + 1) for k in waiting]

    def cycles(self) -> int:
        """The cycle in which the output is offered, if row 0 is taken in cycle 0."""
        before = self.filter.size - 1
        merges = sum((before >> k + 1) * (c + 1) for k, c in enumerate(self._carries))
        return before + merges + sum(c + 1 for c in self._closing)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        i, kept, stages = self.i, self.filter.kept, len(self._carries)
        top, newest = i.edges.like("top"), i.edges.like("newest")
        m.submodules.stack = stack = memory.Memory(
            shape=len(Cat(top.parts())), depth=max(stages, 2), init=[]
        )
        push, peek = stack.write_port(), stack.read_port(domain="comb")
        depth = Signal(range(stages + 1))
        row = Signal(stages)  # the number of rows taken before this one
        merges = Signal(range(stages + 1))  # of this row, so far
        closing, moving, merge, go = Signal(), Signal(), Signal(), Signal()

        sources = zip(kept.parts(), i.edges.parts(), strict=True)
        m.d.comb += Words(newest.parts()).eq(Words(Mux(self.busy, a, b) for a, b in sources))
        m.d.comb += [
            i.ready.eq(~self.busy),
            closing.eq(Mux(self.busy, self.o.last, i.last)),
            moving.eq(Mux(self.busy, self.done, i.valid)),
            merge.eq(Mux(closing, depth != 0, row.bit_select(merges, 1))),
            go.eq(moving & merge),
            self.o.valid.eq(self.done & self.o.last & ~merge),
            peek.addr.eq(depth - 1),
            Cat(top.parts()).eq(peek.data),
            push.addr.eq(depth),
            push.data.eq(Cat(newest.parts())),
            push.en.eq(moving & ~merge & ~closing),
        ]
        with m.If(go):
            m.d.sync += [depth.eq(depth - 1), merges.eq(merges + 1), self.o.last.eq(closing)]
        with m.If(push.en):
            m.d.sync += [depth.eq(depth + 1), merges.eq(0), row.eq(row + 1)]
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [merges.eq(0), row.eq(0)]
        cycles = Mux(closing, Array(self._closing)[merges], Array(self._carries)[merges])
        taken = self.done & (~self.o.valid | self.o.ready)
        self._run(m, go, top.beside(newest), cycles, taken)
        return m
