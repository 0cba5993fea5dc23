"""Shiloach and Vishkin's components, and Awerbuch and Shiloach's, as Liu and Tarjan 5 has them."""

import math

from amaranth import Mux, Value

from ...packets import edge_format, label_format
from ..lane import Lane, Loop
from .edges import EdgeCore, Forest


class ShiloachVishkin(EdgeCore):
    """Connected components by Shiloach and Vishkin's algorithm.

    A round is a shortcut, a connect of roots to smaller parents, a connect of the stagnant roots,
    and another shortcut. A root is stagnant if the first two steps left its tree as it was. Any
    write may win where several meet: here it is that of the earliest edge. At the end each tree
    takes its smallest vertex as its label.
    """

    def __init__(self, *, size: int, edges: int | None = None, lanes: int = 4) -> None:
        self.check(size=size, edges=edges, lanes=lanes)
        super().__init__(edge_format(size), label_format(size))

    def round_bound(self) -> int:
        """After the first round, each takes a third off the summed heights of a component's trees.

        The last round, in which nothing changes, is counted too.
        """
        return math.floor(math.log(self.size, 1.5)) + 2

    def program(self, p: Lane) -> None:
        forest = self.receive_edges(p, stirred=1)
        with p.loop(most=self.round_bound()) as rounds:
            for step in (_shortcut, _connect_to_smaller):
                step(forest)
                _publish(forest, rounds, stirs=True)
            for step in (_connect_stagnant, _shortcut):
                step(forest)
                _publish(forest, rounds, stirs=False)
            p.count_round()
        forest.relabel()
        self.send(p, forest.vertices, self.size, lambda v: {"label": v.parent})


class AwerbuchShiloach(EdgeCore):
    """Connected components by Awerbuch and Shiloach's algorithm.

    In a round the roots of flat trees connect to smaller parents, those that are still flat connect
    to any other, and there is one shortcut. A tree that has just gained a child does not count as
    flat, or two could take each other. At the end each tree takes its smallest vertex as its label.
    """

    def __init__(self, *, size: int, edges: int | None = None, lanes: int = 4) -> None:
        self.check(size=size, edges=edges, lanes=lanes)
        super().__init__(edge_format(size), label_format(size))

    def round_bound(self) -> int:
        """Each round takes a third off the summed heights of a component's trees."""
        return math.floor(math.log(self.size, 1.5)) + 3

    def program(self, p: Lane) -> None:
        forest = self.receive_edges(p, stirred=1)
        with p.loop(most=self.round_bound()) as rounds:
            _stir_grandparents(forest)
            _connect_to_smaller(forest, flat=True)
            _publish(forest, rounds, stirs=True)
            for step in (_connect_stagnant, _shortcut):
                step(forest)
                _publish(forest, rounds, stirs=False)
            p.count_round()
        forest.relabel()
        self.send(p, forest.vertices, self.size, lambda v: {"label": v.parent})


def _stir_grandparents(forest: Forest) -> None:
    """So a root is `stirred` if its tree is not flat."""
    p, vertices = forest.p, forest.vertices
    p.phase("find stars")
    with forest.each_vertex() as v:
        parent = vertices.read(v).old
        grandparent = vertices.read(parent).old
        with p.when(grandparent != parent):
            vertices.write(grandparent, stirred=1)


def _publish(forest: Forest, rounds: Loop, *, stirs: bool) -> None:
    """End a step: each reads the `old` parents and writes `parent`, which is now copied back.

    With `stirs`, a vertex that has gained a child is marked `stirred`; without, the marks are
    wiped. A shortcut that changes a tree gives its root a child, and so does a connect to a flat
    tree. So a root that is not stirred is stagnant.
    """
    p, vertices = forest.p, forest.vertices
    with forest.each_vertex() as v:
        me = vertices.read(v)
        vertices.write(v, old=me.parent, **({} if stirs else {"stirred": 0}))
        with p.when(me.parent != me.old):
            rounds.again()
            if stirs:
                vertices.write(me.parent, stirred=1)


def _shortcut(forest: Forest) -> None:
    vertices = forest.vertices
    forest.p.phase("shortcut")
    with forest.each_vertex() as v:
        vertices.write(v, parent=vertices.read(vertices.read(v).old).old)


def _connect_to_smaller(forest: Forest, *, flat: bool = False) -> None:
    """arb-parent-root-connect. A root that an earlier edge has hooked is its own parent no more.

    With `flat`, it leaves the roots that are `stirred`.
    """
    p, vertices = forest.p, forest.vertices
    p.phase("connect")
    with forest.each_edge() as e:
        a, b = forest.parents(forest.edges.read(e))
        with p.when(a != b):
            less = p.wire(a < b)
            low, high = p.keep(Mux(less, a, b)), p.keep(Mux(less, b, a))
            target = vertices.read(high)
            is_root = target.parent == high
            with p.when(is_root & ~target.stirred if flat else is_root):
                vertices.write(high, parent=low)


def _connect_stagnant(forest: Forest) -> None:
    """stagnant-parent-root-connect. No edge joins two stagnant trees, so this makes no cycle."""
    p, vertices = forest.p, forest.vertices

    def stagnant(v: Value) -> Value:
        record = vertices.read(v)
        return p.wire((record.parent == v) & ~record.stirred)

    p.phase("stagnant")
    with forest.each_edge() as e:
        a, b = forest.parents(forest.edges.read(e))
        with p.when(a != b):
            a_hangs, b_hangs = stagnant(a), stagnant(b)
            with p.when(a_hangs | b_hangs):
                vertices.write(Mux(a_hangs, a, b), parent=Mux(a_hangs, b, a))
