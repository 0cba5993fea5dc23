"""Labels of a rooted tree that no algebra gives: a colouring, and the subtrees' shapes."""

from typing import Any, ClassVar

from amaranth import Cat, Mux, Value

from ...packets import Field, PacketFormat
from ...params import Parameter, bits_for_index, size_up_to
from ..core import LANES, MOST_CELLS, ArrayCore
from ..lane import Lane
from .contraction.tree import contraction_rounds
from .lists import toss_coin
from .parents import TREE_STATUSES, Parents, link_checker, tree_format
from .shapes import Shapes


class _TreeLabels(ArrayCore):
    """The packets are those of the other `tree` cores."""

    statuses = TREE_STATUSES
    degrees: ClassVar[None] = None

    def _setup(self, value: Field) -> None:
        super().__init__(
            tree_format(self.size),
            PacketFormat("a beat for each vertex, in the same order", (value,), most=self.size),
        )

    def _receive(self, p: Lane, **columns: Any) -> Parents:
        """The further `columns` are 0 at the start."""
        vertices = Parents.table(p, self.size, **columns)
        check_link, check_links = link_checker(p, self.size)
        zeros = dict.fromkeys(columns, 0)
        count = self.receive(p, vertices, lambda b: Parents.record(b, check_link(b)) | zeros)
        check_links(count)
        tree = Parents(p, vertices, count)
        tree.measure()
        return tree


def _only(op: str) -> tuple[Parameter, ...]:
    return size_up_to(MOST_CELLS), LANES, Parameter("op", "what to find", choices=(op,))


class TreeColors(_TreeLabels):
    """Three colours for a rooted tree, by deterministic coin tossing (RMM Exercise 2.5).

    A vertex's colour starts as its number. In each round it becomes the lowest place at which it
    differs from its parent's, with the bit there, until at most six are left. Then, three times,
    every vertex takes its parent's colour, so that siblings are alike, and those with the highest
    colour take one that neither their parent nor their children have (Goldberg, Plotkin, Shannon).
    """

    parameters = _only("color")

    def __init__(self, *, size: int, lanes: int = 4, op: str = "color") -> None:
        self.check(size=size, lanes=lanes, op=op)
        self._tosses, colors = 1, 2 * max(3, bits_for_index(size))
        while colors > 6:
            self._tosses, colors = self._tosses + 1, 2 * (colors - 1).bit_length()
        self._setup(Field("value", 2, "0, 1 or 2, and not the parent's"))

    def round_bound(self) -> int:
        """Every tree takes exactly so many."""
        return self._tosses + 3

    def program(self, p: Lane) -> None:
        width = max(3, bits_for_index(self.size))
        tree = self._receive(p, color=width, fresh=width)
        vertices = tree.vertices
        p.phase("toss")
        with tree.each() as v:
            vertices.write(v, color=v)
        with p.loop(most=self._tosses) as tossing:
            with tree.each() as v:
                me = vertices.read(v)
                above = Mux(me.parent.valid, vertices.read(me.parent).color, ~me.color)
                vertices.write(v, fresh=toss_coin(p, me.color, above))
            with tree.each() as v:
                vertices.write(v, color=vertices.read(v).fresh)
            p.count_round()
            tossing.again(p.rounds < self._tosses)

        p.phase("reduce")
        highest = p.shared("highest_color", 3)
        p.set(highest, 5)
        with p.loop(most=3) as reducing:
            with tree.each() as v:
                me = vertices.read(v)
                above = vertices.read(me.parent).color
                vertices.write(v, fresh=Mux(me.parent.valid, above, me.color == 0))
            with tree.each() as v:
                me = vertices.read(v)  # its old `color` is now its children's
                free = _neither(me.color, vertices.read(me.parent).fresh)
                vertices.write(v, color=Mux(me.fresh == highest, free, me.fresh))
            p.count_round()
            p.set(highest, highest - 1)
            reducing.again(highest > 2)
        self.send(p, vertices, tree.count, lambda vertex: {"value": vertex.color})


def _neither(a: Value, b: Value) -> Value:
    """The least colour that is neither of two."""
    has_0, has_1 = (a == 0) | (b == 0), (a == 1) | (b == 1)
    return Cat(has_0 & ~has_1, has_0 & has_1)


class TreeShapes(_TreeLabels):
    """Canonical labels: two vertices get one label exactly if their subtrees are isomorphic.

    It is tree contraction whose rake sorts the children's labels, as RMM describe after Miller and
    Reif. A label is never a hash: it names a pair of earlier labels, and pairs are compared whole.
    """

    parameters = _only("shape")

    def __init__(self, *, size: int, lanes: int = 4, op: str = "shape") -> None:
        self.check(size=size, lanes=lanes, op=op)
        doc = "the smallest vertex whose subtree has the same shape"
        self._setup(Field("value", bits_for_index(size), doc))

    def round_bound(self) -> int:
        return contraction_rounds(self.size) + 1

    def program(self, p: Lane) -> None:
        shapes = Shapes(self._receive(p, **Shapes.columns(self.size)))
        shapes.find(most=self.round_bound())
        tree = shapes.tree
        self.send(p, tree.vertices, tree.count, lambda vertex: {"value": vertex.word})
