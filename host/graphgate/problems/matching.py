"""Maximum matchings of bipartite graphs."""

import random
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.models.matching import has_augmenting_path
from graphgate_sim.models.properties import depth_parities, sides

from ..inputs.graph import SimpleGraph, samples
from ..support.errors import InputError, Mismatch
from ..support.wording import counted, listed
from .base import GraphProblem, Marks, Result, expect_beats


@dataclass(frozen=True)
class Matching(Result):
    edges: list[tuple[Hashable, Hashable]]
    #: What found the graph's two sides.
    sides_by: str = "hardware"

    def to_json(self) -> dict[str, Any]:
        return {"edges": [[str(u), str(v)] for u, v in self.edges], "sides_by": self.sides_by}

    def lines(self) -> list[str]:
        how = "the hardware found the two sides too, by the depths in a spanning forest"
        head = f"a maximum matching of {counted(len(self.edges), 'edge')} ({how})"
        return [head, *(f"  {listed(edge)}" for edge in self.edges)]

    def marks(self) -> Marks:
        return Marks(edges=self.edges)


class MatchingProblem(GraphProblem[dict[int, int]]):
    name = "matching"
    summary = "a maximum matching of a bipartite graph"

    def prepare(self, data: Any, options: Mapping[str, Any]) -> SimpleGraph:
        """The core refuses an odd cycle too, but cannot say where it is."""
        graph = super().prepare(data, options)
        side = depth_parities(graph.vertex_count, graph.edges)
        for edge in (edge for edge in graph.edges if side[edge[0]] == side[edge[1]]):
            ends = listed(graph.names[end] for end in edge)
            raise InputError(
                f"{data.origin}: matching takes a bipartite graph, and the edge {ends} lies on "
                "an odd cycle (the host checked this, before the core ran)"
            )
        return graph

    def sample(
        self, core: Core, rng: random.Random, size: int, edges: samples.Edges
    ) -> SimpleGraph:
        """Those of `edges` that cross between two sides: random ones, or as in a search."""
        side = depth_parities(size, edges)
        if sides(size, edges) is None and rng.getrandbits(1):
            side = [rng.getrandbits(1) for _ in side]
        return super().sample(core, rng, size, [(u, v) for u, v in edges if side[u] != side[v]])

    def every_case(self, core: Core, size: int) -> Iterator[SimpleGraph]:
        every = samples.every_graph(size, directed=False)
        return (SimpleGraph.numbered(size, each) for each in every if sides(size, each) is not None)

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> dict[int, int]:
        expect_beats(beats, core.size)
        get = core.output_format.get
        return {v: get(beat, "mate") for v, beat in enumerate(beats) if get(beat, "present")}

    def check(self, core: Core, instance: SimpleGraph, answer: dict[int, int]) -> None:
        edges = set(instance.edges)
        for u, v in answer.items():
            if answer.get(v) != u:
                raise Mismatch(f"{u} is matched with {v}, and {v} is not with {u}")
            if (min(u, v), max(u, v)) not in edges:
                raise Mismatch(f"the matching has the edge {u, v}, and the graph does not")
        if has_augmenting_path(depth_parities(core.size, instance.edges), instance.edges, answer):
            raise Mismatch("the model finds a larger matching")

    def result(
        self, core: Core, instance: SimpleGraph, answer: dict[int, int], options: Mapping[str, Any]
    ) -> Matching:
        return Matching(
            [(instance.names[u], instance.names[v]) for u, v in answer.items() if u < v]
        )


MATCHING = MatchingProblem()
