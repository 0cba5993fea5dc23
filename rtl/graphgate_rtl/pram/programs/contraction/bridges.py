"""m-contraction (2.2.5): lanes reduce the bridges of a tree, and isolation contracts the rest.

A vertex's *weight* is the size of its subtree. It is *critical* if its weight, counted in blocks of
m, is more than each child's. Cutting the tree at the critical vertices leaves pieces of at most m
vertices, the *bridges*. A *leaf bridge* is a whole subtree, and an *edge bridge* is the path from
one critical vertex up to the next. The steps named below are those of Algorithm 2.12.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Const, Mux, Value
from amaranth.lib import data

from ....params import bits_for_index
from ...lane import Table, below, shape_of
from ..lists import NIL, pointer, to
from .algebra import Algebra
from .isolate import Isolate, isolate
from .tour import entering, leaving, rank_tour
from .tree import Scheme, Sweep, Tree, changed, contraction_rounds

#: m is at least a lane's share of the vertices, shifted right by this: a quarter of it.
_SHARE_TO_M = 2


def _most_critical(size: int, lanes: int) -> int:
    """Lemma 2.6: at most 2 n / m vertices are critical, with the root."""
    return min(size, 2 * lanes << _SHARE_TO_M)


@dataclass(frozen=True)
class _Division:
    """How the vertices are divided among the lanes."""

    #: The vertices per lane, and the place in the postorder at which this lane's share starts.
    share: Value
    start: Value
    #: m - 1, where m is a power of two.
    mask: Value


@dataclass(frozen=True)
class _Stretch:
    """The places in the postorder that a lane has raked: from `first` up to, and without, `end`."""

    first: Value
    end: Value


class MContract(Scheme):
    """A vertex of weight W lies in `block` floor((W - 1) / m), and is `heavy` unless that is 0.

    The light vertices form the leaf bridges. A heavy one is `critical` if no child shares its
    block; the others form paths, each between two critical vertices. The root counts as both.
    """

    def columns(self, size: int, algebra: Algebra, edge: Any) -> dict[str, Any]:
        own = {"block": bits_for_index(size), "heavy": 1, "critical": 1, "earlier": pointer(size)}
        return {**Isolate().columns(size, algebra, edge), **own}

    def round_bound(self, size: int, lanes: int) -> int:
        return contraction_rounds(_most_critical(size, lanes))

    def run(self, tree: Tree) -> None:
        division = _divide(tree)
        tour = rank_tour(tree, lambda vertex: 1)
        _weigh(tree, tour, division.mask)
        order = _find_critical(tree, tour)
        critical = _list_critical(tree)
        raked = _rake_leaf_bridges(tree, order, division)
        _compress_edge_bridges(tree, critical)
        isolate(tree, critical, _most_critical(tree.size, tree.p.lanes))
        _expand_edge_bridges(tree, critical)
        if tree.algebra.descends:
            _expand_leaf_bridges(tree, order, raked)


def _most_share(tree: Tree) -> int:
    return -(-tree.size // tree.p.lanes)


def _longest_bridge(tree: Tree) -> int:
    """A bound on m, which is at most a share, except that it is never below 2."""
    return _most_share(tree) + 2


def _longest_walk(tree: Tree) -> int:
    """The place before a lane's share of the postorder, the share, and the rest of a bridge."""
    return 1 + _most_share(tree) + _longest_bridge(tree)


def _divide(tree: Tree) -> _Division:
    """Step 1. The share is found by counting up to it, which spares a divider and a multiplier."""
    p, room = tree.p, range(tree.size + tree.p.lanes + 1)
    share, covered = p.shared("share", room), p.shared("covered", room)
    doublings = p.shared("doublings", bits_for_index(tree.size))
    mask, start = Cat(Const(1), doublings), p.keep(0, room)
    with p.loop(most=_most_share(tree)) as dividing:
        dividing.again(covered + p.lanes < tree.count)
        with p.when(below(mask, share >> _SHARE_TO_M)):
            p.set(doublings, mask)  # shifts another 1 into the mask, which doubles m
        p.set(start, start + p.number)
        p.set(share, share + 1)
        p.set(covered, covered + p.lanes)
    return _Division(share, start, mask)


def _weigh(tree: Tree, tour: Table, mask: Value) -> None:
    """Step 2. A vertex's weight is the number of vertices that the tour leaves while inside it."""
    p, vertices = tree.p, tree.vertices
    p.phase("weigh")
    with tree.each() as v:
        before, after, me = tour.read(entering(v)), tour.read(leaving(v)), vertices.read(v)
        descendants = after.rank + ~before.rank  # the weight less one, by a single adder
        block = p.keep(descendants & ~mask, bits_for_index(tree.size))
        heavy = p.wire(block.any() | me.root)
        vertices.write(v, block=block, heavy=heavy, critical=heavy)


def _find_critical(tree: Tree, tour: Table) -> Table:
    """Step 3: a heavy vertex stays critical unless a child in its own block says otherwise.

    The same sweep lists all the vertices in postorder, and returns that table. There each leaf
    bridge is a run of `light` places that ends with a `top`: a vertex with no light parent.
    """
    p, vertices = tree.p, tree.vertices
    order = p.table("order", tree.size, vertex=bits_for_index(tree.size), light=1, top=1)
    with tree.each() as v:
        me, after = vertices.read(v), tour.read(leaving(v))
        parent = vertices.read(me.edge.parent)
        order.write(after.rank - 1, vertex=v, light=~me.heavy, top=me.root | parent.heavy)
        with p.when(me.heavy & ~me.root & ~parent.root & (me.block == parent.block)):
            vertices.write(me.edge.parent, critical=0)
    return order


def _list_critical(tree: Tree) -> Sweep:
    """Step 4: number the critical vertices by a prefix sum, and return a sweep over just those."""
    p, most = tree.p, _most_critical(tree.size, tree.p.lanes)
    roster = p.table("roster", most, vertex=bits_for_index(tree.size))
    count = p.shared("critical", range(most + 1))
    with tree.each() as v, p.when_any(tree.vertices.read(v).critical):
        roster.write(p.take_number(count), vertex=v)

    @contextmanager
    def sweep() -> Iterator[Value]:
        with p.each(count, most=most) as k:
            yield roster.read(k).vertex

    return sweep


def _rake_leaf_bridges(tree: Tree, order: Table, division: _Division) -> _Stretch:
    """Step 5, after Algorithm 2.13: a lane takes the bridges that begin in its share of `order`.

    A bridge begins just after a `top`. So every lane but the first starts one place early, and
    passes over its neighbour's last bridge until it has met a `top`; only then has it `begun`.
    It stops at the first `top` from the last place of its share on.
    """
    p, start = tree.p, division.start
    end = p.keep(start + division.share)
    begun = p.keep(p.number == 0)
    place = p.keep(start - ~begun, len(start))
    first, walking = p.keep(place), p.keep(place < tree.count)
    collector = _Collector(tree) if tree.merges else None

    p.phase("leaf bridges")
    with p.loop(most=_longest_walk(tree)) as walk, p.when(walking):
        entry = order.read(place)
        p.set(place, place + 1)  # from here on, `place` is the one after `entry`
        goes_on = p.keep(~entry.top | ((place < end) & (place < tree.count)))
        with p.when_any(begun & entry.light):
            me = tree.vertices.read(entry.vertex)
            if collector:
                collector.rake(me, entry.top)
            else:
                tree.rake(me.edge.parent, me.edge.side, tree.mark(me))
        with p.when(entry.top & ~begun):
            p.set(first, place)
            p.set(begun, 1)
        p.set(walking, goes_on)
        walk.again(goes_on)
    if collector:
        collector.flush()
    return _Stretch(first, place)


class _Collector:
    """Merges a lane's consecutive bridges under one parent, so that lanes seldom meet there.

    It holds one *parcel*: the merged label of some `children` of a `parent`; none if that is 0.
    """

    def __init__(self, tree: Tree) -> None:
        width = bits_for_index(tree.size)
        self._tree = tree
        label = shape_of(tree.algebra.label)
        self._parcel = data.StructLayout({"parent": width, "label": label, "children": width})
        self._held = tree.p.keep({}, self._parcel)

    def rake(self, me: Any, top: Value) -> None:
        """Inside a bridge, a label goes to its parent at once. That of a `top` joins the parcel,
        or else takes its place and sends it off. Both go through one `_hand_over`, which is large.
        """
        tree, p, held = self._tree, self._tree.p, self._held
        mine = {"parent": me.edge.parent, "label": tree.mark(me), "children": 1}
        own = p.wire(mine, self._parcel)
        joins = p.keep((held.children != 0) & (held.parent == own.parent))
        due = p.keep(Mux(top, held, own), self._parcel)
        with p.when_any(top):
            label = tree.algebra.merge(p, held.label, own.label)
            joined = p.wire(changed(held, label=label, children=held.children + 1), self._parcel)
            p.set(held, Mux(joins, joined, own))
        self._hand_over(due, ~joins)

    def flush(self) -> None:
        self._hand_over(self._held, Const(1))

    def _hand_over(self, due: Any, condition: Value) -> None:
        with self._tree.p.when_any(condition & (due.children != 0)):
            self._tree.rake(due.parent, Const(0), due.label, due.children)


def _compress_edge_bridges(tree: Tree, critical: Sweep) -> None:
    """Step 5 for the edge bridges, whose side branches have been raked by now.

    Each critical vertex climbs to the next, and compresses the path into its own edge. It links
    the vertices that it passes through `earlier`, which then leads down the path again.
    """
    p, vertices = tree.p, tree.vertices
    p.phase("edge bridges")
    with critical() as v:
        me = vertices.read(v)
        edge, latest = p.keep(me.edge, me.edge.shape()), p.keep(NIL, pointer(tree.size))
        climbing = p.keep(~me.root)
        with p.loop(most=_longest_bridge(tree)) as climb, p.when(climbing):
            parent = vertices.read(edge.parent)
            p.set(climbing, ~parent.critical)
            with p.when_any(~parent.critical):
                vertices.write(edge.parent, earlier=latest)
                p.set(latest, to(edge.parent))
                p.set(edge, tree.compress(v, edge, parent.state, parent.edge))
                climb.again()
        vertices.write(v, edge=edge, earlier=latest)


def _expand_edge_bridges(tree: Tree, critical: Sweep) -> None:
    """Put each path back from its top down, now that the critical vertices at its ends are done."""
    p = tree.p
    p.phase("expand bridges")
    with critical() as v:
        latest = p.keep(tree.vertices.read(v).earlier, pointer(tree.size))
        with p.loop(most=_longest_bridge(tree)) as descent, p.when(latest.valid):
            me = tree.vertices.read(latest)
            tree.restore(latest.cell, me)
            p.set(latest, me.earlier)
            descent.again(me.earlier.valid)


def _expand_leaf_bridges(tree: Tree, order: Table, raked: _Stretch) -> None:
    """Walk the lane's part of the postorder backward, which meets parents before children."""
    p, vertices, first, place = tree.p, tree.vertices, raked.first, raked.end
    with p.loop(most=_longest_walk(tree)) as walk, p.when(place != first):
        p.set(place, place - 1)
        entry = order.read(place)
        with p.when(entry.light):
            me = vertices.read(entry.vertex)
            tree.unrake(entry.vertex, me.state, me.edge, vertices.read(me.edge.parent))
        walk.again(place != first)
