"""The problems whose answer is yes or no: `bipartite`, `cycle` and `euler`."""

import random
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from graphgate_rtl.core import Core
from graphgate_sim.models import properties

from ..inputs.graph import SimpleGraph, samples
from ..support.errors import Mismatch
from ..support.wording import listed
from .base import AnswerT, GraphProblem, Marks, Result, expect_beats, expect_equal


@dataclass(frozen=True)
class Verdict(Result):
    answer: bool
    #: The answer in words.
    text: str

    def to_json(self) -> dict[str, Any]:
        return {"answer": self.answer}

    def lines(self) -> list[str]:
        return [self.text]


@dataclass(frozen=True)
class Bipartition(Verdict):
    """`sides` is None if the graph is not bipartite."""

    sides: list[list[Hashable]] | None = None

    def to_json(self) -> dict[str, Any]:
        sides = {"sides": [[str(v) for v in side] for side in self.sides]} if self.sides else {}
        return {"answer": self.answer, **sides}

    def lines(self) -> list[str]:
        return [
            self.text,
            *(f"  {k}: {listed(side)}" for k, side in enumerate(self.sides or (), 1)),
        ]

    def marks(self) -> Marks:
        return Marks(groups=self.sides or ())


def unpack_verdict(core: Core, beats: list[int], count: int) -> bool:
    """The field `answer`, which all `count` beats must agree on."""
    expect_beats(beats, count)
    answers = {core.output_format.get(beat, "answer") for beat in beats}
    if len(answers) > 1:
        raise Mismatch("the field answer differs from beat to beat")
    return answers == {1}


def expect_verdict(hardware: bool, model: bool) -> None:
    if hardware != model:
        raise Mismatch(f"the hardware says {hardware}, the model {model}")


class CloseCalls(GraphProblem[AnswerT]):
    """A problem that most random graphs answer alike, so that it needs cases of its own."""

    def positive(self, core: Core, rng: random.Random) -> samples.Edges:
        """A random graph that one more edge is likely to give the other answer."""
        raise NotImplementedError

    def cases(self, core: Core, rng: random.Random) -> Iterator[tuple[str, SimpleGraph]]:
        size = core.size
        for number, usual in enumerate(super().cases(core, rng)):
            edges = self.positive(core, rng)
            extra = [(rng.randrange(size), rng.randrange(size)) for _ in range(2)]
            yield usual
            yield f"close call {number}", self.sample(core, rng, size, edges)
            yield f"close call {number}, spoilt", self.sample(core, rng, size, edges + extra)


class BipartiteProblem(CloseCalls[list[int] | None]):
    name = "bipartite"
    summary = "whether a graph is bipartite, and its two sides"

    def positive(self, core: Core, rng: random.Random) -> samples.Edges:
        side = [rng.getrandbits(1) for _ in range(core.size)]
        return [(u, v) for u, v in samples.random_graph(core.size, rng, 3) if side[u] != side[v]]

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> list[int] | None:
        if not unpack_verdict(core, beats, core.size):
            return None
        return [core.output_format.get(beat, "side") for beat in beats]

    def check(self, core: Core, instance: SimpleGraph, answer: list[int] | None) -> None:
        model = properties.sides(core.size, instance.edges)
        expect_verdict(answer is not None, model is not None)
        expect_equal("the side of vertex", answer or (), model or ())

    def result(
        self,
        core: Core,
        instance: SimpleGraph,
        answer: list[int] | None,
        options: Mapping[str, Any],
    ) -> Bipartition:
        if answer is None:
            return Bipartition(False, "not bipartite")
        placed = list(zip(instance.names, answer, strict=False))
        return Bipartition(True, "bipartite", [[v for v, s in placed if s == k] for k in (0, 1)])


class _OneBeat(CloseCalls[bool]):
    #: The answers false and true, in words.
    texts: ClassVar[tuple[str, str]]

    def model(self, size: int, edges: samples.Edges) -> bool:
        raise NotImplementedError

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> bool:
        return unpack_verdict(core, beats, 1)

    def check(self, core: Core, instance: SimpleGraph, answer: bool) -> None:
        expect_verdict(answer, self.model(core.size, instance.edges))

    def result(
        self, core: Core, instance: SimpleGraph, answer: bool, options: Mapping[str, Any]
    ) -> Verdict:
        return Verdict(answer, self.texts[answer])


class CycleProblem(_OneBeat):
    name = "cycle"
    summary = "whether a graph has a cycle"
    texts = ("has no cycle", "has a cycle")

    def model(self, size: int, edges: samples.Edges) -> bool:
        return properties.has_cycle(size, edges)

    def positive(self, core: Core, rng: random.Random) -> samples.Edges:
        order = rng.sample(range(core.size), core.size)
        return [(order[rng.randrange(k)], order[k]) for k in range(1, core.size) if k % 5]


class EulerProblem(_OneBeat):
    name = "euler"
    summary = "whether a graph has an Euler cycle"
    texts = ("has no Euler cycle", "has an Euler cycle")

    def model(self, size: int, edges: samples.Edges) -> bool:
        return properties.has_euler_cycle(size, edges)

    def positive(self, core: Core, rng: random.Random) -> samples.Edges:
        """The sum of a few cycles, modulo two: its degrees are even, and it may fall apart."""
        edges: set[tuple[int, int]] = set()
        for _ in range(rng.randint(1, 3) if core.size > 2 else 0):
            ring = rng.sample(range(core.size), rng.choice((3, rng.randint(3, core.size))))
            edges ^= {(min(pair), max(pair)) for pair in samples.path(ring + ring[:1])}
        return sorted(edges)


BIPARTITE, CYCLE, EULER = BipartiteProblem(), CycleProblem(), EulerProblem()
