"""What the problems on rooted trees share."""

import random
from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

from ..inputs.kind import Kind
from ..inputs.tree import (
    ROOTED_TREES,
    Parents,
    RootedTree,
    every_tree,
    random_tree,
    tree_cases,
)
from .base import Problem, expect_beats, expect_equal


class TreeProblem(Problem[RootedTree, list[int]]):
    """A problem with a value for each vertex of a rooted tree. Its cores state their `degrees`."""

    input_kind: ClassVar[Kind] = ROOTED_TREES

    @abstractmethod
    def sample(self, core: Any, rng: random.Random, parents: Parents) -> RootedTree:
        """An input of this shape for `core`."""

    @abstractmethod
    def model_packet(self, core: Any, instance: RootedTree) -> list[int] | None: ...

    def unpack(self, core: Any, instance: RootedTree, beats: list[int]) -> list[int]:
        expect_beats(beats, instance.vertex_count)
        return beats

    def check(self, core: Any, instance: RootedTree, answer: list[int]) -> None:
        expect_equal("the value of vertex", answer, self.model_packet(core, instance) or ())

    def cases(self, core: Any, rng: random.Random) -> Iterator[tuple[str, RootedTree]]:
        for name, parents in tree_cases(core.size, core.degrees, rng):
            yield name, self.sample(core, rng, parents)

    def every_case(self, core: Any, size: int) -> Iterator[RootedTree]:
        rng = random.Random(size)
        return (self.sample(core, rng, parents) for parents in every_tree(size, core.degrees, rng))

    def typical(self, core: Any, rng: random.Random) -> Iterator[RootedTree]:
        while True:
            yield self.sample(core, rng, random_tree(core.size, core.degrees, rng))
