"""A program of your own for the processor array: each vertex's distance from vertex 0, in edges."""

import graphgate
from graphgate.plugin import EdgeCore, Field, Lane, PacketFormat, VertexProblem, edge_format


class Hops(VertexProblem):
    name = "hops"
    summary = "the fewest edges from the first vertex to each"

    def model(self, size: int, edges: list[tuple[int, int]]) -> list[int | None]:
        hops = {0: 0}
        for step in range(1, size):
            ends = {b for u, v in edges for a, b in ((u, v), (v, u)) if a in hops}
            hops = dict.fromkeys(ends, step) | hops
        return [hops.get(v) for v in range(size)]


class Flood(EdgeCore):
    """A breadth-first search: in round k, each edge passes on what round k - 1 has reached."""

    def __init__(self, *, size: int, edges: int | None = None, lanes: int = 4) -> None:
        self.check(size=size, edges=edges, lanes=lanes)
        fields = (
            Field("hops", size.bit_length(), "the fewest edges from vertex 0 to v"),
            Field("present", 1, "1 if there is a path"),
        )
        super().__init__(edge_format(size), PacketFormat("beat v is about vertex v", fields))

    def program(self, p: Lane) -> None:
        edges = self.store_edges(p)
        vertices = p.table("vertices", self.size, hops=range(self.size + 1))
        unreached = self.size
        with p.each(self.size) as v:
            vertices.write(v, hops=unreached)
            with p.when(v == 0):
                vertices.write(v, hops=0)

        p.phase("flood")
        with p.loop(most=self.size) as rounds:
            with edges.each() as e:
                edge = edges.table.read(e)
                for near, far in ((edge.u, edge.v), (edge.v, edge.u)):
                    is_newest = vertices.read(near).hops == p.rounds
                    with p.when(is_newest & (vertices.read(far).hops == unreached)):
                        vertices.write(far, hops=p.rounds + 1)
                        rounds.again()
            p.count_round()

        self.send(
            p, vertices, self.size, lambda v: {"hops": v.hops, "present": v.hops != unreached}
        )


graphgate.register(Hops(), "flood", Flood, "edges")
