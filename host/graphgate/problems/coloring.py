"""Proper colourings of a graph's vertices."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.models.coloring import coloring_fault

from ..inputs.graph import SimpleGraph
from ..support.errors import Mismatch
from ..support.wording import counted, listed
from .base import GraphProblem, Marks, Result, expect_beats


@dataclass(frozen=True)
class Coloring(Result):
    """Adjacent vertices have different `colors`, and none has one above its degree."""

    colors: dict[Hashable, int]

    def to_json(self) -> dict[str, Any]:
        return {"colors": {str(v): color for v, color in self.colors.items()}}

    def _classes(self) -> dict[int, list[Hashable]]:
        classes: dict[int, list[Hashable]] = {}
        for v, color in self.colors.items():
            classes.setdefault(color, []).append(v)
        return dict(sorted(classes.items()))

    def lines(self) -> list[str]:
        classes = self._classes()
        rows = [f"  colour {color}: {listed(members)}" for color, members in classes.items()]
        return [f"a colouring with {counted(len(classes), 'colour')}", *rows]

    def marks(self) -> Marks:
        return Marks(groups=list(self._classes().values()), values=self.colors)


class ColoringProblem(GraphProblem[list[int]]):
    name = "coloring"
    summary = "a colour for each vertex, unlike its neighbours' and at most its degree"

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> list[int]:
        expect_beats(beats, core.size)
        return [core.output_format.get(beat, "color") for beat in beats]

    def check(self, core: Core, instance: SimpleGraph, answer: list[int]) -> None:
        if fault := coloring_fault(instance.edges, answer):
            raise Mismatch(fault)

    def result(
        self, core: Core, instance: SimpleGraph, answer: list[int], options: Mapping[str, Any]
    ) -> Coloring:
        return Coloring(dict(zip(instance.names, answer, strict=False)))


COLORING = ColoringProblem()
