"""A plug-in with a new problem: each vertex's degree, which is its number of neighbours.

graphgate run degrees examples/islands.txt --plugin examples/degrees.py
graphgate verify degrees --plugin examples/degrees.py
"""

from typing import Any

from amaranth import Module, Signal

import graphgate
from graphgate.plugin import (
    Field,
    FixedLengthCore,
    PacketFormat,
    VertexProblem,
    bits_for_index,
    row_format,
    size_up_to,
)
from graphgate_rtl.parts import reduce_tree


class Degrees(VertexProblem):
    name = "degrees"
    summary = "each vertex's number of neighbours"

    def model(self, size: int, edges: list[tuple[int, int]]) -> list[int]:
        degrees = [0] * size
        for u, v in edges:
            degrees[u] += 1
            degrees[v] += 1
        return degrees


class RowCounter(FixedLengthCore):
    """Counts the ones in each row of the adjacency matrix, at a row per clock."""

    parameters = (size_up_to(1024),)

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        degree = Field("degree", bits_for_index(size), "v's number of neighbours")
        super().__init__(row_format(size), PacketFormat("beat v is about vertex v", (degree,)))

    def build_cycles(self) -> int:
        return self.size + 1

    def build(self, m: Module, i: Any, o: Any) -> None:
        diagonal = Signal(self.size, init=1)  # a loop is no neighbour
        with m.If(i.valid & i.ready):
            m.d.sync += diagonal.eq(diagonal.rotate_left(1))
        ones = reduce_tree(m, list(i.p.data.row & ~diagonal), lambda a, b: a + b)
        m.d.comb += i.ready.eq(o.ready | ~o.valid)
        with m.If(i.ready):
            m.d.sync += [o.valid.eq(i.valid), o.p.data.degree.eq(ones), o.p.last.eq(i.p.last)]


graphgate.register(Degrees(), "row-counter", RowCounter, "rows")
