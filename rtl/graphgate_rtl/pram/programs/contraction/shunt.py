"""Contraction of full binary trees by shunting (2.2.4)."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from amaranth import Cat, Mux, Value

from ....params import bits_for_index
from ...core import log2_up
from ..lists import to
from .algebra import Algebra
from .tour import entering, leaving, rank_tour
from .tree import Scheme, Tree


class Shunt(Scheme):
    """`first` and `last` are a vertex's two children, and `leaf` of record k is leaf number k.

    Round r shunts the leaves whose numbers are odd multiples of 2^r, in two steps: the left
    children, then the right ones. The last round is leaf 0's. A child of the root is only raked.
    """

    degrees = (0, 2)

    def columns(self, size: int, algebra: Algebra, edge: Any) -> dict[str, Any]:
        return dict.fromkeys(("first", "leaf"), bits_for_index(size))

    def round_bound(self, size: int, lanes: int) -> int:
        return log2_up((size + 1) // 2) + 1

    def run(self, tree: Tree) -> None:
        p, vertices, steps = tree.p, tree.vertices, 2 * self.round_bound(tree.size, tree.p.lanes)
        highest = _number_leaves(tree)
        step = p.shared("step", range(2 * steps))
        side, level = step[0], step[1:]

        p.phase("shunt")
        with p.loop(most=steps) as shunting:
            with _odd_leaves(tree, highest, side, level) as (_, me):
                _shunt(tree, me, side)
            with p.when(side):
                p.count_round()
            shunting.again(~side | (highest >> level != 0))
            p.set(step, step + 1)

        p.phase("expand")
        with p.loop(most=steps) as expanding:
            p.set(step, step - 1)
            with _odd_leaves(tree, highest, side, level) as (v, me):
                parent = vertices.read(me.edge.parent)
                with p.when(~parent.root):
                    tree.restore(me.edge.parent, parent)
                if tree.algebra.descends:
                    tree.unrake(v, me.state, me.edge, vertices.read(me.edge.parent))
            expanding.again(step != 0)


def _number_leaves(tree: Tree) -> Value:
    """List the leaves from left to right, and return the last one's number."""
    p, vertices = tree.p, tree.vertices
    tour = rank_tour(tree, lambda vertex: vertex.missing == 0)
    highest = p.shared("highest", bits_for_index(tree.size))
    p.phase("number")
    with tree.each() as v:
        me = vertices.read(v)
        number = tour.read(Mux(me.root, leaving(v), entering(v))).rank
        with p.when(~me.root & ~me.edge.side):
            vertices.write(me.edge.parent, first=v)
        with p.when(me.missing == 0):
            vertices.write(Mux(me.root, 0, number), leaf=v)
        with p.when(me.root):
            p.set(highest, number - 1)
    return highest


@contextmanager
def _odd_leaves(tree: Tree, highest: Value, side: Value, level: Value) -> Iterator[Any]:
    """A parallel step over the leaves that one step shunts.

    No two have the same parent or adjacent ones, so none reads a column that another writes.
    """
    p, most = tree.p, (tree.size + 4) // 4
    odd, final = p.shared("odd", range(most + 1)), p.shared("final")
    p.set(final, highest >> level == 0)
    p.set(odd, Mux(final, 1, ((highest >> level) + 1) >> 1))
    with p.each(odd, most=most, stale=True) as k:
        v = tree.vertices.read(Cat(~final, k) << level).leaf
        me = tree.vertices.read(v)
        with p.when_any(~me.root & (me.edge.side == side)):
            yield v, me


def _shunt(tree: Tree, me: Any, side: Value) -> None:
    """Rake a leaf, and compress its parent into its sibling's edge."""
    p, vertices, algebra = tree.p, tree.vertices, tree.algebra
    parent = vertices.read(me.edge.parent)
    label = tree.mark(me)
    other = p.wire(Mux(side, parent.first, parent.last.cell))
    sibling = vertices.read(other)
    state = p.keep(algebra.rake(p, parent.state, side, label), algebra.state)
    vertices.write(me.edge.parent, state=state)
    with p.when(~parent.root):
        with p.when(~parent.edge.side):
            vertices.write(parent.edge.parent, first=other)
        with p.when(parent.edge.side):
            vertices.write(parent.edge.parent, last=to(other))
        vertices.write(other, edge=tree.compress(other, sibling.edge, state, parent.edge))
