"""Ruling sets of linked lists."""

import dataclasses
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_sim.models.lists import ruling_set_fault

from ..inputs.list import LinkedLists
from ..support.errors import Mismatch
from ..support.wording import counted, listed
from .base import Marks, Result, expect_beats
from .on_lists import ListProblem

Answer = tuple[list[int], list[bool]]


@dataclass(frozen=True)
class RulingSet(Result):
    """No two `rulers` are adjacent, and every cell is at most `k` links after one."""

    rulers: list[Hashable]
    colors: dict[Hashable, int]
    k: int
    links: list[tuple[Hashable, Hashable]] = dataclasses.field(repr=False)

    def to_json(self) -> dict[str, Any]:
        colors = {str(cell): color for cell, color in self.colors.items()}
        return {"rulers": [str(cell) for cell in self.rulers], "colors": colors, "k": self.k}

    def _classes(self) -> dict[int, list[Hashable]]:
        used = sorted(set(self.colors.values()))
        return {color: [cell for cell, c in self.colors.items() if c == color] for color in used}

    def lines(self) -> list[str]:
        cells = counted(len(self.colors), "cell")
        return [
            f"a {self.k}-ruling set of {counted(len(self.rulers), 'ruler')} among {cells}",
            f"  rulers: {listed(self.rulers)}",
            *(f"  colour {color}: {listed(members)}" for color, members in self._classes().items()),
        ]

    def marks(self) -> Marks:
        groups = list(self._classes().values())
        return Marks(groups=groups, edges=self.links, arrows=True, ringed=self.rulers)


class RulingSetProblem(ListProblem[Answer]):
    """Its cores state their guarantees as `k` and `colors`."""

    name = "ruling-set"
    summary = "cells of a list, no two adjacent, with every other cell close behind one"

    def unpack(self, core: Any, instance: LinkedLists, beats: list[int]) -> Answer:
        expect_beats(beats, instance.vertex_count)
        get = core.output_format.get
        return [get(beat, "color") for beat in beats], [get(beat, "ruler") == 1 for beat in beats]

    def check(self, core: Any, instance: LinkedLists, answer: Answer) -> None:
        if max(answer[0]) >= core.colors:
            raise Mismatch(f"the colour {max(answer[0])} is not below {core.colors}")
        if fault := ruling_set_fault(instance.successors, *answer, core.k):
            raise Mismatch(fault)

    def result(
        self, core: Any, instance: LinkedLists, answer: Answer, options: Mapping[str, Any]
    ) -> RulingSet:
        colors, rules = answer
        rulers = [name for name, ruler in zip(instance.names, rules, strict=True) if ruler]
        named = dict(zip(instance.names, colors, strict=True))
        return RulingSet(rulers, named, core.k, instance.links())


RULING_SET = RulingSetProblem()
