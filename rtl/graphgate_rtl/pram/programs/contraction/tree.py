"""A tree on the array, and the steps from which the schemes are made."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any

from amaranth import Mux, Value

from ....status import Status
from ...lane import Lane, Table
from ..lists import NIL, to
from .algebra import Algebra

#: Opens a parallel step over some of the vertices, and gives the lane's own.
Sweep = Callable[[], AbstractContextManager[Value]]


def changed(record: Any, **members: Any) -> dict[str, Any]:
    """A struct with some members replaced."""
    return {name: record[name] for name in record.shape().members} | members


def contraction_rounds(size: int) -> int:
    """Theorems 2.4 and 2.9: a round removes a fifth of the vertices."""
    return math.ceil(math.log(size, 5 / 4))


@dataclass(frozen=True)
class Tree:
    """Vertices with a `state`, a `root` flag and an `edge` upward: its `parent`, `side` and `form`.

    `link` adds `missing`, the number of children that are not yet raked. A compressed vertex keeps
    in `source` the way to a descendant from which it can be finished.
    """

    p: Lane
    algebra: Algebra
    vertices: Table
    count: Value

    @property
    def size(self) -> int:
        return self.vertices.length

    @property
    def merges(self) -> bool:
        """Whether a vertex may have any number of children, whose labels then can be merged."""
        return self.algebra.degrees is None and not self.algebra.binary_form

    def each(self) -> AbstractContextManager[Value]:
        return self.p.each(self.count, most=self.size)

    def link(self, *, sides: bool) -> None:
        """Find each vertex's number of children, its `last` child and its `previous` sibling."""
        p, vertices = self.p, self.vertices
        with self.each() as v:
            me = vertices.read(v)
            with p.when(~me.root), vertices.in_turn(me.edge.parent):
                parent = vertices.read(me.edge.parent)
                vertices.write(me.edge.parent, last=to(v), missing=parent.missing + 1)
                edge = {"edge": changed(me.edge, side=parent.last.valid)} if sides else {}
                vertices.write(v, previous=parent.last, **edge)

    def make_binary(self) -> None:
        """Hang each vertex of a linked tree under its previous sibling, if it has one."""
        with self.each() as v:
            me = self.vertices.read(v)
            parent = Mux(me.previous.valid, me.previous.cell, me.edge.parent)
            self.vertices.write(v, edge=changed(me.edge, parent=parent), last=NIL, missing=0)
        self.link(sides=False)

    def check_degrees(self, degrees: tuple[int, ...]) -> None:
        with self.each() as v:
            me = self.vertices.read(v)
            self.p.fail(Status.DEGREE, sum(me.missing == degree for degree in degrees) == 0)
            self.algebra.check(self.p, me.state, me.missing == 0)

    def mark(self, me: Any) -> Any:
        """The label of a finished vertex, in a register."""
        label = self.algebra.mark(self.p, me.edge.form, me.state)
        return self.p.keep(label, self.algebra.label)

    def rake(self, parent: Value, side: Value, label: Any, children: Any = 1) -> None:
        """Give `parent` the label of some children. Lanes that meet there take turns."""
        with self.vertices.in_turn(parent):
            above = self.vertices.read(parent)
            state = self.algebra.rake(self.p, above.state, side, label)
            self.vertices.write(parent, state=state, missing=above.missing - children)

    def compress(self, v: Value, below: Any, state: Any, above: Any) -> dict[str, Any]:
        """The edge of `v` once it has jumped over its parent, which has `state` and `above`."""
        if self.algebra.rises:
            source = {"child": v, "side": below.side, "form": below.form, "valid": 1}
            self.vertices.write(below.parent, source=source)
        form = self.algebra.compress(self.p, above.form, state, below.side, below.form)
        return changed(above, form=form)

    def jump(self, v: Value, me: Any) -> Any:
        """Compress by pointer jumping, and return the record of the vertex that was jumped over.

        Every vertex that `jumps` in this step has first copied its edge to `anchor`.
        """
        parent = self.vertices.read(me.edge.parent)
        above = self.p.wire(Mux(parent.jumps, parent.anchor, parent.edge), me.edge.shape())
        self.vertices.write(v, edge=self.compress(v, me.edge, parent.state, above))
        return parent

    def _uncompressed(self, me: Any, child: Any) -> Any:
        source = me.source
        return self.algebra.uncompress(self.p, me.state, source.side, source.form, child.state)

    def unrake(self, v: Value, state: Any, edge: Any, parent: Any) -> None:
        state = self.algebra.unrake(self.p, parent.state, edge.side, edge.form, state)
        self.vertices.write(v, state=state)

    def restore(self, v: Value, me: Any) -> None:
        """Put back a compressed vertex whose source and parent are both back."""
        state = me.state
        if self.algebra.rises:
            state = self._uncompressed(me, self.vertices.read(me.source.child))
        if self.algebra.descends:
            state = self.p.keep(state, self.algebra.state)
            self.unrake(v, state, me.edge, self.vertices.read(me.edge.parent))
        else:
            self.vertices.write(v, state=state)

    def expand(self, sweep: Sweep, *, most: int, exclusive: bool) -> None:
        """Undo pointer jumping: finish vertices from their sources, then unrake from anchors.

        `most` bounds the length of a chain of either.
        """
        p, vertices = self.p, self.vertices
        read = vertices.read_in_turn if exclusive else vertices.read
        if self.algebra.rises:
            p.phase("uncompress")
            with self._until_all("complete", sweep, most) as (v, me, done):
                with p.when(me.source.valid):
                    child = read(me.source.child)
                    with p.when_any(child.complete):
                        vertices.write(v, state=self._uncompressed(me, child), complete=1)
                        done()
        if self.algebra.descends:
            p.phase("unrake")
            with self._until_all("placed", sweep, most) as (v, me, done):
                parent = read(me.anchor.parent)
                with p.when_any(parent.placed | parent.root):
                    self.unrake(v, me.state, me.anchor, parent)
                    vertices.write(v, placed=1)
                    done()

    @contextmanager
    def _until_all(self, flag: str, sweep: Sweep, most: int) -> Iterator[Any]:
        """Sweep the vertices without `flag` while there are any. Those on a cycle never get it."""
        p = self.p
        left, moved = p.shared("left"), p.shared("moved")
        with p.loop(most=most + 1) as expanding:
            with sweep() as v:
                me = self.vertices.read(v)
                with p.when_any(~me[flag] & ~me.root):
                    p.set(left, 1)
                    yield v, me, lambda: p.set(moved, 1)
            p.fail(Status.CYCLE, left & ~moved)
            expanding.again(left)
            p.set(left, 0)
            p.set(moved, 0)


class Scheme:
    """A way to contract a tree to its root and expand it again."""

    #: The numbers of children that it can take; None for any.
    degrees: tuple[int, ...] | None = None
    #: Whether it needs `Tree.link` whatever the algebra.
    linked = True
    #: Whether an edge also names the `slot`, the parent's own child, that it now stands for.
    slots = False

    def columns(self, size: int, algebra: Algebra, edge: Any) -> dict[str, Any]:
        """The further columns that `run` uses. They are 0 at its start."""
        raise NotImplementedError

    def run(self, tree: Tree) -> None:
        raise NotImplementedError

    def round_bound(self, size: int, lanes: int) -> int:
        """The most rounds of contraction."""
        raise NotImplementedError


def jumping_columns(algebra: Algebra, edge: Any) -> dict[str, Any]:
    """What `Tree.jump` and `Tree.expand` need; a `ripe` vertex is about to be raked."""
    placed = {"placed": 1} if algebra.descends else {}
    return {"anchor": edge, "jumps": 1, "ripe": 1, "complete": 1, **placed}
