"""Connected components of an edge list: Liu and Tarjan's five algorithms, and random mate."""

import math
from typing import ClassVar

from amaranth import Mux

from ...packets import PacketFormat, edge_format, label_format
from ...params import Parameter
from ..core import SEED, log2_up
from ..lane import Lane
from .edges import EdgeCore, Forest


class ComponentsCore(EdgeCore):
    """Grows a tree for each component, and answers with the roots."""

    def _setup(self, **params: int | None) -> None:
        self.check(**params)
        super().__init__(edge_format(self.size), self._answer_format())

    def _answer_format(self) -> PacketFormat:
        return label_format(self.size)

    def round_bound(self) -> int:
        """The most rounds on any graph, with the last one, in which nothing changes."""
        raise NotImplementedError

    def _start(self, p: Lane) -> Forest:
        return self.receive_edges(p)

    def _answer(self, forest: Forest) -> None:
        self.send(forest.p, forest.vertices, self.size, lambda v: {"label": v.parent})


class AlgorithmS(ComponentsCore):
    """Connected components by Liu and Tarjan's algorithm S.

    A round is a parent-connect, and then shortcuts until every tree is flat. Two rounds halve
    the number of trees in a component.
    """

    def __init__(self, *, size: int, edges: int | None = None, lanes: int = 4) -> None:
        self._setup(size=size, edges=edges, lanes=lanes)

    def round_bound(self) -> int:
        return 2 * log2_up(self.size) + 1

    def program(self, p: Lane) -> None:
        forest = self._start(p)
        with p.loop(most=self.round_bound()) as rounds:
            forest.connect(rounds, direct=False, roots=False)
            forest.flatten(ordered=True)
            p.count_round()
        self._answer(forest)


class _FixedShortcuts(ComponentsCore):
    """A round is a connect, `shortcuts` shortcuts and, after a direct connect, an alter."""

    parameters = (*EdgeCore.parameters, Parameter("shortcuts", "the shortcuts in a round", 1, 16))
    _DIRECT: ClassVar[bool]
    _ROOTS: ClassVar[bool]

    def __init__(
        self, *, size: int, edges: int | None = None, lanes: int = 4, shortcuts: int = 1
    ) -> None:
        self._setup(size=size, edges=edges, lanes=lanes, shortcuts=shortcuts)

    def program(self, p: Lane) -> None:
        forest, shortcuts = self._start(p), self.params["shortcuts"]
        done = p.shared("shortcuts", range(shortcuts + 1))
        with p.loop(most=self.round_bound()) as rounds:
            forest.connect(rounds, direct=self._DIRECT, roots=self._ROOTS)
            with p.loop(most=shortcuts) as shortcutting:
                forest.shortcut(rounds, ordered=True)
                shortcutting.again(done != shortcuts - 1)
                p.set(done, Mux(done == shortcuts - 1, 0, done + 1))
            if self._DIRECT:
                forest.alter()
            p.count_round()
        self._answer(forest)

    def _potential_bound(self, period: int) -> int:
        """Lemmas 18 and 23: a tree's potential falls by 2/3 in every `period` rounds."""
        return period + math.floor(period * math.log(1.5 * self.size, 1.5)) + 1


class AlgorithmA(_FixedShortcuts):
    """Connected components by Liu and Tarjan's algorithm A.

    A round is a direct-connect, `shortcuts` shortcuts and an alter. A graph of diameter d takes
    at most d + 2 rounds, and any graph O(log^2 size).
    """

    _DIRECT, _ROOTS = True, False

    def round_bound(self) -> int:
        return self.size + 1


class AlgorithmP(_FixedShortcuts):
    """Connected components by Liu and Tarjan's algorithm P.

    A round is a parent-connect and `shortcuts` shortcuts. It is the simplest of the five, and the
    paper proves no good bound on its rounds.
    """

    _DIRECT, _ROOTS = False, False

    def round_bound(self) -> int:
        """Every round but the last lowers some parent, and that of v can fall v times."""
        return self.size * (self.size - 1) // 2 + 1


class AlgorithmR(_FixedShortcuts):
    """Connected components by Liu and Tarjan's algorithm R.

    A round is a parent-root-connect and `shortcuts` shortcuts. The edges are never written again,
    and O(log size) rounds are enough.
    """

    _DIRECT, _ROOTS = False, True

    def round_bound(self) -> int:
        return self._potential_bound(5)


class AlgorithmRA(_FixedShortcuts):
    """Connected components by Liu and Tarjan's algorithm RA.

    A round is a direct-root-connect, `shortcuts` shortcuts and an alter. O(log size) rounds are
    enough.
    """

    _DIRECT, _ROOTS = True, True

    def round_bound(self) -> int:
        return self._potential_bound(3)


class RandomMateComponents(ComponentsCore):
    """Connected components by Reif's random mate.

    Every tree is a star. In a round each root tosses a coin, a male star hangs itself under a
    female neighbour, and one shortcut makes stars again. At the end each star takes its smallest
    vertex as its label. Should the coins be unlucky for 5 ceil(log2 size) + 5 rounds, the larger
    of two roots counts as the male from then on, which is algorithm S.
    """

    parameters = (*EdgeCore.parameters, SEED)
    _PATIENCE = 5

    def __init__(
        self, *, size: int, edges: int | None = None, lanes: int = 4, seed: int = 0
    ) -> None:
        self._setup(size=size, edges=edges, lanes=lanes, seed=seed)

    def _lucky_rounds(self) -> int:
        return self._PATIENCE * (log2_up(self.size) + 1)

    def round_bound(self) -> int:
        return self._lucky_rounds() + 2 * log2_up(self.size) + 1

    def program(self, p: Lane) -> None:
        forest = self.receive_edges(p, male=1)
        vertices, late = forest.vertices, p.shared("late")
        with p.loop(most=self.round_bound()) as rounds:
            p.phase("mate")
            p.set(late, p.rounds >= self._lucky_rounds())
            with forest.each_vertex() as v:
                vertices.write(v, male=p.toss())
            with forest.each_edge() as e:
                a, b = forest.parents(forest.edges.read(e))
                with p.when_any(a != b):
                    rounds.again()
                    first, second = vertices.read(a), vertices.read(b)
                    hangs = p.keep(Mux(late, a > b, first.male))
                    female = p.wire(Mux(hangs, b, a))
                    lowers = female < Mux(hangs, first.parent, second.parent)
                    with p.when(Mux(late, lowers, first.male != second.male)):
                        vertices.write_least(Mux(hangs, a, b), parent=female)
            forest.flatten(deep=late)
            p.count_round()
        forest.relabel()
        self._answer(forest)
