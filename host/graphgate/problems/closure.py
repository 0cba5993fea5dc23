"""The transitive closure."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.models.paths import reachable

from ..inputs.graph import SimpleGraph
from ..support.wording import counted, listed, shown
from .base import Marks, Result, expect_equal
from .strong import DirectedProblem
from .values import from_beats, in_beats


@dataclass(frozen=True)
class Closure(Result):
    """The vertices that each vertex reaches, itself included."""

    reaches: dict[Hashable, list[Hashable]]

    def to_json(self) -> dict[str, Any]:
        return {"reaches": {str(u): list(map(str, row)) for u, row in self.reaches.items()}}

    def lines(self) -> list[str]:
        pairs = sum(len(row) - 1 for row in self.reaches.values())
        rows = (f"  {shown(u)}: {listed(row)}" for u, row in self.reaches.items())
        return [f"a path joins {counted(pairs, 'ordered pair')} of vertices", *rows]

    def marks(self) -> Marks:
        """Vertices that reach the same ones share a colour, and each shows how many those are."""
        alike: dict[tuple[Hashable, ...], list[Hashable]] = {}
        for u, row in self.reaches.items():
            alike.setdefault(tuple(row), []).append(u)
        counts = {u: len(row) for u, row in self.reaches.items()}
        return Marks(groups=list(alike.values()), values=counts)


class ClosureProblem(DirectedProblem[list[int]]):
    name = "closure"
    summary = "the vertices that each vertex of a directed graph reaches"

    def _rows(self, core: Core, instance: SimpleGraph) -> list[int]:
        return [sum(1 << v for v in row) for row in reachable(core.size, instance.edges)]

    def model_packet(self, core: Core, instance: SimpleGraph) -> list[int]:
        return in_beats(core, self._rows(core, instance))

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> list[int]:
        return from_beats(core, beats, core.size)

    def check(self, core: Core, instance: SimpleGraph, answer: list[int]) -> None:
        expect_equal("the row of vertex", answer, self._rows(core, instance))

    def result(
        self, core: Core, instance: SimpleGraph, answer: list[int], options: Mapping[str, Any]
    ) -> Closure:
        names = instance.names
        rows = zip(names, answer, strict=False)
        return Closure(
            {u: [name for v, name in enumerate(names) if row >> v & 1] for u, row in rows}
        )


CLOSURE = ClosureProblem()
