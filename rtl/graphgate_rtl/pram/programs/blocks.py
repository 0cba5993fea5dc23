"""What follows from a rooted spanning forest: the two sides of a graph, and its blocks."""

from typing import Any

from amaranth import Mux

from ...packets import block_format, edge_format, side_format
from ...params import bits_for_index
from ..core import log2_up
from ..lane import Lane, Table
from .edges import EdgeCore, Forest
from .rooting import RootedForest, join_trees, joining_rounds

_POINTS = ("low", "not_high")


def has_odd_cycle(rooted: RootedForest) -> Any:
    """A shared flag: whether an edge joins two vertices whose depths are both even, or both odd."""
    forest, p = rooted.forest, rooted.forest.p
    odd = p.shared("odd")
    p.phase("sides")
    with forest.each_edge() as e:
        edge = forest.edges.read(e)
        with p.when((edge.u != edge.v) & (rooted.side(edge.u) == rooted.side(edge.v))):
            p.set(odd, 1)
    return odd


class Depths(EdgeCore):
    """Whether a graph is bipartite, by the depths in a spanning forest.

    Algorithm S finds the forest, and a ranking of its Euler tour gives the parity of each depth.
    Those are the two sides, unless an edge lies within one.
    """

    def __init__(self, *, size: int, edges: int | None = None, lanes: int = 4) -> None:
        self.check(size=size, edges=edges, lanes=lanes)
        super().__init__(edge_format(size), side_format(size))

    def round_bound(self) -> int:
        return joining_rounds(self.size)

    def program(self, p: Lane) -> None:
        rooted = RootedForest.of(self.store_edges(p), self.size)
        odd = has_odd_cycle(rooted)
        self.send(p, rooted.places, self.size, lambda v: {"answer": ~odd, "side": v.enter[0]})


class TarjanVishkin(EdgeCore):
    """Biconnected components by Tarjan and Vishkin's algorithm.

    It roots any spanning forest, and finds each subtree's low and high point: the first and the
    last vertex of a walk around the forest that an edge from the subtree reaches. Those say which
    tree edges share a cycle. The components of that relation are the blocks.
    """

    def __init__(self, *, size: int, edges: int | None = None, lanes: int = 4) -> None:
        self.check(size=size, edges=edges, lanes=lanes)
        super().__init__(edge_format(size), block_format(size, "a spanning forest"))

    def round_bound(self) -> int:
        return 2 * joining_rounds(self.size)

    def program(self, p: Lane) -> None:
        marks = {"escapes": 1, "present": 1, "block": bits_for_index(self.size), "shared": 1}
        rooted = RootedForest.of(self.store_edges(p), self.size, **marks, cut=1)
        _find_escapes(rooted)
        _label_blocks(rooted, _relate_tree_edges(rooted))

        def beat(v: Any) -> dict[str, Any]:
            edge = {"parent": v.parent, "block": v.block, "bridge": ~v.shared}
            own = {name: Mux(v.present, value, 0) for name, value in edge.items()}
            return {**own, "present": v.present, "cut": v.cut}

        self.send(p, rooted.places, self.size, beat)


def _reach(rooted: RootedForest) -> Table:
    """For each step that enters a vertex, the `low` and the `high` step that its edges reach.

    `high` is kept inverted, so that both are minima.
    """
    forest, p, steps = rooted.forest, rooted.forest.p, 2 * rooted.places.length
    reach = p.table("reach", steps, low=range(steps), not_high=range(steps))
    with p.each(steps) as step:
        reach.write(step, low=step, not_high=~step)
    with forest.each_edge() as e:
        edge = forest.edges.read(e)
        a, b = (rooted.places.read(end).enter for end in (edge.u, edge.v))
        first, second = p.keep(Mux(a < b, a, b)), p.keep(Mux(a < b, b, a))
        reach.lower(second, low=first)
        reach.lower(first, not_high=~second)
    return reach


def _find_escapes(rooted: RootedForest) -> None:
    """A vertex `escapes` if its subtree's low or high point is outside its parent's subtree.

    A subtree is a stretch of steps. In pass k, an entry of `reach` stands for 2^k steps, and two
    entries cover each stretch that is at least that long, and less than twice.
    """
    forest, p, places = rooted.forest, rooted.forest.p, rooted.places
    p.phase("low and high")
    reach, steps = _reach(rooted), 2 * places.length
    span = p.shared("span", range(2 * steps + 1))
    p.set(span, 1)
    with p.loop(most=log2_up(steps) + 1) as doubling:
        with forest.each_vertex() as v:
            me = places.read(v)
            length = p.keep(me.leave - me.enter + 1, range(steps + 1))
            with p.when_any((length >= span) & (length >> 1 < span)):
                parent = places.read(me.parent)
                halves = [reach.read(me.enter), reach.read(p.keep(me.leave + 1 - span))]
                outside = [(h.low < parent.enter) | (~h.not_high > parent.leave) for h in halves]
                places.write(v, escapes=outside[0] | outside[1])
        with p.each(steps) as step, p.when(step + span < steps):
            near, far = reach.read(step), reach.read(step + span)
            least = {name: Mux(near[name] < far[name], near[name], far[name]) for name in _POINTS}
            reach.write(step, **least)
        p.set(span, span << 1)
        doubling.again(span <= steps)


def _relate_tree_edges(rooted: RootedForest) -> Forest:
    """A vertex now stands for the edge to its parent. Keep the edges that join two of one block.

    Those are an edge between two unrelated vertices, and a tree edge whose child escapes.
    """
    forest, p, places = rooted.forest, rooted.forest.p, rooted.places
    p.phase("relate")
    with forest.each_vertex() as v:
        forest.vertices.write(v, parent=v, old=v)
        places.write(v, shared=0, cut=0, present=places.read(v).parent != v)
    with forest.each_edge() as e:
        edge = forest.edges.read(e)
        a, b = places.read(edge.u), places.read(edge.v)
        are_unrelated = (a.leave < b.enter) | (b.leave < a.enter)
        escapes = (a.parent == edge.v) & a.escapes | (b.parent == edge.u) & b.escapes
        joins = p.keep(are_unrelated | escapes)
        forest.edges.write(e, u=edge.u, v=Mux(joins, edge.v, edge.u))
        with p.when(joins):
            places.write(edge.u, shared=1)
            places.write(edge.v, shared=1)
    return Forest(p, forest.vertices, forest.edges, forest.edge_count)


def _label_blocks(rooted: RootedForest, related: Forest) -> None:
    """A vertex is a `cut` if its tree edges are not all of one block. A root takes any child's."""
    p, places = related.p, rooted.places
    join_trees(related)
    p.phase("cuts")
    with related.each_vertex() as v:
        me, block = places.read(v), related.vertices.read(v).parent
        with p.when(me.present):
            places.write(v, block=block)
            with p.when(~places.read(me.parent).present):
                places.write(me.parent, block=block)
    with related.each_vertex() as v:
        me = places.read(v)
        with p.when(me.present & (places.read(me.parent).block != me.block)):
            places.write(me.parent, cut=1)
