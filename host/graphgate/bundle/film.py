"""Random grey frames for the vectors of `--bus video` and `--bus camera`, with their records."""

import random
from typing import NamedTuple

from graphgate_rtl.blobs.geometry import Geometry
from graphgate_rtl.core import Core

from ..catalogue import Entry
from ..feeds.images import beats_of
from ..inputs.image import Bitmap, GreyImage, bitmap_of, patterns
from ..running.backends import simulation, simulator_named
from ..running.designs import design_of

_DENSITY = 0.55


class Shot(NamedTuple):
    #: The beats of each row, as they are sent.
    rows: list[list[int]]
    threshold: int
    #: What the core gets of them.
    seen: Bitmap


def shoot(
    g: Geometry, lengths: list[int], size: tuple[int, int], kept: int, rng: random.Random
) -> Shot:
    """Rows of so many beats each. The core gets `kept` of them, in a frame of that `size`."""
    import numpy as np

    columns, rows = size
    noise = patterns.noise(max([1, *lengths]) * g.pixels, len(lengths) or 1, _DENSITY, rng)
    levels = patterns.shaded(noise, g.sensor_bits, rng).shades(g.sensor_bits)
    sent = [row[: count * g.pixels] for row, count in zip(levels.values, lengths, strict=False)]
    # What is missing is background, and so is a row after a frame that is cut short.
    seen = np.zeros((max(1, min(kept + 1, rows)), columns), np.uint16)
    for y, row in enumerate(sent[: min(kept, rows)]):
        seen[y, : len(row)] = row[:columns]
    beats = [beats_of(row, g.pixels, g.sensor_bits) for row in sent]
    return Shot(
        beats, levels.threshold, bitmap_of(GreyImage(seen), levels.threshold, depth=g.depth)
    )


def hexes(g: Geometry, beats: list[int]) -> str:
    """The bytes of a row."""
    size = -(-g.pixels * g.sensor_bits // 8)
    return b"".join(beat.to_bytes(size, "little") for beat in beats).hex()


def records_of(entry: Entry, core: Core, shots: list[Shot]) -> list[list[int]]:
    """The beats with which the bare core answers each, once the model has accepted them."""
    packets = [entry.feed.pack(core, shot.seen) for shot in shots]
    replies = simulation(design_of(core), simulator_named(None)).exchange(packets)
    for shot, reply in zip(shots, replies, strict=True):
        entry.problem.answer(core, shot.seen, reply)
    return [reply.beats for reply in replies]
