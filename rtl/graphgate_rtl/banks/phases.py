"""The phases through which the bank machine takes a packet."""

import enum
from dataclasses import dataclass

from amaranth import Cat, Value


class Always(enum.Enum):
    """The phases that the machine knows. A rule's own come between, and are its own enumeration."""

    CLEAR = "clear"
    RECEIVE = "receive"
    SEND = "send"


@dataclass(frozen=True)
class Phase:
    """A register with a bit for each of `order`, of which the present phase's is set."""

    order: tuple[enum.Enum, ...]
    bits: Value

    def among(self, *phases: enum.Enum) -> Value:
        return Cat(self.bits[k] for k, phase in enumerate(self.order) if phase in phases).any()

    def only(self, phase: enum.Enum) -> int:
        """The register's value in `phase`."""
        return 1 << self.order.index(phase)
