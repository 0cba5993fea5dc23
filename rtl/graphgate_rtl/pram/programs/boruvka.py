"""Minimum spanning forests of sparse graphs."""

from typing import Any

from amaranth import Mux, Value
from amaranth.lib import data

from ...packets import Field, PacketFormat, edge_format, forest_format
from ...params import Parameter, bits_for_index
from ..core import log2_up
from ..lane import Lane, below
from .edges import EdgeCore


class Boruvka(EdgeCore):
    """A minimum spanning forest by Boruvka's algorithm, on the processor array.

    In a round every edge between two trees offers itself to both roots, by a write that keeps the
    minimum. Each root hangs itself under the tree at the far end of its lightest edge, which it
    keeps as its beat of the answer, and shortcuts flatten the trees. A round at least halves the
    trees of a component. Ties go to the smaller pair of endpoints.
    """

    parameters = (*EdgeCore.parameters, Parameter("width", "the bits of a weight", 1, 32))

    def __init__(
        self, *, size: int, edges: int | None = None, lanes: int = 4, width: int = 8
    ) -> None:
        self.check(size=size, edges=edges, lanes=lanes, width=width)
        plain = edge_format(size)
        weight = Field("weight", width, "the edge's weight, unsigned")
        super().__init__(PacketFormat(plain.beats, (*plain.fields, weight)), forest_format(size))

    def round_bound(self) -> int:
        """The most rounds on any graph, with the last one, which finds no edge."""
        return log2_up(self.size + 1)

    def program(self, p: Lane) -> None:
        ends = bits_for_index(self.size)
        # As a number, a key orders edges by weight and then by endpoints; `absent` loses to all.
        key = data.StructLayout(
            {"high": ends, "low": ends, "weight": self.params["width"], "absent": 1}
        )
        forest = self.receive_edges(p, lightest=key)
        vertices = forest.vertices

        with p.loop(most=self.round_bound()) as rounds:
            p.phase("offer")
            with forest.each_vertex() as v, p.when(vertices.read(v).old == v):
                vertices.write(v, lightest={"absent": 1})
            with forest.each_edge() as e:
                edge = forest.edges.read(e)
                a, b = forest.parents(edge)
                less = p.wire(edge.u < edge.v)
                low, high = Mux(less, edge.u, edge.v), Mux(less, edge.v, edge.u)
                offer = Value.cast(p.keep({"high": high, "low": low, "weight": edge.weight}, key))
                with p.when_any(a != b):
                    rounds.again()
                    for root in (a, b):
                        with p.when(offer < Value.cast(vertices.read(root).lightest)):
                            vertices.write_least(root, lightest=offer)

            p.phase("hook")
            with forest.each_vertex() as v:
                me = vertices.read(v)
                with p.when_any((me.old == v) & ~me.lightest.absent):
                    a, b = vertices.read(me.lightest.low).old, vertices.read(me.lightest.high).old
                    other = p.wire(Mux(a == v, b, a))
                    # Two trees may pick the same edge; then the smaller root stays one.
                    mutual = vertices.read(other).lightest == me.lightest
                    with p.when(~mutual | below(other, v)):
                        vertices.write(v, parent=other)
            forest.flatten()
            p.count_round()

        def beat(vertex: Any) -> dict[str, Any]:
            edge = vertex.lightest
            return {"u": edge.low, "v": edge.high, "present": ~edge.absent}

        self.send(p, vertices, self.size, beat)
