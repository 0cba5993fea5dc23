"""What the problems on rooted trees share."""

import itertools
import random
from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

from ..inputs.tree import Parents, RootedTree, fits, hard_trees, random_tree, shuffled
from .base import Problem, expect_beats, expect_equal


class TreeProblem(Problem[RootedTree, list[int]]):
    """A problem with a value for each vertex of a rooted tree. Its cores state their `degrees`."""

    @abstractmethod
    def sample(self, core: Any, rng: random.Random, parents: Parents) -> RootedTree:
        """An input of this shape for `core`."""

    @abstractmethod
    def model_packet(self, core: Any, instance: RootedTree) -> list[int]: ...

    def unpack(self, core: Any, instance: RootedTree, beats: list[int]) -> list[int]:
        expect_beats(beats, instance.vertex_count)
        return beats

    def check(self, core: Any, instance: RootedTree, answer: list[int]) -> None:
        expect_equal("the value of vertex", answer, self.model_packet(core, instance))

    def cases(self, core: Any, rng: random.Random) -> Iterator[tuple[str, RootedTree]]:
        for name, parents in hard_trees(core.size, core.degrees, rng):
            yield name, self.sample(core, rng, parents)
        for number in itertools.count():
            size = core.size if number % 4 else rng.randint(1, core.size)
            yield f"random {number}", self.sample(core, rng, random_tree(size, core.degrees, rng))

    def every_case(self, core: Any, size: int) -> Iterator[RootedTree]:
        """Every shape in each numbering that puts parents first, and each of those shuffled."""
        rng = random.Random(size)
        for choice in itertools.product(*map(range, range(1, size))):
            parents: Parents = [None, *choice]
            if fits(parents, core.degrees):
                yield self.sample(core, rng, parents)
                yield self.sample(core, rng, shuffled(parents, rng))

    def typical(self, core: Any, rng: random.Random) -> Iterator[RootedTree]:
        while True:
            yield self.sample(core, rng, random_tree(core.size, core.degrees, rng))
