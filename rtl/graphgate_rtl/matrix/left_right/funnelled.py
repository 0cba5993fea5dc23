"""Theorem 4.2 of Hochschild, Mayr and Siegel: a funnel, and a sequential test of its lists."""

from functools import cached_property
from typing import Any

from amaranth import Module, Mux, Signal

from ...funnel.orient import PlanarFunnel
from ...funnel.pipeline import SIZE
from ...internals import maybe_unused
from ...parts import named
from ...parts.records import record
from ...stream import answers
from .core import LeftRightCore
from .neighbours import Lists
from .tables import NO_EDGE, Palm, most_edges

_SLOTS = 6
#: An edge is looked at, and then each of its two arcs is put at the head of a list.
_EDGE_CYCLES = 3


class FunnelLeftRight(LeftRightCore):
    """Whether a graph is planar, with no memory for its matrix (HMS Theorem 4.2).

    A funnelled pipeline cuts the matrix down to six edges for each vertex, or finds that the graph
    is not 3-sparse, and so not planar. Those edges become linked lists, on which the left-right
    test of `planar left-right` runs. All its memory grows with n, and not with n^2.
    """

    parameters = (SIZE,)

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        self._setup()

    @cached_property
    def _funnel_cycles(self) -> int:
        return maybe_unused(PlanarFunnel(size=self.size)).build_cycles()

    def build_cycles(self) -> int:
        size, edges = self.size, most_edges(self.size)
        loading = size + size * _SLOTS + edges * (_EDGE_CYCLES - 1) + 1
        walking = size + 2 * edges * Lists.ARC_CYCLES
        return self._funnel_cycles + loading + walking + self._test_cycles()

    def build(self, m: Module, i: Any, o: Any) -> None:
        funnel = maybe_unused(PlanarFunnel(size=self.size))
        cut = answers(funnel.output_format.layout).create(path=("lists",))
        m.submodules.funnel = thinning = Module()
        funnel.build(thinning, i, cut)
        self.probes.update(funnel.probes)
        palm = Palm(m, self.size)
        lists = Lists(m, palm)
        self._test(m, palm, lists, lambda: _load(m, palm, lists, cut), o)


def _load(m: Module, palm: Palm, lists: Lists, cut: Any) -> None:
    """Empty the lists, and then add both arcs of each edge in the funnel's answer, `cut`."""
    vertex, slot = Signal(range(palm.size), name="vertex"), Signal(range(_SLOTS), name="slot")
    free = Signal(range(len(lists.arc) + 1), name="free_arc")
    is_refuted = Signal(name="is_refuted")
    given, layout = cut.p.data, lists.arcs.data.shape()
    other = Signal.like(vertex, name="other", reset_less=True)

    def next_slot() -> None:
        m.d.sync += slot.eq(slot + 1)
        m.next = "find edge"
        with m.If(slot == _SLOTS - 1):
            m.d.comb += cut.ready.eq(1)
            m.d.sync += [slot.eq(0), vertex.eq(Mux(cut.p.last, 0, vertex + 1))]
            with m.If(cut.p.last):
                m.next = "loaded"

    def add_arc(source: Any, target: Any) -> None:
        lists.arcs.write(free, record(m, layout, target=target, next=lists.heads.data))
        lists.heads.write(source, free)
        m.d.sync += free.eq(free + 1)

    with m.State("load"):
        is_last = named(m, vertex == palm.size - 1, "is_last")
        following = Mux(is_last, NO_EDGE, vertex + 2)
        lists.arcs.write(vertex + 1, record(m, layout, target=vertex, next=following))
        lists.heads.write(vertex, NO_EDGE)
        palm.buckets.write(vertex, 0)
        m.d.sync += [vertex.eq(Mux(is_last, 0, vertex + 1)), free.eq(palm.size + 1)]
        m.d.sync += is_refuted.eq(0)
        with m.If(is_last):
            m.next = "find edge"
    with m.State("find edge"), m.If(cut.valid):
        is_present = given.present.bit_select(slot, 1)
        m.d.sync += other.eq(given.neighbours[slot])
        lists.heads.read(vertex)
        with m.If(~given.answer | is_present & (free == len(lists.arc))):  # more than 3n - 6
            m.d.sync += is_refuted.eq(1)
            next_slot()
        with m.Elif(is_present):
            m.next = "arc out"
        with m.Else():
            next_slot()
    with m.State("arc out"):
        add_arc(vertex, other)
        lists.heads.read(other)
        m.next = "arc back"
    with m.State("arc back"):
        add_arc(other, vertex)
        next_slot()
    with m.State("loaded"):
        m.next = "orient"
        with m.If(is_refuted):
            palm.decide(False)
