"""Shortest paths between all pairs of vertices."""

import math
import random
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from graphgate_rtl.core import Core
from graphgate_rtl.matrix.warshall import WIDEST_DISTANCE
from graphgate_sim.models.paths import distances

from ..inputs.graph import SimpleGraph, samples
from ..readers.graph import Weight
from ..support.errors import InputError
from ..support.wording import counted, shown
from .base import Marks, Result, expect_beats, expect_equal, refuse_weights
from .strong import DirectedProblem
from .units import like, refuse_too_fine, whole_multiples


def in_units(graph: SimpleGraph) -> tuple[list[int], Fraction]:
    """The weights as whole multiples of a unit, and that unit."""
    return whole_multiples(graph.weights)


def arcs_of(graph: SimpleGraph) -> list[tuple[int, int, int]]:
    """Each arc with its length in units."""
    return [(u, v, w) for (u, v), w in zip(graph.edges, in_units(graph)[0], strict=True)]


def longest_possible(graph: SimpleGraph) -> int:
    """A bound on every distance, in units: a path leaves each vertex but one, by one arc."""
    heaviest = [0] * graph.vertex_count
    for u, _, length in arcs_of(graph):
        heaviest[u] = max(heaviest[u], length)
    return sum(heaviest) - min(heaviest, default=0)


@dataclass(frozen=True)
class ShortestPaths(Result):
    """From each vertex, the distance to each vertex that it reaches."""

    distances: dict[Hashable, dict[Hashable, Weight]]

    def to_json(self) -> dict[str, Any]:
        table = self.distances.items()
        return {"distances": {str(u): {str(v): d for v, d in row.items()} for u, row in table}}

    def _farthest(self) -> tuple[Hashable, Hashable, Weight]:
        pairs = ((u, v, d) for u, row in self.distances.items() for v, d in row.items())
        return max(pairs, key=lambda pair: (pair[2], pair[0] != pair[1]))

    def lines(self) -> list[str]:
        pairs = sum(len(row) - 1 for row in self.distances.values())
        head = counted(pairs, "distance")
        if pairs:
            u, v, distance = self._farthest()
            head += f"; the longest is {distance}, from {shown(u)} to {shown(v)}"
        return [
            head,
            *(
                f"  {shown(u)}: " + ", ".join(f"{shown(v)} {d}" for v, d in row.items())
                for u, row in self.distances.items()
            ),
        ]

    def marks(self) -> Marks:
        """The distances from the start of the longest one."""
        if not self.distances:
            return Marks()
        source, target, _ = self._farthest()
        return Marks(groups=[[source]], ringed=[source, target], values=self.distances[source])


class ShortestPathsProblem(DirectedProblem[list[int]]):
    name = "shortest-paths"
    summary = "the distance from each vertex of a directed graph to each that it reaches"
    weighted = True

    def prepare(self, data: Any, options: Mapping[str, Any]) -> SimpleGraph:
        return self.with_lengths(data, options, self.name)

    def with_lengths(self, data: Any, options: Mapping[str, Any], problem: str) -> SimpleGraph:
        """The graph, if its weights can be added exactly."""
        graph = super().prepare(data, options)
        # A negative loop counts too: it would make distances fall without end.
        needs = f"{problem} needs finite weights that are not negative"
        refuse_weights(
            data, lambda weight, loop: weight < 0 or not (loop or weight < math.inf), needs
        )
        bits = max(in_units(graph)[0], default=0).bit_length()
        refuse_too_fine(data.origin, graph.weights, bits)
        return graph

    def sample(
        self, core: Core, rng: random.Random, size: int, edges: samples.Edges
    ) -> SimpleGraph:
        """With weights so small that no distance overflows, so large that most do, or between."""
        limit = 1 << core.params["width"]
        levels = rng.choice((2, max(2, limit // size), max(2, limit // 2), limit))
        weights = [rng.randrange(levels) for _ in edges]
        return SimpleGraph.numbered(size, edges, weights, directed=True)

    def model_packet(self, core: Core, instance: SimpleGraph) -> list[int]:
        most = (1 << core.params["width"]) - 1
        return [
            core.output_format.pack(
                known=sum(1 << v for v, distance in row.items() if distance <= most),
                far=sum(1 << v for v, distance in row.items() if distance > most),
                distances=[min(row.get(v, most), most) for v in range(core.size)],
            )
            for row in distances(core.size, arcs_of(instance))
        ]

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> list[int]:
        expect_beats(beats, core.size)
        return beats

    def check(self, core: Core, instance: SimpleGraph, answer: list[int]) -> None:
        model = self.model_packet(core, instance)
        expect_equal("the row of vertex", list(map(hex, answer)), list(map(hex, model)))

    def result(
        self, core: Core, instance: SimpleGraph, answer: list[int], options: Mapping[str, Any]
    ) -> ShortestPaths:
        form, names = core.output_format, instance.names
        unit = in_units(instance)[1]
        number = like(instance.weights)
        table: dict[Hashable, dict[Hashable, Weight]] = {}
        for u, beat in zip(names, answer, strict=False):
            if far := form.get(beat, "far"):
                raise InputError(too_far(core, instance, u, names[far.bit_length() - 1]))
            known, row = form.get(beat, "known"), form.get_array(beat, "distances")
            table[u] = {v: number(row[k] * unit) for k, v in enumerate(names) if known >> k & 1}
        return ShortestPaths(table)


def too_far(core: Core, graph: SimpleGraph, u: Hashable, v: Hashable) -> str:
    width, enough = core.params["width"], longest_possible(graph).bit_length()
    advice = f"--width {enough} is enough"
    if enough > WIDEST_DISTANCE:
        advice = f"the widest core has {WIDEST_DISTANCE}, so round the weights to fewer digits"
    return f"the distance from {shown(u)} to {shown(v)} needs more than {width} bits; {advice}"


SHORTEST_PATHS = ShortestPathsProblem()
