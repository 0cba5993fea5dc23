"""List ranking, and sums to the tail."""

import dataclasses
import operator
import random
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.models.lists import ranks, sums_to_tail

from ..inputs.list import LinkedLists, Successors
from ..readers.graph import Weight
from ..support.errors import InputError
from ..support.wording import counted
from .base import Marks, Result, expect_equal
from .on_lists import ListProblem
from .values import Places, from_beats, in_beats, value_lines

_COMBINE: dict[str, Callable[[int, int], int]] = {
    "add": operator.add,
    "min": min,
    "max": max,
    "xor": operator.xor,
}


@dataclass(frozen=True)
class Ranks(Result):
    """Each cell's distance to its tail, or its sum; None is the min or max of no values."""

    ranks: dict[Hashable, Weight | None]
    links: list[tuple[Hashable, Hashable]] = dataclasses.field(repr=False)

    def to_json(self) -> dict[str, Any]:
        return {"ranks": {str(cell): rank for cell, rank in self.ranks.items()}}

    def lines(self) -> list[str]:
        lists = counted(len(self.ranks) - len(self.links), "list")
        return [f"{counted(len(self.ranks), 'cell')} in {lists}", *value_lines(self.ranks)]

    def marks(self) -> Marks:
        return Marks(edges=self.links, arrows=True, values=self.ranks)


class _Integers:
    """Values as themselves, in two's complement if any is negative. None is 0."""

    def __init__(self, values: Sequence[Weight | None], op: str) -> None:
        self.codes = [int(value or 0) for value in values]
        self._signed = min(self.codes) < 0
        sizes = [abs(code) for code in self.codes]
        self.width = (sum(sizes) if op == "add" else max(sizes)).bit_length() + self._signed

    def decoded(self, codes: list[int], width: int) -> Sequence[Weight | None]:
        return [c - (1 << width) if self._signed and c >> (width - 1) else c for c in codes]


def coding(lists: LinkedLists) -> Places | _Integers:
    """How the cells' values travel, and the `width` that holds every sum of them."""
    if lists.op in ("min", "max"):
        return Places(lists.values, minimum=lists.op == "min")
    return _Integers(lists.values, lists.op)


class RankProblem(ListProblem[list[int]]):
    name = "rank"
    summary = "each cell's distance to the tail of its list, or the sum of the values up to there"

    def prepare(self, data: Any, options: Mapping[str, Any]) -> LinkedLists:
        lists = super().prepare(data, options)
        lists.op = options.get("op", "count")
        if lists.op != "count":
            lists.notes += data.need_weights("the input has no values, so every link has 1")
        if lists.op in ("add", "xor"):
            for edge, value in enumerate(data.weights or ()):
                if value % 1:
                    raise InputError(
                        f"{data.place(edge)}: --op {lists.op} takes integers, not {value}"
                    )
        elif lists.op == "count" and data.weights is not None:
            lists.notes.append("the cells' values were ignored; --op combines them")
        return lists

    def sample(self, core: Core, rng: random.Random, successors: Successors) -> LinkedLists:
        """With values of the core's full width, whose sums wrap."""
        op, size = core.params["op"], len(successors)
        limit = (1 << core.params["width"]) - (op in ("min", "max"))
        return LinkedLists(
            range(size), successors, [rng.randrange(limit) for _ in successors], op=op
        )

    def unpack(self, core: Core, instance: LinkedLists, beats: list[int]) -> list[int]:
        return from_beats(core, beats, instance.vertex_count)

    def model_packet(self, core: Core, instance: LinkedLists) -> list[int]:
        return in_beats(core, self._model(core, instance))

    def _model(self, core: Core, instance: LinkedLists) -> list[int]:
        if instance.op == "count":
            return ranks(instance.successors)
        sums = sums_to_tail(instance.successors, coding(instance).codes, _COMBINE[instance.op])
        return [total % (1 << core.params["width"]) for total in sums]

    def check(self, core: Core, instance: LinkedLists, answer: list[int]) -> None:
        expect_equal("the rank of cell", answer, self._model(core, instance))

    def result(
        self, core: Core, instance: LinkedLists, answer: list[int], options: Mapping[str, Any]
    ) -> Ranks:
        values: Sequence[Weight | None] = answer
        if instance.op != "count":
            values = coding(instance).decoded(answer, core.params["width"])
        return Ranks(dict(zip(instance.names, values, strict=True)), instance.links())


RANK = RankProblem()
