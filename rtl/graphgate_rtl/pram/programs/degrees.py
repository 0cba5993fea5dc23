"""The degrees of an edge list in which an edge may stand many times."""

from collections.abc import Callable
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
    choose_copies(edges, vertices)
    p.phase("degrees")
    with edges.each() as e:
        edge = edges.table.read(e)
        with p.when_any(edge.counts):
            for end in (edge.u, edge.v):
                with vertices.in_turn(end):
                    vertices.write(end, degree=vertices.read(end).degree + 1)


def choose_copies(edges: EdgeList, vertices: Table) -> None:
    """Set `counts` in one copy of each edge that is not a loop. The edges must be `ordered`."""
    edges.p.phase("repeats")
    find_copies(
        edges,
        vertices,
        waits=lambda edge: ~edge.settled & (edge.u != edge.v),
        bucket=lambda edge: vertices.read(edge.u).tag ^ vertices.read(edge.v).tag,
        key=lambda edge: Cat(edge.u, edge.v),
        outcome=lambda e, claimant: {"counts": claimant == e},
    )


def find_copies(
    items: EdgeList,
    tags: Table,
    *,
    waits: Callable[[Any], Value],
    bucket: Callable[[Any], Value],
    key: Callable[[Any], Value],
    outcome: Callable[[Value, Value], dict[str, Any]],
) -> None:
    """Choose one item for each `key`, by hashing. Each item that `waits` is then `settled`, and has
    the columns `outcome(its index, the chosen one's)`.

    In a pass every record of `tags` draws a random `tag`, and each waiting item claims the `bucket`
    that it makes of those. Copies share a bucket, and two other items do so only by chance. The
    claim that stays settles all its copies; so a pass settles most items, and always at least one.
    """
    p, table = items.p, items.table
    bits = bits_for_index(table.length)
    buckets = p.table("buckets", 1 << bits, claimant=bits)
    with p.loop(most=table.length) as passes:
        with p.each(tags.length) as v:
            tags.write(v, tag=Cat(p.toss() for _ in range(bits)))
        with items.each() as k:
            item = table.read(k)
            with p.when(waits(item)):
                buckets.write(bucket(item), claimant=k)
        with items.each() as k:
            item = table.read(k)
            with p.when(waits(item)):
                claimant = buckets.read(bucket(item)).claimant
                same = p.wire(key(table.read(claimant)) == key(item))
                table.write(k, settled=same, **outcome(k, claimant))
                passes.again(~same)
