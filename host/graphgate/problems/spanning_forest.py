"""Spanning forests."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.models.components import component_labels
from graphgate_sim.models.properties import has_cycle

from ..inputs.graph import SimpleGraph
from ..support.errors import Mismatch
from ..support.wording import counted, listed
from .base import GraphProblem, Marks, Result, expect_equal
from .min_forest import Edges, unpack_forest


@dataclass(frozen=True)
class SpanningForest(Result):
    edges: list[tuple[Hashable, Hashable]]

    def to_json(self) -> dict[str, Any]:
        return {"edges": [[str(u), str(v)] for u, v in self.edges]}

    def lines(self) -> list[str]:
        head = f"a spanning forest of {counted(len(self.edges), 'edge')}"
        return [head, *(f"  {listed(edge)}" for edge in self.edges)]

    def marks(self) -> Marks:
        return Marks(edges=self.edges)


class SpanningForestProblem(GraphProblem[Edges]):
    name = "spanning-forest"
    summary = "a spanning tree of each component"

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> Edges:
        return unpack_forest(core, instance, beats)

    def check(self, core: Core, instance: SimpleGraph, answer: Edges) -> None:
        for edge in sorted(set(answer).difference(instance.edges)):
            raise Mismatch(f"the forest has the edge {edge}, and the graph does not")
        if has_cycle(core.size, answer):
            raise Mismatch("the forest has a cycle")
        trees, components = (component_labels(core.size, e) for e in (answer, instance.edges))
        expect_equal("the tree of vertex", trees, components)

    def result(
        self, core: Core, instance: SimpleGraph, answer: Edges, options: Mapping[str, Any]
    ) -> SpanningForest:
        return SpanningForest([(instance.names[u], instance.names[v]) for u, v in answer])


SPANNING_FOREST = SpanningForestProblem()
