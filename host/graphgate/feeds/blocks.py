"""The upper half of the matrix, a square block a beat."""

import random
from collections.abc import Iterator

from graphgate_rtl.core import Core
from graphgate_rtl.mesh.geometry import Geometry

from ..inputs.graph import SimpleGraph
from .base import BadPacket, Feed, with_noise, wrong_lengths
from .weight_rows import rank_matrix, rank_needs


class BlockFeed(Feed[SimpleGraph]):
    """For `Geometry.block_format`; a core with a `width` also gets each edge's rank."""

    name = "blocks"

    def needs(self, instance: SimpleGraph) -> dict[str, int]:
        return rank_needs(instance)

    def roomy(self, parameter: str, need: int) -> int:
        """The largest size with the same meshes."""
        if parameter != "size":
            return need
        geometry = Geometry(max(need, 2))
        return geometry.rows * geometry.columns

    def _beats(self, core: Core, instance: SimpleGraph, rng: random.Random | None) -> list[int]:
        """With `rng`, the entries that the core must not read are random."""
        geometry, edges = Geometry(core.size), set(instance.edges)
        side = range(geometry.block)
        ranks = rank_matrix(core, instance, rng) if "width" in core.params else None
        beats = []
        for top, left in geometry.corners():
            entries = [(top + r, left + c) for r in side for c in side]
            read = [u < v < core.size for u, v in entries]
            bits = [
                entry in edges if matters else rng is not None and rng.getrandbits(1)
                for entry, matters in zip(entries, read, strict=True)
            ]
            beat = core.input_format.pack(block=sum(bit << k for k, bit in enumerate(bits)))
            if ranks:
                weights = [ranks[u][v] if max(u, v) < core.size else 0 for u, v in entries]
                beat |= core.input_format.pack(weights=weights)
            beats.append(beat)
        return beats

    def pack(self, core: Core, instance: SimpleGraph) -> list[int]:
        return self._beats(core, instance, None)

    def variant(self, core: Core, instance: SimpleGraph, rng: random.Random) -> list[int]:
        return with_noise(core, self._beats(core, instance, rng), rng)

    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        return wrong_lengths(good)


BLOCKS = BlockFeed()
