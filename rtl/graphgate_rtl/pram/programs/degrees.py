"""The degrees of an edge list in which an edge may stand many times."""

from typing import Any

from amaranth import Cat, Value

from ...params import bits_for_index
from ..lane import Table
from .edges import EdgeList


def repeat_columns() -> dict[str, Any]:
    """What `count_degrees` needs in the edges' table, all 0 at the start."""
    return {"settled": 1, "counts": 1}


def degree_columns(size: int, edges: EdgeList) -> dict[str, Any]:
    """What `count_degrees` needs in the vertices' table; `degree` is 0 at the start."""
    return {"degree": bits_for_index(size), "tag": bits_for_index(edges.table.length)}


def count_degrees(edges: EdgeList, vertices: Table) -> None:
    """Give each vertex its number of different neighbours. The edges must be `ordered`."""
    p = edges.p
    _choose_copies(edges, vertices)
    p.phase("degrees")
    with edges.each() as e:
        edge = edges.table.read(e)
        with p.when_any(edge.counts):
            for end in (edge.u, edge.v):
                with vertices.in_turn(end):
                    vertices.write(end, degree=vertices.read(end).degree + 1)


def _choose_copies(edges: EdgeList, vertices: Table) -> None:
    """Set `counts` in one copy of each edge that is not a loop, by hashing.

    In a pass every vertex draws a random tag, and each unsettled edge claims the bucket named by
    the XOR of its ends' tags. Copies share a bucket, and two other edges do so only by chance. The
    claim that stays settles all its copies; so a pass settles most edges, and always at least one.
    """
    p, table = edges.p, edges.table
    bits = bits_for_index(table.length)
    buckets = p.table("buckets", 1 << bits, claimant=bits)

    def bucket(edge: Any) -> Value:
        return vertices.read(edge.u).tag ^ vertices.read(edge.v).tag

    def unsettled(edge: Any) -> Value:
        return ~edge.settled & (edge.u != edge.v)

    p.phase("repeats")
    with p.loop(most=table.length) as passes:
        with p.each(vertices.length) as v:
            vertices.write(v, tag=Cat(p.toss() for _ in range(bits)))
        with edges.each() as e:
            edge = table.read(e)
            with p.when(unsettled(edge)):
                buckets.write(bucket(edge), claimant=e)
        with edges.each() as e:
            edge = table.read(e)
            with p.when(unsettled(edge)):
                claimant = buckets.read(bucket(edge)).claimant
                rival = table.read(claimant)
                same = p.wire((rival.u == edge.u) & (rival.v == edge.v))
                table.write(e, settled=same, counts=claimant == e)
                passes.again(~same)
