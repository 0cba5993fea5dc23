"""A shot: its detectors' bits in the order in which they are measured."""

import random
from collections.abc import Iterator

from graphgate_rtl.core import Core

from ..inputs.shots import Shot
from .base import BadPacket, Feed, with_noise, wrong_lengths


class ShotFeed(Feed[Shot]):
    name = "detectors"

    def needs(self, instance: Shot) -> dict[str, int]:
        return {}  # the model decides it all

    def pack(self, core: Core, instance: Shot) -> list[int]:
        return _beats(core, instance.bits)

    def variant(self, core: Core, instance: Shot, rng: random.Random) -> list[int]:
        """With random bits for the detectors that cannot matter, and past the last."""
        watched = sum(1 << number for number in instance.graph.watched.tolist())
        junk = rng.getrandbits(core.size + core.params["lanes"]) & ~watched
        return with_noise(core, _beats(core, instance.bits ^ junk), rng)

    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        return wrong_lengths(good)


def _beats(core: Core, bits: int) -> list[int]:
    lanes = core.params["lanes"]
    return [bits >> first & (1 << lanes) - 1 for first in range(0, core.size, lanes)]


DETECTORS = ShotFeed()
