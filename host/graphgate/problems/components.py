"""Connected components."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.models.components import component_labels

from ..inputs.graph import SimpleGraph
from ..support.wording import counted, listed
from .base import GraphProblem, Marks, Result, expect_equal
from .values import from_beats, in_beats


@dataclass(frozen=True)
class Components(Result):
    """The vertices of each component; the components are in the order of their first vertices."""

    components: list[list[Hashable]]

    def to_json(self) -> dict[str, Any]:
        return {"components": [[str(v) for v in members] for members in self.components]}

    def lines(self) -> list[str]:
        rows = [f"  {k}: {listed(members)}" for k, members in enumerate(self.components, 1)]
        return [counted(len(self.components), "component"), *rows]

    def marks(self) -> Marks:
        return Marks(groups=self.components)


class ComponentsProblem(GraphProblem[list[int]]):
    name = "components"
    summary = "the connected components of a graph"

    def model(self, size: int, edges: list[tuple[int, int]]) -> list[int]:
        return component_labels(size, edges)

    def model_packet(self, core: Core, instance: SimpleGraph) -> list[int]:
        return in_beats(core, self.model(self._answered(core, instance), instance.edges))

    def _answered(self, core: Core, instance: SimpleGraph) -> int:
        """The vertices that get a label: the input's own where the packet states them."""
        stated = any(field.name == "last_vertex" for field in core.input_format.fields)
        return max(1, instance.vertex_count) if stated else core.size

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> list[int]:
        return from_beats(core, beats, self._answered(core, instance))

    def check(self, core: Core, instance: SimpleGraph, answer: list[int]) -> None:
        expect_equal("the label of vertex", answer, self.model(len(answer), instance.edges))

    def result(
        self, core: Core, instance: SimpleGraph, answer: list[int], options: Mapping[str, Any]
    ) -> Components:
        groups: dict[int, list[Hashable]] = {}
        for name, label in zip(instance.names, answer, strict=False):
            groups.setdefault(label, []).append(name)
        return Components(list(groups.values()))


COMPONENTS = ComponentsProblem()
