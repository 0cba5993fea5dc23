"""Distances from one vertex."""

import math
import random
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from graphgate_rtl.core import Core
from graphgate_sim.models.paths import distances_from

from ..inputs.graph import GraphKind, SimpleGraph, samples
from ..inputs.kind import Kind, Option
from ..inputs.names import Numbers
from ..readers.graph import Weight
from ..support.errors import InputError
from ..support.wording import counted, shown
from .base import Marks, Result, expect_beats, expect_equal
from .paths import SHORTEST_PATHS, arcs_of, in_units, too_far
from .strong import DirectedProblem
from .units import like
from .values import value_lines


class _SourceKind(GraphKind):
    options = (  # type: ignore[assignment]
        *GraphKind.options,
        Option("source", "for distances: the vertex that they are from", "V"),
    )


@dataclass
class GraphWithSource(SimpleGraph):
    source: int = 0


@dataclass(frozen=True)
class Distances(Result):
    """The distance from `source` to each vertex that it reaches."""

    source: Hashable
    distances: dict[Hashable, Weight]

    def to_json(self) -> dict[str, Any]:
        distances = {str(v): distance for v, distance in self.distances.items()}
        return {"source": str(self.source), "distances": distances}

    def lines(self) -> list[str]:
        farthest = max(self.distances, key=self.distances.__getitem__)
        reached = counted(len(self.distances), "vertex", "vertices")
        head = f"{shown(self.source)} reaches {reached}; the farthest is {shown(farthest)}"
        return [f"{head}, at {self.distances[farthest]}", *value_lines(self.distances)]

    def marks(self) -> Marks:
        return Marks(ringed=[self.source], values=self.distances)


class DistancesProblem(DirectedProblem[list[int]]):
    name = "distances"
    summary = "the distance from one vertex of a directed graph to each that it reaches"
    weighted = True
    input_kind: ClassVar[Kind] = _SourceKind()

    def prepare(self, data: Any, options: Mapping[str, Any]) -> GraphWithSource:
        if "source" not in options:
            raise InputError("distances needs --source V, the vertex that they are from")
        graph = SHORTEST_PATHS.with_lengths(data, options, self.name)
        source = Numbers(graph.names).find(options["source"])
        if source is None:
            raise InputError(f"{data.origin}: there is no vertex {shown(options['source'])}")
        return GraphWithSource(graph.names, graph.edges, graph.weights, True, graph.notes, source)

    def sample(
        self, core: Core, rng: random.Random, size: int, edges: samples.Edges
    ) -> GraphWithSource:
        graph = SHORTEST_PATHS.sample(core, rng, size, edges[: core.params["edges"] - 1])
        source = rng.choice([rng.randrange(size or 1), *(u for u, _ in graph.edges[:3])])
        return GraphWithSource(range(size or 1), graph.edges, graph.weights, True, [], source)

    def model_packet(self, core: Core, instance: Any) -> list[int]:
        found = distances_from(core.size, arcs_of(instance), instance.source)
        most = (1 << core.params["width"]) - 1
        return [
            core.output_format.pack(
                distance=min(found.get(v, most), most),
                known=found.get(v, math.inf) <= most,
                far=found.get(v, 0) > most,
            )
            for v in range(core.size)
        ]

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> list[int]:
        expect_beats(beats, core.size)
        return beats

    def check(self, core: Core, instance: SimpleGraph, answer: list[int]) -> None:
        model = self.model_packet(core, instance)
        expect_equal("the beat of vertex", list(map(hex, answer)), list(map(hex, model)))

    def result(
        self, core: Core, instance: Any, answer: list[int], options: Mapping[str, Any]
    ) -> Distances:
        get, source = core.output_format.get, instance.names[instance.source]
        unit, number, found = in_units(instance)[1], like(instance.weights), {}
        for name, beat in zip(instance.names, answer, strict=False):
            if get(beat, "far"):
                raise InputError(too_far(core, instance, source, name))
            if get(beat, "known"):
                found[name] = number(get(beat, "distance") * unit)
        return Distances(source, found)


DISTANCES = DistancesProblem()
