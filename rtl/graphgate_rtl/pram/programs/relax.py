"""Distances from one vertex, by relaxing all the arcs in every round (Bellman and Ford)."""

from typing import Any

from amaranth import Mux

from ...packets import Field, PacketFormat, edge_format
from ...params import Parameter
from ..lane import Lane
from .edges import EdgeCore

_WIDTH = Parameter("width", "the bits of a weight or distance", 1, 64)


class Relax(EdgeCore):
    """The distance from a source to every vertex of a directed graph.

    In a round, each vertex whose distance fell in the round before offers that, plus an arc's
    weight, to the arc's head. So round k finds the shortest paths of k arcs, and with equal weights
    it is a breadth-first search. A distance that does not fit `width` is marked `far`, and the
    others are still exact.
    """

    parameters = (*EdgeCore.parameters, _WIDTH)

    def __init__(
        self, *, size: int, edges: int | None = None, lanes: int = 4, width: int = 16
    ) -> None:
        self.check(size=size, edges=edges, lanes=lanes, width=width)
        arc = (
            Field("weight", width, "the length of the arc from u to v, unsigned"),
            Field("source", 1, "1 if u is a source; with several, a distance is from the nearest"),
        )
        answer = (
            Field("distance", width, "all ones where it is not known"),
            Field("known", 1, "1 if `distance` is the distance from the source to v"),
            Field("far", 1, "1 if the source reaches v, but the distance does not fit"),
        )
        super().__init__(
            PacketFormat(
                "one beat an arc, at least one; a loop is no arc, but may name a source",
                (*edge_format(size).fields, *arc),
            ),
            PacketFormat(f"{size} beats; beat v is about vertex v", answer, most=size),
        )

    def round_bound(self) -> int:
        """A shortest path has under `size` arcs, and the last round changes nothing."""
        return self.size

    def program(self, p: Lane) -> None:
        width = self.params["width"]
        far, unreached = 1 << width, (2 << width) - 1
        arcs = self.store_edges(p)
        vertices = p.table("vertices", self.size, distance=width + 1, offer=width + 1, fell=1)
        p.phase("initialize")
        with p.each(self.size) as v:
            vertices.write(v, distance=unreached, offer=unreached, fell=0)
        with arcs.each() as e:
            arc = arcs.table.read(e)
            with p.when(arc.source):
                vertices.write(arc.u, distance=0, offer=0, fell=1)

        with p.loop(most=self.round_bound()) as rounds:
            p.phase("relax")
            with arcs.each() as e:
                arc = arcs.table.read(e)
                tail = vertices.read(arc.u)
                with p.when_any(tail.fell):
                    # A distance that fell is at most `far`, so the sum is under twice that.
                    total = p.keep(tail.distance + arc.weight, width + 1)
                    vertices.lower(arc.v, offer=Mux(total[width], far, total))
            p.phase("publish")
            with p.each(self.size) as v:
                me = vertices.read(v)
                vertices.write(v, distance=me.offer, fell=me.offer != me.distance)
                rounds.again(me.offer != me.distance)
            p.count_round()

        def beat(vertex: Any) -> dict[str, Any]:
            low, is_unknown = vertex.distance[:-1], vertex.distance[-1]
            fields = {"known": ~is_unknown, "far": is_unknown & ~low[0]}
            return {"distance": Mux(is_unknown, far - 1, low), **fields}

        self.send(p, vertices, self.size, beat)
