"""Minimum spanning forests."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.models.forest import minimum_forest

from ..inputs.graph import SimpleGraph
from ..readers.graph import Weight
from ..support.errors import InputError, Mismatch
from ..support.wording import counted, listed
from .base import GraphProblem, Marks, Result, expect_beats, expect_equal, refuse_weights

Edge = tuple[int, int]
Edges = list[Edge]


@dataclass(frozen=True)
class MinForest(Result):
    """The forest's edges with the weights that they came with, and the sum of those."""

    edges: list[tuple[Hashable, Hashable, Weight]]
    weight: Weight

    def to_json(self) -> dict[str, Any]:
        return {"edges": [[str(u), str(v), w] for u, v, w in self.edges], "weight": self.weight}

    def lines(self) -> list[str]:
        total = f"{self.weight:.15g}" if isinstance(self.weight, float) else self.weight
        head = f"a minimum forest of {counted(len(self.edges), 'edge')}, weight {total}"
        return [head, *(f"  {listed((u, v))} {w}" for u, v, w in self.edges)]

    def marks(self) -> Marks:
        return Marks(edges=[(u, v) for u, v, _ in self.edges])


def unpack_forest(core: Core, instance: SimpleGraph, beats: list[int]) -> Edges:
    """The edges in an answer, sorted, each with its smaller endpoint first."""
    if any(field.name == "places" for field in core.output_format.fields):
        return sorted(_edges_at_places(core, instance, beats))
    expect_beats(beats, core.size)
    get = core.output_format.get
    ends = [(get(beat, "u"), get(beat, "v")) for beat in beats if get(beat, "present")]
    return sorted((min(pair), max(pair)) for pair in ends)


def _edges_at_places(core: Core, instance: SimpleGraph, beats: list[int]) -> Iterator[Edge]:
    expect_beats(beats, -(-max(1, instance.vertex_count) // core.params["lanes"]))
    get = core.output_format.get_array
    for beat in beats:
        for is_present, place in zip(get(beat, "present"), get(beat, "places"), strict=True):
            if place >= (instance.edge_count if is_present else 1):
                raise Mismatch(f"the answer has the place {place}, and no edge for it")
            if is_present:
                yield instance.edges[place]


def _total(weights: list[Weight]) -> Weight:
    if all(isinstance(weight, int) for weight in weights):
        return sum(weights)
    try:
        return math.fsum(weights)
    except OverflowError:
        raise InputError("the forest's weight is too large for a floating-point number") from None


class MinForestProblem(GraphProblem[Edges]):
    name = "min-forest"
    summary = "a minimum spanning forest"
    weighted = True

    def prepare(self, data: Any, options: Mapping[str, Any]) -> SimpleGraph:
        graph = super().prepare(data, options)
        needs = f"{self.name} needs finite weights"
        refuse_weights(data, lambda weight, loop: not (loop or abs(weight) < math.inf), needs)
        return graph

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> Edges:
        return unpack_forest(core, instance, beats)

    def check(self, core: Core, instance: SimpleGraph, answer: Edges) -> None:
        ranked = [(u, v, rank) for (u, v), rank in zip(instance.edges, instance.ranks, strict=True)]
        expect_equal("forest edge", answer, minimum_forest(core.size, ranked))

    def result(
        self, core: Core, instance: SimpleGraph, answer: Edges, options: Mapping[str, Any]
    ) -> MinForest:
        weight, names = dict(zip(instance.edges, instance.weights, strict=True)), instance.names
        edges = [(names[u], names[v], weight[u, v]) for u, v in answer]
        return MinForest(edges, _total([weight[edge] for edge in answer]))


MIN_FOREST = MinForestProblem()
