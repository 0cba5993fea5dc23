"""Lowest common ancestors."""

import dataclasses
import itertools
import random
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from graphgate_rtl.core import Core
from graphgate_sim.models.trees import lowest_common_ancestors

from ..inputs.kind import Kind
from ..inputs.pairs import TREES_WITH_PAIRS, TreeWithPairs, with_pairs
from ..inputs.tree import Parents, every_tree, random_tree, rooted_tree, tree_cases
from ..readers.graph import Graph
from ..support.errors import InputError
from ..support.wording import counted, listed, shown
from .base import Marks, Problem, Result, expect_beats, expect_equal


@dataclass(frozen=True)
class Ancestors(Result):
    """Each pair, in order, with its lowest common ancestor."""

    ancestors: list[tuple[Hashable, Hashable, Hashable]]
    links: list[tuple[Hashable, Hashable]] = dataclasses.field(repr=False)

    def to_json(self) -> dict[str, Any]:
        return {"ancestors": [list(map(str, triple)) for triple in self.ancestors]}

    def lines(self) -> list[str]:
        head = f"the lowest common ancestors of {counted(len(self.ancestors), 'pair')}"
        return [head, *(f"  {listed((u, v))}: {shown(top)}" for u, v, top in self.ancestors)]

    def marks(self) -> Marks:
        """A pair and its ancestor share a colour, and the ancestors are ringed."""
        tops = [top for *_, top in self.ancestors]
        return Marks(groups=self.ancestors, edges=self.links, arrows=True, ringed=tops)


class AncestorsProblem(Problem[TreeWithPairs, list[int]]):
    name = "ancestors"
    summary = "the lowest common ancestors of pairs of a rooted tree's vertices"
    input_kind: ClassVar[Kind] = TREES_WITH_PAIRS

    def prepare(self, data: Any, options: Mapping[str, Any]) -> TreeWithPairs:
        if not isinstance(data, Graph):
            raise InputError("ancestors takes Newick or lines `parent child`, and this is neither")
        return with_pairs(rooted_tree(data), options.get("pairs"))

    def _sample(self, parents: Parents, count: int, rng: random.Random) -> TreeWithPairs:
        vertices = range(len(parents))
        pairs = [(rng.choice(vertices), rng.choice(vertices)) for _ in range(count)]
        return TreeWithPairs(vertices, parents, pairs=pairs)

    def cases(self, core: Core, rng: random.Random) -> Iterator[tuple[str, TreeWithPairs]]:
        most = core.params["queries"]
        for name, parents in tree_cases(core.size, None, rng):
            yield name, self._sample(parents, rng.choice((most, rng.randint(1, most))), rng)

    def every_case(self, core: Core, size: int) -> Iterator[TreeWithPairs]:
        pairs, most = list(itertools.product(range(size), range(size))), core.params["queries"]
        for parents in every_tree(size, None, random.Random(size)):
            for first in range(0, len(pairs), most):
                yield TreeWithPairs(range(size), parents, pairs=pairs[first : first + most])

    def typical(self, core: Core, rng: random.Random) -> Iterator[TreeWithPairs]:
        while True:
            yield self._sample(random_tree(core.size, None, rng), core.params["queries"], rng)

    def model_packet(self, core: Core, instance: TreeWithPairs) -> list[int]:
        return lowest_common_ancestors(instance.parents, instance.pairs)

    def unpack(self, core: Core, instance: TreeWithPairs, beats: list[int]) -> list[int]:
        expect_beats(beats, len(instance.pairs))
        return beats

    def check(self, core: Core, instance: TreeWithPairs, answer: list[int]) -> None:
        expect_equal("the ancestor of pair", answer, self.model_packet(core, instance))

    def result(
        self, core: Core, instance: TreeWithPairs, answer: list[int], options: Mapping[str, Any]
    ) -> Ancestors:
        names, found = instance.names, zip(instance.pairs, answer, strict=True)
        return Ancestors(
            [(names[u], names[v], names[top]) for (u, v), top in found], instance.links()
        )


ANCESTORS = AncestorsProblem()
