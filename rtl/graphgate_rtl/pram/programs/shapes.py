"""Tree contraction that labels each subtree by its shape.

A vertex's `label` names all that it has taken in so far, and every step that it takes depends on
its subtree alone. So equal subtrees keep equal labels, and a finished label tells the subtree.
"""

from typing import Any

from amaranth import Cat, Mux

from ...params import bits_for_index
from ..core import log2_up
from .degrees import find_copies
from .edges import EdgeList
from .lists import NIL, pointer, to
from .parents import Parents


class Shapes:
    """`missing` counts the children that are not raked; a vertex with none is finished."""

    def __init__(self, tree: Parents) -> None:
        self.tree, self.p, self.vertices = tree, tree.p, tree.vertices

    @staticmethod
    def columns(size: int) -> dict[str, Any]:
        """All are 0 at the start."""
        name, link = bits_for_index(size), pointer(size)
        names = dict.fromkeys(("label", "word", "missing", "tag"), name)
        pair = {"pair": {"own": name, "other": link}, "settled": 1}
        links = dict.fromkeys(("next", "first", "down", "hop"), link)
        return {**names, **pair, **links, "raked": 1, "ends": 1}

    def find(self, *, most: int) -> None:
        """Leave in `word` the smallest vertex with the same shape."""
        p, vertices, each = self.p, self.vertices, self.tree.each
        p.phase("count")
        with each() as v:
            parent = vertices.read(v).parent
            with p.when(parent.valid), vertices.in_turn(parent):
                children = vertices.read(parent).missing + 1
                vertices.write(parent, missing=children, label=children)
        with p.loop(most=most) as rounds:
            self._rake()
            self._compress()
            with each() as v:
                rounds.again(vertices.read(v).missing != 0)
            p.count_round()

        p.phase("smallest")
        with each() as v:
            vertices.write(v, tag=-1)
        with each() as v:
            vertices.lower(vertices.read(v).label, tag=v)
        with each() as v:
            vertices.write(v, word=vertices.read(vertices.read(v).label).tag)

    def _take_in(self, column: str, link: str, other_column: str) -> None:
        """Each vertex's `column` becomes a name for the pair of it and `other_column` of the vertex
        at `link`, if any. The name is one of the vertices with that pair. `hop` gets the next link.
        """
        vertices = self.vertices
        with self.tree.each() as v:
            me = vertices.read(v)
            there, is_linked = vertices.read(me[link]), me[link].valid
            other = to(Mux(is_linked, there[other_column], 0), is_linked)
            hop = Mux(is_linked, there[link], NIL)
            vertices.write(v, pair={"own": me[column], "other": other}, settled=0, hop=hop)

        def bucket(me: Any) -> Any:
            other = me.pair.other
            return me.pair.own ^ Mux(other.valid, vertices.read(other).tag, 0)

        find_copies(
            EdgeList(self.p, vertices, self.tree.count),
            vertices,
            waits=lambda me: ~me.settled,
            bucket=bucket,
            key=lambda me: me.pair.as_value(),
            outcome=lambda v, claimant: {column: claimant},
        )

    def _rake(self) -> None:
        """Finished children queue up at their parent in the order of their labels. Each queue is
        folded to one `word` by pointer jumping, and the parent takes that in."""
        p, vertices, each = self.p, self.vertices, self.tree.each
        order, count = self._sorted_ripe()
        p.phase("rake")
        with p.each(count, most=vertices.length) as k:
            v = order.read(k).vertex
            parent = vertices.read(v).parent
            with vertices.in_turn(parent):
                above = vertices.read(parent)
                with p.when(above.missing != 0):  # else a jump has finished it
                    vertices.write(v, next=above.first)
                    vertices.write(parent, first=to(v), missing=above.missing - 1)
        with p.loop(most=log2_up(vertices.length) + 1) as folding:
            self._take_in("word", "next", "word")
            with each() as v:
                hop = vertices.read(v).hop
                vertices.write(v, next=hop)
                folding.again(hop.valid)
        self._take_in("label", "first", "word")

    def _sorted_ripe(self) -> tuple[Any, Any]:
        """The finished vertices that are not yet raked, by a radix sort on their labels' bits."""
        p, vertices, size = self.p, self.vertices, self.vertices.length
        width = bits_for_index(size)
        order, spare = (p.table(name, size, vertex=width, key=width) for name in ("order", "spare"))
        count, placed = (p.shared(name, range(size + 1)) for name in ("ripe", "placed"))
        step = p.shared("step", range(2 * width + 1))
        p.phase("sort")
        p.set(count, 0)
        p.set(step, 0)
        with self.tree.each() as v:
            me = vertices.read(v)
            vertices.write(v, word=me.label, first=NIL)
            with p.when_any((me.missing == 0) & ~me.raked & me.parent.valid):
                vertices.write(v, raked=1)
                order.write(p.take_number(count), vertex=v, key=me.label)
        # A bit takes two steps: first those with a 0 move, and then those with a 1.
        with p.loop(most=2 * width) as sorting:
            p.set(placed, Mux(step[0], placed, 0))
            with p.each(count, most=size) as k:
                item = order.read(k)
                with p.when(item.key[0] == step[0]):
                    key = Cat(item.key[1:], item.key[0])
                    spare.write(p.take_number(placed), vertex=item.vertex, key=key)
            with p.when_any(step[0]), p.each(count, most=size) as k:
                item = spare.read(k)
                order.write(k, vertex=item.vertex, key=item.key)
            p.set(step, step + 1)
            sorting.again(step != 2 * width)
        return order, count

    def _compress(self) -> None:
        """A vertex that lacks one child points `down` at the subtree that it lacks. If the vertex
        there lacks one too, it takes that in and jumps over it; if none, it is finished."""
        p, vertices, each = self.p, self.vertices, self.tree.each
        p.phase("compress")
        with each() as v:
            me = vertices.read(v)
            parent = vertices.read(me.parent)
            with p.when(me.parent.valid & ~me.raked & (parent.missing == 1) & ~parent.down.valid):
                vertices.write(me.parent, down=to(v))
        with each() as v:
            me = vertices.read(v)
            below = vertices.read(me.down)
            jumps = p.wire((me.missing == 1) & (below.missing >> 1 == 0))
            vertices.write(v, first=to(me.down, jumps), next=below.down, ends=below.missing == 0)
        self._take_in("label", "first", "label")
        with each() as v:
            me = vertices.read(v)
            with p.when(me.first.valid):
                vertices.write(v, down=me.next, missing=~me.ends)
            vertices.write(v, next=NIL)
