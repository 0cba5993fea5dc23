"""A spanning forest of an edge list, rooted by an Euler tour (Tarjan and Vishkin)."""

from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Const, Mux, Value

from ...params import bits_for_index
from ..core import log2_up
from ..lane import Table
from .edges import EdgeList, Forest
from .lists import NIL, Lists, jump_pointers, pointer, to
from .spanning import LinkedForest


def joining_rounds(size: int) -> int:
    """The most rounds of `join_trees`."""
    return 2 * log2_up(size) + 1


def join_trees(forest: Forest) -> None:
    """Algorithm S, until each component is one flat tree."""
    with forest.p.loop(most=joining_rounds(forest.vertices.length)) as rounds:
        forest.connect(rounds, direct=False, roots=False)
        forest.flatten(ordered=True)
        forest.p.count_round()


@dataclass(frozen=True)
class RootedForest:
    """`places` has each vertex's `parent`, and the steps at which a walk around all the trees
    would `enter` and `leave` it. Each root is the smallest vertex of its tree, and its own parent.

    So w is in v's subtree if it is entered between v's two steps. And the walk enters a vertex of
    even depth at an even step, as each subtree that it has passed took an even number.
    """

    forest: Forest
    places: Table

    @classmethod
    def of(cls, edges: EdgeList, size: int, /, **columns: Any) -> "RootedForest":
        """`places` gets further `columns`."""
        p, step = edges.p, range(2 * size)
        forest = LinkedForest.of_edges(edges, size)
        join_trees(forest)
        tour = _rank_tour(forest)
        places = p.table(
            "places", size, parent=bits_for_index(size), enter=step, leave=step, **columns
        )
        p.phase("root")
        with forest.each_vertex() as x:
            link = forest.vertices.read(x).link
            there, back = (tour.read(_arc(x, way)).rank for way in (0, 1))
            # Ranks fall along the tour, so they number the steps of its mirror image.
            is_down = p.wire(there > back)
            upper, lower = Mux(is_down, link.u, link.v), Mux(is_down, link.v, link.u)
            places.write(
                Mux(link.present, lower, x),
                parent=Mux(link.present, upper, x),
                enter=Mux(is_down, back, there),
                leave=Mux(is_down, there, back),
            )
        return cls(forest, places)

    def side(self, v: Value) -> Value:
        """The parity of a vertex's depth."""
        return self.places.read(v).enter[0]


def _arc(x: Value, way: int) -> Value:
    """A step along the edge that is vertex x's link: 0 from `u` to `v`, and 1 back."""
    return Cat(Const(way, 1), x)


def _rank_tour(forest: Forest) -> Table:
    """Each root has no link, and gets one from a further vertex, `top`. So there is one tour.

    The arcs that leave a vertex form a ring. A step into it is followed by the arc that is next in
    that ring after the step's own reverse. The ring of `top` stays open, where the tour ends.
    """
    p, top = forest.p, forest.vertices.length
    tour = p.table("tour", 2 * top, succ=pointer(2 * top), rank=range(2 * top))
    rings = p.table("rings", top + 1, last=pointer(2 * top))

    def ends(x: Value) -> tuple[Value, Value]:
        link = forest.vertices.read(x).link
        return p.keep(Mux(link.present, link.u, top)), p.keep(Mux(link.present, link.v, x))

    p.phase("tour")
    with p.each(top + 1) as v:
        rings.write(v, last=NIL)
    with forest.each_vertex() as x:
        for way, tail in enumerate(ends(x)):
            with rings.in_turn(tail):
                tour.write(_arc(x, 1 - way), succ=rings.read(tail).last, rank=1)
                rings.write(tail, last=to(_arc(x, way)))
    with forest.each_vertex() as x:
        for way, tail in enumerate(ends(x)):
            with p.when(~tour.read(_arc(x, 1 - way)).succ.valid):
                goes_on = p.wire(tail != top)
                tour.write(_arc(x, 1 - way), succ=to(rings.read(tail).last, goes_on), rank=goes_on)
    jump_pointers(Lists(p, tour, 2 * top), counted=False)
    return tour
