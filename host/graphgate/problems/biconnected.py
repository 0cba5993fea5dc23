"""Biconnected components."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphgate_rtl.core import Core
from graphgate_sim.models.blocks import blocks

from ..inputs.graph import SimpleGraph
from ..support.errors import Mismatch
from ..support.wording import counted, listed
from .base import GraphProblem, Marks, Result, expect_beats, expect_equal


@dataclass(frozen=True)
class Blocks(Result):
    """A bridge is a block, and a lone vertex is not."""

    blocks: list[list[Hashable]]
    articulation_points: list[Hashable]
    bridges: list[tuple[Hashable, Hashable]]

    def to_json(self) -> dict[str, Any]:
        return {
            "blocks": [[str(v) for v in block] for block in self.blocks],
            "articulation_points": [str(v) for v in self.articulation_points],
            "bridges": [[str(u), str(v)] for u, v in self.bridges],
        }

    def lines(self) -> list[str]:
        counts = (
            counted(len(self.blocks), "block"),
            counted(len(self.articulation_points), "articulation point"),
            counted(len(self.bridges), "bridge"),
        )
        lines = [", ".join(counts)]
        if self.articulation_points:
            lines.append(f"  articulation points: {listed(self.articulation_points)}")
        for k, block in enumerate(self.blocks, 1):
            lines.append(f"  {k}: {listed(block)}{' (a bridge)' if len(block) == 2 else ''}")
        return lines

    def marks(self) -> Marks:
        return Marks(groups=self.blocks, edges=self.bridges, ringed=self.articulation_points)


class _Answer(NamedTuple):
    blocks: list[list[int]]
    cuts: list[int]
    bridges: list[tuple[int, int]]
    tree: list[tuple[int, int]]


class BiconnectedProblem(GraphProblem[_Answer]):
    name = "biconnected"
    summary = "the blocks, articulation points and bridges of a graph"

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> _Answer:
        expect_beats(beats, core.size)
        get = core.output_format.get
        labelled: dict[int, set[int]] = {}
        tree, bridges = [], []
        for v, beat in enumerate(beats):
            edge = (min(v, get(beat, "parent")), max(v, get(beat, "parent")))
            if get(beat, "present"):
                labelled.setdefault(get(beat, "block"), set()).update(edge)
                tree.append(edge)
            if get(beat, "bridge"):
                bridges.append(edge)
        cuts = [v for v, beat in enumerate(beats) if get(beat, "cut")]
        return _Answer(sorted(map(sorted, labelled.values())), cuts, sorted(bridges), tree)

    def check(self, core: Core, instance: SimpleGraph, answer: _Answer) -> None:
        for edge in sorted(set(answer.tree).difference(instance.edges)):
            raise Mismatch(f"the forest has the edge {edge}, and the graph does not")
        model = blocks(core.size, instance.edges)
        shared = Counter(v for block in model for v in block)
        expect_equal("block", answer.blocks, model)
        expect_equal("articulation point", answer.cuts, sorted(v for v in shared if shared[v] > 1))
        expect_equal("bridge", answer.bridges, [tuple(b) for b in model if len(b) == 2])

    def result(
        self, core: Core, instance: SimpleGraph, answer: _Answer, options: Mapping[str, Any]
    ) -> Blocks:
        names = instance.names
        return Blocks(
            [[names[v] for v in block] for block in answer.blocks],
            [names[v] for v in answer.cuts],
            [(names[u], names[v]) for u, v in answer.bridges],
        )


BICONNECTED = BiconnectedProblem()
