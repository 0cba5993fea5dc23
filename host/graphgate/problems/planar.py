"""Planarity: decided in hardware, or thinned there and finished on the host."""

import random
from collections.abc import Iterator, Mapping
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.models.planarity import is_planar

from ..inputs.graph import SimpleGraph, samples
from ..support.wording import counted
from .orient import Lists, Shared, SparseProblem, stored_edges
from .verdicts import CloseCalls, expect_verdict, unpack_verdict


class PlanarProblem(CloseCalls[bool]):
    name = "planar"
    summary = "whether a graph is planar"

    def positive(self, core: Core, rng: random.Random) -> samples.Edges:
        share = rng.choice((0.5, 0.6, 0.7, 0.8, 0.9, 1))
        return [edge for edge in samples.triangulation(core.size, rng) if rng.random() < share]

    def typical(self, core: Core, rng: random.Random) -> Iterator[SimpleGraph]:
        """Planar graphs, with half of the edges that they can have and with all, by turns.

        They take the longest: a random dense graph is refused by its count of edges.
        """
        while True:
            for stride in (2, 1):
                edges = samples.triangulation(core.size, rng)[::stride]
                yield self.sample(core, rng, core.size, edges)

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> bool:
        return unpack_verdict(core, beats, 1)

    def model_packet(self, core: Core, instance: SimpleGraph) -> list[int]:
        return [int(is_planar(core.size, instance.edges))]

    def check(self, core: Core, instance: SimpleGraph, answer: bool) -> None:
        expect_verdict(answer, is_planar(core.size, instance.edges))

    def result(
        self, core: Core, instance: SimpleGraph, answer: bool, options: Mapping[str, Any]
    ) -> Shared:
        return Shared(answer, "planar" if answer else "not planar", "hardware")


class ThinnedPlanarProblem(SparseProblem):
    """The same question, for the cores that only cut the matrix down to a few edges."""

    name, summary = PlanarProblem.name, PlanarProblem.summary

    def result(
        self, core: Core, instance: SimpleGraph, answer: Lists, options: Mapping[str, Any]
    ) -> Shared:
        if answer is None:
            return Shared(False, "not planar (the hardware found it not 3-sparse)", "hardware")
        import networkx

        instance.notes.append("--arch funnel-lr runs the last test in hardware too")
        edges = stored_edges(answer)
        planar = networkx.is_planar(networkx.Graph(edges))
        how = f"the hardware returned {counted(len(edges), 'edge')}; the host tested them"
        return Shared(planar, f"{'planar' if planar else 'not planar'} ({how})", "host")


PLANAR, THINNED_PLANAR = PlanarProblem(), ThinnedPlanarProblem()
