"""Strong components."""

import random
from collections.abc import Iterator

from graphgate_rtl.core import Core
from graphgate_sim.models.strong import strong_labels

from ..inputs.graph import SimpleGraph, samples
from .base import AnswerT, GraphProblem
from .components import ComponentsProblem


class DirectedProblem(GraphProblem[AnswerT]):
    """A problem on a directed graph, with the hard cases that direction adds."""

    directed = True

    def cases(self, core: Core, rng: random.Random) -> Iterator[tuple[str, SimpleGraph]]:
        size = core.size
        order = rng.sample(range(size), size)
        rings = [order[k : k + 3] for k in range(0, size, 3)]
        linked = samples.path(order) + [(ring[-1], ring[0]) for ring in rings]
        crossing = [arc for arc in ((0, 1), (0, 2), (1, 0), (2, 1)) if max(arc) < size]
        yield "chain of rings", self.sample(core, rng, size, linked)
        yield "cross edge into an open component", self.sample(core, rng, size, crossing)
        yield "two arcs a vertex", self.sample(core, rng, size, samples.random_graph(size, rng, 2))
        yield from super().cases(core, rng)


class StrongProblem(DirectedProblem[list[int]], ComponentsProblem):
    name = "strong"
    summary = "the strong components of a directed graph"

    def model(self, size: int, edges: list[tuple[int, int]]) -> list[int]:
        return strong_labels(size, edges)


STRONG = StrongProblem()
