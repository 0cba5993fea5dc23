"""The problems that the plain spanning-forest filter solves (Hochschild, Mayr and Siegel 3.6)."""

from collections.abc import Mapping
from typing import Any

from amaranth import Module, Mux, Signal, Value

from ..packets import Field, PacketFormat, forest_format, label_format, side_format
from ..parts import delay, named
from ..parts.words import Words, when
from .announcer import Announcer
from .edge_set import EdgeSet
from .filter import Filter
from .gangs import GangFilter, Visit
from .pipeline import Funnel


def forest_fields(last: Filter) -> dict[str, Words]:
    """The fields of `forest_format` for a filter that keeps one edge a vertex."""
    kept = last.kept
    ends = {"u": last.names, "v": kept.other}
    return {
        "present": Words([kept.present]),
        **{name: words.only(kept.present) for name, words in ends.items()},
    }


def _verdict_format(doc: str) -> PacketFormat:
    return PacketFormat("one beat", (Field("answer", 1, doc),), most=1)


class SpanningForestFunnel(Funnel):
    """A spanning forest, on a funnelled pipeline (Hochschild, Mayr and Siegel 3.6).

    The filter is that of the minimum forest without its comparators and minimum network. Beat v of
    the answer is the edge from v to its parent; each tree's root is its smallest vertex.
    """

    filter = GangFilter

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(forest_format(size))

    def answer(self, m: Module, last: Any, start: Value) -> Mapping[str, Words | Value]:
        return forest_fields(last)


class LabelFilter(GangFilter):
    """In the last unit, each vertex also notes its tree's root, which is its smallest vertex."""

    def __init__(self, held: EdgeSet, span: int) -> None:
        super().__init__(held, span)
        self.labels = Words.registers(self.size, len(self.names), "label")

    def observe(self, m: Module, visit: Visit) -> None:
        if self.is_last:
            root = Signal.like(visit.to, name="tree", reset_less=True)
            with m.If(visit.now & visit.root):
                m.d.sync += root.eq(visit.to)
            self.labels.write(m, delay(m, visit.gang, 1, "joined"), root)


class ComponentsFunnel(Funnel):
    """Connected components, on a funnelled pipeline (Hochschild, Mayr and Siegel 3.6).

    Each unit keeps a spanning forest. The last one labels each vertex as it joins its tree.
    """

    filter = LabelFilter

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(label_format(size))

    def answer(self, m: Module, last: Any, start: Value) -> Mapping[str, Words | Value]:
        return {"label": last.labels}


class CycleFilter(GangFilter):
    """Any edge that is dropped closes a cycle."""

    def observe(self, m: Module, visit: Visit) -> None:
        m.d.comb += self.witness.eq(delay(m, visit.dropped.any(), 1, "closed", reset=True))


class CycleFunnel(Funnel):
    """Whether a graph has a cycle, on a funnelled pipeline (Hochschild, Mayr and Siegel 3.6).

    Each unit keeps a spanning forest, and raises a flag if it has to drop an edge.
    """

    filter = CycleFilter
    one_beat = True

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(_verdict_format("1 if the graph has a cycle"))

    def answer(self, m: Module, last: Any, start: Value) -> Mapping[str, Words | Value]:
        return {"answer": last.kept.flag}


class SidesFilter(GangFilter):
    """Two-colours its forest, and then looks for an edge within one side.

    If there is none, each dropped edge has a path of odd length in its place, so no odd cycle of
    the whole graph is lost.
    """

    def __init__(self, held: EdgeSet, span: int) -> None:
        super().__init__(held, span)
        self.side = Signal(self.size, reset_less=True)

    def cycles(self, leaders: int) -> int:
        return super().cycles(leaders) + leaders + 2

    def observe(self, m: Module, visit: Visit) -> None:
        side, leaders = Words([self.side]), self.held.leaders
        at_leader = (self.names.equals(visit.to) & leaders).any()
        beyond = side.heard(self.names.equals(visit.source))
        lead = delay(m, ~visit.root & (beyond ^ at_leader), 1, "leader_side")
        side.write(m, delay(m, visit.gang, 1, "joined"), Words([Mux(lead, leaders, ~leaders)]))

        m.submodules.announcer = bus = Announcer(self.held)
        m.d.comb += bus.each.eq(when(visit.over, leaders))
        spoken = delay(m, side.heard(bus.speaker), 2, "spoken")
        m.d.comb += self.witness.eq((bus.adjacent & Mux(spoken, self.side, ~self.side)).any())


class BipartiteFunnel(Funnel):
    """Whether a graph is bipartite, on a funnelled pipeline (Hochschild, Mayr and Siegel 3.6).

    Each unit keeps a spanning forest, two-colours it, and raises a flag if an edge joins two
    vertices of one colour. The last unit's colours are the sides.
    """

    filter = SidesFilter

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(side_format(size))

    def answer(self, m: Module, last: Any, start: Value) -> Mapping[str, Words | Value]:
        return {"answer": ~last.kept.flag, "side": Words([last.side])}


class OneTreeFilter(GangFilter):
    """In the forest of the whole graph, a second tree with an edge is a witness."""

    def observe(self, m: Module, visit: Visit) -> None:
        if self.is_last:
            grown, left_behind = Signal(), Signal()
            with m.If(self.start):
                m.d.sync += [grown.eq(0), left_behind.eq(0)]
            with m.Elif(visit.now & visit.root):
                m.d.sync += left_behind.eq(grown)
            with m.Elif(visit.now):
                m.d.sync += grown.eq(1)
                m.d.comb += self.witness.eq(left_behind & self.sees_all)


class EulerFunnel(Funnel):
    """Whether a graph has an Euler cycle, on a funnelled pipeline (HMS 3.6).

    The parity of each degree is taken from the rows, before any edge is dropped. Each unit keeps
    a spanning forest, and the last one checks that at most one tree has edges.
    """

    filter = OneTreeFilter
    one_beat = True

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(_verdict_format("1 if all degrees are even and all edges are connected"))

    def row_witness(self, m: Module, edges: EdgeSet, taken: Value) -> Value:
        odd = Signal(self.size)  # the parity of each later vertex's edges so far
        with m.If(taken):
            m.d.sync += odd.eq((odd ^ edges.present) & ~edges.leaders)
        return named(m, edges.present.xor() ^ (odd & edges.leaders).any(), "odd_degree")

    def answer(self, m: Module, last: Any, start: Value) -> Mapping[str, Words | Value]:
        return {"answer": ~last.kept.flag}
