"""Maximal independent sets."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.models.coloring import independent_set_fault

from ..inputs.graph import SimpleGraph
from ..support.errors import Mismatch
from ..support.wording import counted, listed
from .base import GraphProblem, Marks, Result, expect_beats


@dataclass(frozen=True)
class IndependentSet(Result):
    """No two `members` are adjacent, and every other vertex is adjacent to one."""

    members: list[Hashable]

    def to_json(self) -> dict[str, Any]:
        return {"members": [str(v) for v in self.members]}

    def lines(self) -> list[str]:
        head = f"a maximal independent set of {counted(len(self.members), 'member')}"
        return [head, f"  {listed(self.members)}"] if self.members else [head]

    def marks(self) -> Marks:
        return Marks(groups=[self.members], ringed=self.members)


class IndependentSetProblem(GraphProblem[list[int]]):
    name = "independent-set"
    summary = "vertices of a graph, no two adjacent, to which no other can be added"

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> list[int]:
        expect_beats(beats, core.size)
        return [core.output_format.get(beat, "member") for beat in beats]

    def check(self, core: Core, instance: SimpleGraph, answer: list[int]) -> None:
        if fault := independent_set_fault(instance.edges, answer):
            raise Mismatch(fault)

    def result(
        self, core: Core, instance: SimpleGraph, answer: list[int], options: Mapping[str, Any]
    ) -> IndependentSet:
        return IndependentSet([name for v, name in enumerate(instance.names) if answer[v]])


INDEPENDENT_SET = IndependentSetProblem()
