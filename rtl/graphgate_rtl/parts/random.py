"""Seeded random bits."""

import hashlib
from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .trees import named


def first_word(seed: int, lane: int) -> int:
    """A hash, so that neighbouring lanes are unrelated."""
    digest = hashlib.sha256(f"{seed}/{lane}".encode()).digest()
    return int.from_bytes(digest[:4], "little") or 1


class RandomBits(wiring.Component):
    """Marsaglia's 32-bit xorshift generator: `value` moves on in each cycle with `step` high.

    `restart` returns to the `first_word`. So no packet's timing depends on earlier ones.
    """

    def __init__(self, *, seed: int, lane: int = 0) -> None:
        self.first = first_word(seed, lane)
        super().__init__({"step": In(1), "restart": In(1), "value": Out(32)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        state = Signal(32, init=self.first)
        mixed = named(m, state ^ state.shift_left(13)[:32], "mixed")
        mixed = named(m, mixed ^ mixed.shift_right(17), "mixed")
        with m.If(self.restart):
            m.d.sync += state.eq(self.first)
        with m.Elif(self.step):
            m.d.sync += state.eq(mixed ^ mixed.shift_left(5))
        m.d.comb += self.value.eq(state)
        return m
