"""What every feed supplies."""

import random
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Generic, NamedTuple

from graphgate_rtl.core import Core
from graphgate_rtl.packets import PacketFormat
from graphgate_rtl.status import Status

from ..problems.base import InstanceT


class BadPacket(NamedTuple):
    name: str
    beats: list[int]
    status: Status


class Feed(ABC, Generic[InstanceT]):
    """One kind of input packet."""

    #: The `input` column of the catalogue.
    name: ClassVar[str]
    #: The fields that a core's input must have.
    fields: ClassVar[tuple[str, ...]] = ()

    def fits(self, form: PacketFormat) -> bool:
        """Whether it can pack a plug-in's input."""
        return {field.name for field in form.fields} >= set(self.fields)

    def needs(self, instance: InstanceT) -> dict[str, int]:
        """The least values of core parameters that hold `instance`; a core may lack some."""
        return {"size": instance.vertex_count}

    def wants(self, instance: InstanceT) -> dict[str, int]:
        """Where `run` is free to choose, values that are safer than those of `needs`."""
        return {}

    def roomy(self, parameter: str, need: int) -> int:
        """The value that `run` picks for a need: a round one, so that files share builds."""
        return 1 << max(need - 1, 1).bit_length() if parameter == "size" else need

    @abstractmethod
    def pack(self, core: Core, instance: InstanceT) -> list[int]:
        """The packet's beats. It only renumbers, pads and packs."""

    def variant(self, core: Core, instance: InstanceT, rng: random.Random) -> list[int]:
        """Some legal packet for `instance`, as a user's own sender might build it."""
        return self.pack(core, instance)

    @abstractmethod
    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        """Packets that the core must refuse, each with its status. `good` is one to spoil."""


def wrong_lengths(good: list[int]) -> Iterator[BadPacket]:
    """The bad packets of a `FixedLengthCore`."""
    if len(good) > 1:
        yield BadPacket("one beat", good[:1], Status.SHORT)
    if len(good) > 2:
        yield BadPacket("a beat short", good[:-1], Status.SHORT)
    yield BadPacket("a beat long", [*good, good[0]], Status.LONG)
    yield BadPacket("twice as long", good * 2, Status.LONG)


def snug(need: int) -> int:
    """`need` rounded up by less than a quarter, for cores whose time grows with their size."""
    grain = 1 << max(need.bit_length() - 3, 3)
    return max(1, -(-need // grain)) * grain


def with_noise(core: Any, beats: list[int], rng: random.Random) -> list[int]:
    """`beats` with random bits wherever the format has no field."""
    used = sum(((1 << f.bits) - 1) << offset for offset, f in core.input_format.placed())
    return [beat | rng.getrandbits(core.input_format.width) & ~used for beat in beats]
