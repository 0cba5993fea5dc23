"""What the problems on linked lists share."""

import itertools
import random
from collections.abc import Iterator, Mapping
from typing import Any

from graphgate_rtl.core import Core

from ..inputs.list import LinkedLists, Successors, chained, hard_lists, linked_lists, shuffled_list
from ..readers.graph import Graph
from ..support.errors import InputError
from .base import AnswerT, Problem


class ListProblem(Problem[LinkedLists, AnswerT]):
    """A problem on linked lists."""

    def prepare(self, data: Any, options: Mapping[str, Any]) -> LinkedLists:
        if not isinstance(data, Graph):
            raise InputError(f"{self.name} takes lines `cell successor`, and this input has none")
        return linked_lists(data)

    def sample(self, core: Core, rng: random.Random, successors: Successors) -> LinkedLists:
        return LinkedLists(range(len(successors)), successors)

    def cases(self, core: Core, rng: random.Random) -> Iterator[tuple[str, LinkedLists]]:
        for name, successors in hard_lists(core.size, core.params["lanes"], rng):
            yield name, self.sample(core, rng, successors)
        for number in itertools.count():
            size = core.size if number % 4 else rng.randint(1, core.size)
            cut = rng.choice((0, 0.1, 0.4))
            links = [None if rng.random() < cut else s for s in shuffled_list(size, rng)]
            yield f"random {number}", self.sample(core, rng, links)

    def every_case(self, core: Core, size: int) -> Iterator[LinkedLists]:
        rng = random.Random(size)
        for order in itertools.permutations(range(size)):
            for cuts in itertools.product((False, True), repeat=size - 1):
                ends = [0, *(k for k, cut in enumerate(cuts, 1) if cut), size]
                lists = [order[a:b] for a, b in itertools.pairwise(ends)]
                if lists == sorted(lists):
                    yield self.sample(core, rng, chained(size, *lists))

    def typical(self, core: Core, rng: random.Random) -> Iterator[LinkedLists]:
        while True:
            yield self.sample(core, rng, shuffled_list(core.size, rng))
