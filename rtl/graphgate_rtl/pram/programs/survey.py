"""The further algorithms for connected components that Liu and Tarjan 5 survey."""

from typing import Any

from amaranth import Mux, Value

from ...params import bits_for_index
from ..core import log2_up
from ..lane import Lane, Loop
from .components import ComponentsCore
from .edges import Forest


def _least(p: Lane, a: Value, b: Value) -> Value:
    return p.keep(Mux(a < b, a, b))


class _Surveyed(ComponentsCore):
    """A subclass writes one `round`, and calls `again` on its loop if another is needed."""

    def __init__(self, *, size: int, edges: int | None = None, lanes: int = 4) -> None:
        self._setup(size=size, edges=edges, lanes=lanes)

    def round_bound(self) -> int:
        """Every round but the last lowers some parent, and that of v can fall v times."""
        return self.size * (self.size - 1) // 2 + 1

    def _start(self, p: Lane) -> Forest:
        """`new` is the paper's v.n. Its top bit stands for infinity."""
        return self.receive_edges(p, new=bits_for_index(self.size) + 1)

    def round(self, forest: Forest, rounds: Loop) -> None:
        raise NotImplementedError

    def program(self, p: Lane) -> None:
        forest = self._start(p)
        with p.loop(most=self.round_bound()) as rounds:
            self.round(forest, rounds)
            p.count_round()
        self._answer(forest)


class Hirschberg(_Surveyed):
    """Connected components by the algorithm of Hirschberg, Chandra and Sarwate.

    In a round every tree takes the least neighbouring tree as its parent, even a larger one. Of two
    that took each other, the smaller is a root again. Then shortcuts flatten the trees, of which
    there are at most half as many as before.
    """

    def round_bound(self) -> int:
        return self.size.bit_length()

    def round(self, forest: Forest, rounds: Loop) -> None:
        p, vertices, infinity = forest.p, forest.vertices, 1 << log2_up(self.size)
        p.phase("connect")
        with forest.each_vertex() as v:
            vertices.write(v, new=infinity)
        with forest.each_edge() as e:
            a, b = forest.parents(forest.edges.read(e))
            with p.when_any(a != b):
                vertices.lower(a, new=b)
                vertices.lower(b, new=a)
                rounds.again()
        p.phase("clean up")
        with forest.each_vertex() as v:
            new = vertices.read(v).new
            with p.when(new != infinity):
                is_root_again = (vertices.read(new).new == v) & (new > v)
                vertices.write(v, parent=Mux(is_root_again, v, new))
        forest.flatten()


def _remember_parents(forest: Forest) -> None:
    """v.o = v.p and v.n = v.p"""
    forest.p.phase("connect")
    with forest.each_vertex() as v:
        parent = forest.vertices.read(v).parent
        forest.vertices.write(v, old=parent, new=parent)


class AlgorithmSRT(_Surveyed):
    """Connected components by the algorithm of Stergiou, Rughwani and Tsioutsiouliklis.

    Each vertex finds the least parent among its neighbours', and offers it to its old parent. Then
    it takes the old parent of that one, if that is less than its own.
    """

    def round(self, forest: Forest, rounds: Loop) -> None:
        p, vertices = forest.p, forest.vertices
        _remember_parents(forest)
        with forest.each_edge() as e:
            edge = forest.edges.read(e)
            a, b = forest.parents(edge)
            with p.when_any(a != b):
                vertices.lower(p.keep(Mux(a > b, edge.u, edge.v)), new=_least(p, a, b))
        p.phase("offer")
        with forest.each_vertex() as v:
            me = vertices.read(v)
            vertices.lower(me.old, parent=me.new)
        p.phase("shortcut")
        with forest.each_vertex() as v:
            me = vertices.read(v)
            parent = _least(p, me.parent, vertices.read(me.new).old)
            vertices.write(v, parent=parent)
            rounds.again(parent != me.old)


class AlgorithmH(_Surveyed):
    """Connected components by Liu and Tarjan's algorithm H.

    It is algorithm P with a hybrid shortcut: a vertex takes the least of its new parent, and of the
    new parents of its old and its new one.
    """

    def round(self, forest: Forest, rounds: Loop) -> None:
        p, vertices = forest.p, forest.vertices
        _remember_parents(forest)
        with forest.each_edge() as e:
            a, b = forest.parents(forest.edges.read(e))
            with p.when_any(a != b):
                vertices.lower(p.keep(Mux(a > b, a, b)), new=_least(p, a, b))
        p.phase("shortcut")
        with forest.each_vertex() as v:
            me = vertices.read(v)
            above = _least(p, vertices.read(me.old).new, vertices.read(me.new).new)
            parent = _least(p, me.new, above)  # v.n is never above v.p
            vertices.write(v, parent=parent)
            rounds.again(parent != me.old)


class _OnArcs(_Surveyed):
    """An edge's record holds `ARCS`, each a pair of columns. A loop is no arc.

    The paper deletes the arc (v, v.p), and adds an arc for each v that is not a root. Here the
    new arc takes the place of the deleted one, so the table never grows. In AA that is the same.
    In B such a v has the arc at least in every second round, and adds none in the others.
    """

    ARCS: tuple[tuple[str, str], ...]

    def round_bound(self) -> int:
        """The paper proves O(log^2 size), with no constant. A round may change only arcs."""
        return 2 * super().round_bound()

    def arcs(self, record: Any) -> list[tuple[Value, Value]]:
        return [(record[tail], record[head]) for tail, head in self.ARCS]

    def altered(self, forest: Forest, v: Value, w: Value, parent: Value) -> tuple[Value, Value]:
        """What takes the place of the arc (v, w), where `parent` is v's."""
        raise NotImplementedError

    def is_final(self, forest: Forest, v: Value, w: Value) -> Value:
        raise NotImplementedError

    def round(self, forest: Forest, rounds: Loop) -> None:
        p, vertices, edges = forest.p, forest.vertices, forest.edges
        p.phase("connect")
        with forest.each_edge() as e:
            for v, w in self.arcs(edges.read(e)):
                with p.when(v > w):
                    vertices.lower(v, parent=w)
        p.phase("alter")
        with forest.each_edge() as e:
            for names, (v, w) in zip(self.ARCS, self.arcs(edges.read(e)), strict=True):
                with p.when(v != w):
                    new = self.altered(forest, v, w, vertices.read(v).parent)
                    edges.write(e, **dict(zip(names, new, strict=True)))
        p.phase("test")
        with forest.each_edge() as e:
            for v, w in self.arcs(edges.read(e)):
                with p.when(v != w):
                    rounds.again(~self.is_final(forest, v, w))


class AlgorithmB(_OnArcs):
    """Connected components by Burkhardt's algorithm, as Liu and Tarjan's algorithm B states it.

    An edge is two opposite arcs. Each vertex takes the least head of its arcs as its parent. Then
    an arc (v, w) becomes (w, v.p), and each vertex that is not a root adds the arc (v.p, v).
    """

    ARCS = (("u", "v"), ("back_u", "back_v"))

    def _start(self, p: Lane) -> Forest:
        back = dict.fromkeys(self.ARCS[1], bits_for_index(self.size))
        edges = self.store_edges(p, columns=back)
        with edges.each() as e:
            edge = edges.table.read(e)
            edges.table.write(e, back_u=edge.v, back_v=edge.u)
        return Forest.of_singletons(edges, self.size)

    def altered(self, forest: Forest, v: Value, w: Value, parent: Value) -> tuple[Value, Value]:
        return w, Mux(parent != w, parent, v)

    def is_final(self, forest: Forest, v: Value, w: Value) -> Value:
        a, b = (forest.vertices.read(end).parent for end in (v, w))
        return (a == b) & ((a == v) | (a == w))


class AlgorithmAA(_OnArcs):
    """Connected components by Liu and Tarjan's algorithm AA, with asymmetric alteration.

    An edge is one arc, to its smaller end. Each vertex takes the least head of its arcs as its
    parent. Then an arc (v, w) becomes (w, v.p), and each vertex that is not a root adds (v, v.p.p).
    """

    ARCS = (("v", "u"),)

    def _start(self, p: Lane) -> Forest:
        return Forest.of_singletons(self.store_edges(p, ordered=True), self.size)

    def altered(self, forest: Forest, v: Value, w: Value, parent: Value) -> tuple[Value, Value]:
        grandparent, stays = forest.vertices.read(parent).parent, parent != w
        return Mux(stays, w, v), Mux(stays, parent, grandparent)

    def is_final(self, forest: Forest, v: Value, w: Value) -> Value:
        return forest.vertices.read(v).parent == w
