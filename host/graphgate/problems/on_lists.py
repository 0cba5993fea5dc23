"""What the problems on linked lists share."""

import random
from collections.abc import Iterator, Mapping
from typing import Any

from graphgate_rtl.core import Core

from ..inputs.list import (
    LINKED_LISTS,
    LinkedLists,
    Successors,
    every_list,
    linked_lists,
    list_cases,
    shuffled_list,
)
from ..readers.graph import Graph
from ..support.errors import InputError
from .base import AnswerT, Problem


class ListProblem(Problem[LinkedLists, AnswerT]):
    """A problem on linked lists."""

    input_kind = LINKED_LISTS

    def prepare(self, data: Any, options: Mapping[str, Any]) -> LinkedLists:
        if not isinstance(data, Graph):
            raise InputError(f"{self.name} takes lines `cell successor`, and this input has none")
        return linked_lists(data)

    def sample(self, core: Core, rng: random.Random, successors: Successors) -> LinkedLists:
        return LinkedLists(range(len(successors)), successors)

    def cases(self, core: Core, rng: random.Random) -> Iterator[tuple[str, LinkedLists]]:
        for name, successors in list_cases(core.size, core.params["lanes"], rng):
            yield name, self.sample(core, rng, successors)

    def every_case(self, core: Core, size: int) -> Iterator[LinkedLists]:
        rng = random.Random(size)
        return (self.sample(core, rng, successors) for successors in every_list(size))

    def typical(self, core: Core, rng: random.Random) -> Iterator[LinkedLists]:
        while True:
            yield self.sample(core, rng, shuffled_list(core.size, rng))
