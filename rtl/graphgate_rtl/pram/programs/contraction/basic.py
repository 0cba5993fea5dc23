"""Basic contraction (2.2.3), for any degree (2.2.6)."""

import math
from typing import Any

from amaranth import Mux, Value

from ....params import bits_for_index
from ....parts import union
from ...lane import ones
from ..lists import NIL, pointer, to
from .algebra import Algebra
from .tree import Scheme, Tree, changed, jumping_columns


class RakeCompress(Scheme):
    """Each vertex's record is also its slot at its first parent, `owner`, for the child's label.

    A slot is `filled` when the label is known, and `marked` once the owner has it, or a sibling
    has taken it along.
    """

    linked = False
    slots = True

    def columns(self, size: int, algebra: Algebra, edge: Any) -> dict[str, Any]:
        slot = {"owner": bits_for_index(size), "filled": 1, "marked": 1}
        phantom = {"phantom": 1, "label": algebra.label} if algebra.degrees is None else {}
        return {
            **jumping_columns(algebra, edge),
            **slot,
            **phantom,
            "arg": pointer(size),
            "many": 1,
        }

    def round_bound(self, size: int, lanes: int) -> int:
        """Theorem 2.11, with phantom leaves that halve in each round."""
        return math.ceil(math.log(size, 10 / 9))

    def run(self, tree: Tree) -> None:
        p, vertices = tree.p, tree.vertices
        unfinished = p.shared("unfinished")
        with tree.each() as v:
            edge = vertices.read(v).edge
            vertices.write(v, edge=changed(edge, slot=v), anchor=edge, owner=edge.parent)

        with p.loop(most=self.round_bound(tree.size, p.lanes) + 1) as rounds:
            _find_arg(tree)
            with tree.each() as v:
                me = vertices.read(v)
                parent = vertices.read(me.edge.parent)
                awaited = _unary(parent) & ~parent.root & (parent.arg.cell == me.edge.slot)
                jumps = p.wire(_unary(me) & ~me.root & awaited)
                ripe = p.wire(~me.arg.valid & ~me.root & ~me.complete)
                anchor = Mux(jumps | ripe, me.edge, me.anchor)
                vertices.write(v, jumps=jumps, ripe=ripe, anchor=anchor)
                with p.when(me.root & me.arg.valid):
                    p.set(unfinished, 1)
            with p.when_any(unfinished):
                p.phase("compress")
                with tree.each() as v:
                    me = vertices.read(v)
                    with p.when_any(me.jumps):
                        tree.jump(v, me)
                p.phase("rake")
                with tree.each() as v:
                    me = vertices.read(v)
                    vertices.write(v, arg=NIL, many=0, complete=me.complete | me.ripe)
                    (_rake_by_halves if tree.merges else _rake)(tree, v, me)
                p.count_round()
                p.set(unfinished, 0)
                rounds.again()
        tree.expand(tree.each, most=tree.size, exclusive=False)


def _unary(vertex: Any) -> Value:
    return vertex.arg.valid & ~vertex.many


def _find_arg(tree: Tree) -> None:
    """Algorithm 2.16: open slots write their names to the owner, and the losers then write again.

    A filled slot always writes again, as its label may hold those of marked siblings.
    """
    p, vertices = tree.p, tree.vertices
    p.phase("arg")
    with tree.each() as v:
        me = vertices.read(v)
        with p.when(~me.root & ~me.marked):
            vertices.write(me.owner, arg=to(v))
    with tree.each() as v:
        me = vertices.read(v)
        with p.when_any(~me.root & ~me.marked):
            with p.when(me.filled | (vertices.read(me.owner).arg.cell != v)):
                vertices.write(me.owner, many=1)


def _rake(tree: Tree, v: Value, me: Any) -> None:
    with tree.p.when_any(me.ripe):
        tree.rake(me.edge.parent, me.edge.side, tree.mark(me))
        tree.vertices.write(me.edge.slot, marked=1)


def _rake_by_halves(tree: Tree, v: Value, me: Any) -> None:
    """The leaves of one parent that meet in a row merge in pairs, and the first pair is raked.

    The other pairs stay as phantom leaves, while the rest of the tree goes on to the next round.
    """
    p, vertices, algebra = tree.p, tree.vertices, tree.algebra
    with p.when_any(me.ripe | me.phantom):
        label = tree.mark(me)
        p.set(label, Mux(me.phantom, me.label, label))
        parent = vertices.read(me.edge.parent, peers=True)
        vertices.write(v, label=label)
        rank = p.wire(ones(parent.peers & ((1 << p.number) - 1)))
        later = p.wire(parent.peers & -(2 << p.number), p.lanes)
        with p.when_any(~rank[0] & later.any()):
            nearest = p.wire(later & -later, p.lanes)
            gap = union(Mux(nearest[k], k - p.number, 0) for k in range(p.number + 1, p.lanes))
            p.set(label, algebra.merge(p, label, vertices.read(v + gap).label))
        with p.when(rank == 0):
            state = algebra.rake(p, parent.state, me.edge.side, label)
            vertices.write(me.edge.parent, state=state)
        stays = p.wire(~rank[0] & (rank != 0))
        vertices.write(v, label=label, phantom=stays)
        vertices.write(me.edge.slot, filled=1, marked=~stays)
