"""The adjacency matrix, a row a beat."""

import random
from collections.abc import Iterator

from graphgate_rtl.core import Core

from ..inputs.graph import SimpleGraph
from .base import BadPacket, Feed, with_noise, wrong_lengths


class RowFeed(Feed[SimpleGraph]):
    name = "rows"

    def pack(self, core: Core, instance: SimpleGraph) -> list[int]:
        rows = [0] * core.size
        for u, v in instance.edges:
            rows[u] |= 1 << v
            if not instance.directed:
                rows[v] |= 1 << u
        return rows

    def variant(self, core: Core, instance: SimpleGraph, rng: random.Random) -> list[int]:
        """With loops on the diagonal, which are no edges."""
        rows = [row | rng.getrandbits(1) << v for v, row in enumerate(self.pack(core, instance))]
        return with_noise(core, rows, rng)

    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        return wrong_lengths(good)


class WideRowFeed(RowFeed):
    """Several rows per beat."""

    name = "wide rows"

    def _beats(self, core: Core, rows: list[int]) -> list[int]:
        pack, lanes = core.input_format.pack, core.params["lanes"]
        return [pack(rows=rows[k : k + lanes]) for k in range(0, len(rows), lanes)]

    def pack(self, core: Core, instance: SimpleGraph) -> list[int]:
        return self._beats(core, ROWS.pack(core, instance))

    def variant(self, core: Core, instance: SimpleGraph, rng: random.Random) -> list[int]:
        """With loops, and anything in the rows past the last vertex."""
        rows = [row | rng.getrandbits(1) << v for v, row in enumerate(ROWS.pack(core, instance))]
        rows += [rng.getrandbits(core.size) for _ in range(-core.size % core.params["lanes"])]
        return with_noise(core, self._beats(core, rows), rng)


ROWS = RowFeed()
WIDE_ROWS = WideRowFeed()
