"""An image: its size, then its rows."""

import random
from collections.abc import Iterator
from typing import Any

from graphgate_rtl.blobs.geometry import SIDE_BITS, Geometry
from graphgate_rtl.core import Core
from graphgate_rtl.status import Status

from ..inputs.image import Bitmap
from .base import BadPacket, Feed

# What `run` picks: wide beats shorten the simulation, but make a grey core slow to compile.
_QUICK_PIXELS, _QUICK_GREY_PIXELS = 32, 4
_LEAST_SIDE = 64


def beats_of(row: Any, pixels: int, depth: int) -> list[int]:
    """A NumPy row of levels as beats of so many `pixels`, the leftmost lowest."""
    import numpy as np

    padded = np.pad(row, (0, -len(row) % pixels))
    bits = (padded[:, None] >> np.arange(depth, dtype=padded.dtype) & 1).reshape(-1, pixels * depth)
    data, size = np.packbits(bits, axis=1, bitorder="little").tobytes(), -(-pixels * depth // 8)
    return [int.from_bytes(data[k : k + size], "little") for k in range(0, len(data), size)]


class ImageFeed(Feed[Bitmap]):
    name = "image"

    def needs(self, instance: Bitmap) -> dict[str, int]:
        return {"size": instance.columns, "height": len(instance.rows), "pixels": 1}

    def wants(self, instance: Bitmap) -> dict[str, int]:
        return {"pixels": _QUICK_GREY_PIXELS if instance.levels else _QUICK_PIXELS}

    def roomy(self, parameter: str, need: int) -> int:
        return need if parameter == "pixels" else max(_LEAST_SIDE, 1 << (need - 1).bit_length())

    def pack(self, core: Core, instance: Bitmap) -> list[int]:
        geometry = Geometry.of(core.params)
        if geometry.is_grey:
            levels = instance.shades(geometry.depth)
            rows = (beats_of(row, geometry.pixels, geometry.depth) for row in levels.values)
            header = geometry.header(instance.columns, len(instance.rows), levels.threshold)
            return header + [beat for row in rows for beat in row]
        mask, places = (1 << geometry.pixels) - 1, range(0, instance.columns, geometry.pixels)
        beats = geometry.header(instance.columns, len(instance.rows))
        return beats + [row >> place & mask for row in instance.rows for place in places]

    def variant(self, core: Core, instance: Bitmap, rng: random.Random) -> list[int]:
        """With random bits past the header, past each beat's pixels and past each row's end."""
        geometry, beats = Geometry.of(core.params), self.pack(core, instance)
        starts = range(0, geometry.header_bits, geometry.beat_bits)
        used = [min(geometry.beat_bits, geometry.header_bits - start) for start in starts]
        places = range(0, instance.columns, geometry.pixels)
        row = [geometry.depth * min(geometry.pixels, instance.columns - place) for place in places]
        used += row * len(instance.rows)
        return [
            beat | rng.getrandbits(geometry.beat_bits) >> bits << bits
            for beat, bits in zip(beats, used, strict=True)
        ]

    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        geometry = Geometry.of(core.params)
        header, pixels = geometry.header, good[geometry.header_beats :]
        cuts = {1, geometry.header_beats, len(good) - 1, rng.randrange(1, len(good))}
        cuts.add(max(1, len(good) - geometry.beats_per_row(geometry.columns)))
        for cut in sorted(cuts):
            yield BadPacket(f"cut after beat {cut}", good[:cut], Status.SHORT)
        yield BadPacket("a beat long", [*good, good[-1]], Status.LONG)
        yield BadPacket("twice as long", good * 2, Status.LONG)
        yield BadPacket("no columns", header(0, 1) + pixels, Status.MALFORMED)
        yield BadPacket("no rows", header(1, 0), Status.MALFORMED)
        yield BadPacket("a column too many", header(geometry.columns + 1, 1) + pixels, Status.FULL)
        yield BadPacket("far too wide", header(1 << SIDE_BITS - 1, 1), Status.FULL)
        if geometry.rows + 1 < 1 << SIDE_BITS:
            yield BadPacket("a row too many", header(1, geometry.rows + 1) + pixels, Status.FULL)


IMAGE = ImageFeed()
