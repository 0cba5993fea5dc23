"""The weight matrix, a row a beat."""

import random
from collections.abc import Sequence

from graphgate_rtl.core import Core

from ..inputs.graph import SimpleGraph
from ..problems.paths import in_units, longest_possible
from .base import snug
from .rows import ROWS, RowFeed

Matrix = list[list[int]]


def _background(core: Core, rng: random.Random | None) -> Matrix:
    """What stands where there is no edge: zero, or with `rng` anything."""
    width, vertices = core.params["width"], range(core.size)
    return [[rng.getrandbits(width) if rng else 0 for _ in vertices] for _ in vertices]


def rank_needs(instance: SimpleGraph) -> dict[str, int]:
    return {"size": instance.vertex_count, "width": max(instance.ranks, default=0).bit_length()}


def rank_matrix(core: Core, instance: SimpleGraph, rng: random.Random | None) -> Matrix:
    """Each edge's rank."""
    width, matrix = core.params["width"], _background(core, rng)
    ranks: Sequence[int] = instance.ranks
    if rng and ranks:  # any weights in the same order, so that the high bits are used
        spread = sorted(rng.sample(range(1 << width), max(ranks) + 1))
        ranks = [spread[rank] for rank in ranks]
    for (u, v), rank in zip(instance.edges, ranks, strict=True):
        matrix[u][v] = matrix[v][u] = rank
    return matrix


class WeightRowFeed(RowFeed):
    name = "weight rows"
    fields = ("weights",)

    def needs(self, instance: SimpleGraph) -> dict[str, int]:
        return rank_needs(instance)

    def _matrix(self, core: Core, instance: SimpleGraph, rng: random.Random | None) -> Matrix:
        return rank_matrix(core, instance, rng)

    def _weighted(self, core: Core, rows: list[int], matrix: Matrix) -> list[int]:
        pack = core.input_format.pack
        return [row | pack(weights=weights) for row, weights in zip(rows, matrix, strict=True)]

    def pack(self, core: Core, instance: SimpleGraph) -> list[int]:
        return self._weighted(core, ROWS.pack(core, instance), self._matrix(core, instance, None))

    def variant(self, core: Core, instance: SimpleGraph, rng: random.Random) -> list[int]:
        rows = ROWS.variant(core, instance, rng)
        return self._weighted(core, rows, self._matrix(core, instance, rng))


class LengthRowFeed(WeightRowFeed):
    """For a core that adds weights up, and so needs more than their order."""

    def needs(self, instance: SimpleGraph) -> dict[str, int]:
        lengths, _ = in_units(instance)
        return {"size": instance.vertex_count, "width": max(lengths, default=0).bit_length()}

    def wants(self, instance: SimpleGraph) -> dict[str, int]:
        return {"width": longest_possible(instance).bit_length()}

    def roomy(self, parameter: str, need: int) -> int:
        """The core grows with the square of its size."""
        return snug(need)

    def _matrix(self, core: Core, instance: SimpleGraph, rng: random.Random | None) -> Matrix:
        matrix = _background(core, rng)
        for (u, v), length in zip(instance.edges, in_units(instance)[0], strict=True):
            matrix[u][v] = length
        return matrix


WEIGHT_ROWS = WeightRowFeed()
LENGTH_ROWS = LengthRowFeed()
