"""The adjacency matrix, a row a beat."""

import random
from collections.abc import Iterator
from typing import ClassVar

from graphgate_rtl.core import Core
from graphgate_rtl.packets import PacketFormat

from ..inputs.graph import SimpleGraph
from .base import BadPacket, Feed, with_noise, wrong_lengths


class RowFeed(Feed[SimpleGraph]):
    """A row per beat or, where the core's field is an array, `lanes` of them."""

    name = "rows"
    fields: ClassVar[tuple[str, ...]] = ("row",)

    def fits(self, form: PacketFormat) -> bool:
        """Rows go in the first field, whatever it is called, if they have a beat to themselves."""
        return super().fits(form) or (len(form.fields) == 1 and self.fields == ("row",))

    def _rows(self, core: Core, instance: SimpleGraph) -> list[int]:
        rows = [0] * core.size
        for u, v in instance.edges:
            rows[u] |= 1 << v
            if not instance.directed:
                rows[v] |= 1 << u
        return rows

    def _beats(self, core: Core, rows: list[int]) -> list[int]:
        pack, lanes = core.input_format.pack, core.input_format.fields[0].count
        if lanes is None:
            return rows
        return [pack(rows=rows[k : k + lanes]) for k in range(0, len(rows), lanes)]

    def pack(self, core: Core, instance: SimpleGraph) -> list[int]:
        return self._beats(core, self._rows(core, instance))

    def variant(self, core: Core, instance: SimpleGraph, rng: random.Random) -> list[int]:
        """With loops, which are no edges, and anything in the rows past the last vertex."""
        rows = [row | rng.getrandbits(1) << v for v, row in enumerate(self._rows(core, instance))]
        spare = -core.size % (core.input_format.fields[0].count or 1)
        rows += [rng.getrandbits(core.size) for _ in range(spare)]
        return with_noise(core, self._beats(core, rows), rng)

    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        return wrong_lengths(good)


class WideRowFeed(RowFeed):
    name = "wide rows"
    fields = ("rows",)


ROWS = RowFeed()
WIDE_ROWS = WideRowFeed()
