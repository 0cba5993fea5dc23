"""A binary image: its size, then its rows."""

import random
from collections.abc import Iterator

from graphgate_rtl.blobs.geometry import SIDE_BITS, Geometry
from graphgate_rtl.core import Core
from graphgate_rtl.status import Status

from ..inputs.image import Bitmap
from .base import BadPacket, Feed

_QUICK_PIXELS = 32  # what `run` picks: the fewer the beats, the shorter the simulation
_LEAST_SIDE = 64


class ImageFeed(Feed[Bitmap]):
    name = "image"

    def needs(self, instance: Bitmap) -> dict[str, int]:
        return {"size": instance.columns, "height": len(instance.rows), "pixels": 1}

    def roomy(self, parameter: str, need: int) -> int:
        if parameter == "pixels":
            return _QUICK_PIXELS
        return max(_LEAST_SIDE, 1 << (need - 1).bit_length())

    def pack(self, core: Core, instance: Bitmap) -> list[int]:
        geometry = Geometry.of(core.params)
        mask, places = (1 << geometry.pixels) - 1, range(0, instance.columns, geometry.pixels)
        beats = geometry.header(instance.columns, len(instance.rows))
        return beats + [row >> place & mask for row in instance.rows for place in places]

    def variant(self, core: Core, instance: Bitmap, rng: random.Random) -> list[int]:
        """With random bits past the header, past each beat's pixels and past each row's end."""
        geometry, beats = Geometry.of(core.params), self.pack(core, instance)
        header = [min(geometry.beat_bits, 2 * SIDE_BITS - k * geometry.beat_bits) for k in range(4)]
        places = range(0, instance.columns, geometry.pixels)
        row = [min(geometry.pixels, instance.columns - place) for place in places]
        used = header[: geometry.header_beats] + row * len(instance.rows)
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
