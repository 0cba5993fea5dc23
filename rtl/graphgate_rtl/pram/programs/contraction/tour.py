"""Prefix sums along the Euler tour of a linked tree."""

from collections.abc import Callable
from typing import Any

from amaranth import Cat, Const, Mux, Value

from ...lane import Table
from ..lists import Lists, pointer, to
from ..splicing import mating_columns, rank_by_mating
from .tree import Tree


def entering(v: Value) -> Value:
    return Cat(Const(0), v)


def leaving(v: Value) -> Value:
    return Cat(Const(1), v)


def rank_tour(tree: Tree, counts: Callable[[Any], Any]) -> Table:
    """The tour, whose `rank` is the number of vertices left so far for which `counts` holds.

    Each cell's successor is the step before it, so a sum to the tail is a prefix sum. A cycle among
    the parents makes one in the tour, and the ranking refuses it.
    """
    p, cells = tree.p, 2 * tree.size
    link, more = pointer(cells), mating_columns(cells)
    tour = p.table("tour", cells, succ=link, pred=link, rank=range(tree.size + 1), **more)
    cleared = dict.fromkeys(more, 0)

    p.phase("tour")
    with tree.each() as v:
        me = tree.vertices.read(v)
        sibling, child = me.previous, me.last
        before = p.wire(Mux(sibling.valid, leaving(sibling.cell), entering(me.edge.parent)))
        within = p.wire(Mux(child.valid, leaving(child.cell), entering(v)))
        tour.write(entering(v), succ=to(before, ~me.root), rank=0, **cleared)
        tour.write(leaving(v), succ=to(within), rank=counts(me), **cleared)
        tour.write(within, pred=to(leaving(v)))
        tour.write(Mux(me.root, leaving(v), before), pred=to(entering(v), ~me.root))
    rank_by_mating(Lists(p, tour, entering(tree.count)), counted=False)
    return tour
