"""Sparse representations: every edge stored at one of its ends."""

import random
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from graphgate_rtl.core import Core
from graphgate_sim.models.sparsity import is_sparse, rebalanced

from ..inputs.graph import SimpleGraph, samples
from ..support.errors import Mismatch
from ..support.wording import listed, shown
from .base import Marks, expect_equal
from .verdicts import CloseCalls, Verdict, unpack_verdict

#: The other ends of the edges stored at each vertex; None if the core refuted.
Lists = list[list[int]] | None


@dataclass(frozen=True)
class Shared(Verdict):
    """A verdict that the host may have had a part in: `decided_by` is "hardware" or "host"."""

    decided_by: str

    def to_json(self) -> dict[str, Any]:
        return {"answer": self.answer, "decided_by": self.decided_by}


@dataclass(frozen=True)
class Representation(Shared):
    """`lists` has the neighbours stored at each vertex; None if the graph is not sparse enough."""

    lists: dict[Hashable, list[Hashable]] | None = None

    def to_json(self) -> dict[str, Any]:
        if self.lists is None:
            return super().to_json()
        lists = {str(v): [str(w) for w in ends] for v, ends in self.lists.items()}
        return {**super().to_json(), "lists": lists}

    def lines(self) -> list[str]:
        lists = self.lists or {}
        return [self.text, *(f"  {shown(v)}: {listed(ends)}" for v, ends in lists.items() if ends)]

    def marks(self) -> Marks:
        lists = self.lists or {}
        return Marks(edges=[(v, w) for v, ends in lists.items() for w in ends], arrows=True)


def _slots(core: Core) -> int:
    """The most edges that a vertex stores."""
    return next(field.width for field in core.output_format.fields if field.name == "present")


def _sparsity(core: Core) -> int:
    return core.params.get("sparsity", _slots(core) // 2)


def stored_edges(lists: list[list[int]]) -> samples.Edges:
    return sorted((min(v, w), max(v, w)) for v, ends in enumerate(lists) for w in ends)


class SparseProblem(CloseCalls[Lists]):
    def positive(self, core: Core, rng: random.Random) -> samples.Edges:
        """c edges from each vertex, so that it is c-sparse; at times all to a few hubs."""
        vertices, c = range(core.size), min(_sparsity(core), core.size)
        hubs = rng.sample(vertices, min(core.size, rng.choice((2 * c + 1, core.size))))
        return [(v, w) for v in vertices for w in rng.sample(hubs, c)]

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> Lists:
        if not unpack_verdict(core, beats, core.size):
            return None
        form = core.output_format
        return [
            [
                w
                for s, w in enumerate(form.get_array(b, "neighbours"))
                if form.get(b, "present") >> s & 1
            ]
            for b in beats
        ]

    def check(self, core: Core, instance: SimpleGraph, answer: Lists) -> None:
        if answer is not None:
            expect_equal("stored edge", stored_edges(answer), instance.edges)
        elif is_sparse(core.size, instance.edges, c := _sparsity(core)):
            raise Mismatch(f"the hardware refutes the graph, and the model finds it {c}-sparse")


class OrientProblem(SparseProblem):
    name = "orient"
    summary = "each edge stored at an endpoint, at most 2c or c at a vertex"
    switches: ClassVar[Mapping[str, str]] = {
        "exact": "refine the lists on the host, to c edges per vertex; --arch augment needs no host"
    }

    def result(
        self, core: Core, instance: SimpleGraph, answer: Lists, options: Mapping[str, Any]
    ) -> Representation:
        c = _sparsity(core)
        limit, where, how = _slots(core), "hardware", ""
        if answer is not None and options.get("exact") and limit > c:
            instance.notes.append("--arch augment finds such lists wholly in hardware")
            answer = rebalanced(answer, c)
            limit, where = c, "host"
            how = f" (the hardware found a {2 * c}-representation; the host tried to refine it)"
        if answer is None:
            return Representation(False, f"no {c}-representation: not {c}-sparse{how}", where)
        names = instance.names
        lists = {name: [names[w] for w in sorted(answer[v])] for v, name in enumerate(names)}
        text = f"a {limit}-representation{how.replace('tried to refine', 'refined')}"
        return Representation(True, text, where, lists)


ORIENT = OrientProblem()
