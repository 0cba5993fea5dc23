"""A filter of your own on the funnel: each vertex's lowest-numbered neighbour.

graphgate run lowest-neighbour examples/islands.txt --plugin examples/lowest_neighbour.py

docs/cores/funnel.md explains it.
"""

from collections.abc import Mapping
from typing import Any

from amaranth import Module, Value

import graphgate
from graphgate.plugin import Field, PacketFormat, VertexProblem, bits_for_index
from graphgate_rtl.funnel import Announcer, Filter, Funnel, Words, when
from graphgate_rtl.parts import delay, first_one_index


class LowestNeighbourFilter(Filter):
    """Each vertex keeps the edge to its lowest neighbour; no other edge can matter later."""

    def cycles(self, leaders: int) -> int:
        return leaders + Announcer.LATENCY

    def build(self, m: Module) -> None:
        kept, leaders = self.kept, self.held.leaders
        m.submodules.announcer = bus = Announcer(self.held)
        m.d.comb += bus.each.eq(when(self.start, leaders))

        # The leaders speak in order. A gangmember keeps the first that it hears, and a leader the
        # lowest vertex that hears it.
        anyone, lowest = first_one_index(m, bus.adjacent)
        speaker = when(anyone, delay(m, bus.speaker, 2, "speaker"))
        hearers = bus.adjacent & ~leaders & ~kept.present
        others = kept.other.replaced(m, hearers, bus.name).replaced(m, speaker, lowest)
        m.d.sync += kept.other.eq(others)
        m.d.sync += kept.present.eq(when(~self.start, kept.present | hearers | speaker))


class LowestNeighbour(Funnel):
    """Each vertex's lowest neighbour, on a funnelled pipeline."""

    filter = LowestNeighbourFilter

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        fields = (
            Field("neighbour", bits_for_index(size), "v's lowest neighbour"),
            Field("present", 1, "1 if v has a neighbour"),
        )
        super().__init__(PacketFormat("beat v is about vertex v", fields))

    def answer(self, m: Module, last: Any, start: Value) -> Mapping[str, Words | Value]:
        return {"neighbour": last.kept.other, "present": Words([last.kept.present])}


class LowestNeighbourProblem(VertexProblem):
    name = "lowest-neighbour"
    summary = "each vertex's first neighbour"
    key = "neighbours"
    names_vertices = True

    def model(self, size: int, edges: list[tuple[int, int]]) -> list[int | None]:
        neighbours = ([u + w - v for u, w in edges if v in (u, w)] for v in range(size))
        return [min(each, default=None) for each in neighbours]


PROBLEM = LowestNeighbourProblem()
graphgate.register(PROBLEM, "funnel", LowestNeighbour)
graphgate.register(PROBLEM, "folded", LowestNeighbour.Folded)
