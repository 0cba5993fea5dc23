"""The registers between the tracker and the core's output."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..parts import named


class Outlet(wiring.Component):
    """Two registers in a line, with every output from a flip-flop.

    A record is wide, and this takes no logic for its bits, where a skid buffer takes a LUT for
    each. The price is a stall of one cycle after two records in two cycles.
    """

    def __init__(self, signature: stream.Signature) -> None:
        super().__init__({"i": In(signature), "o": Out(signature)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        first, second = (Signal.like(self.i.payload, name=n, reset_less=True) for n in "ab")
        has_first, is_full = Signal(), Signal()
        moves_on = named(m, self.o.ready | ~self.o.valid, "moves_on")
        will_have_first = (self.i.valid & ~is_full) | (has_first & ~moves_on)
        will_have_second = has_first | ~moves_on
        m.d.sync += [has_first.eq(will_have_first), self.o.valid.eq(will_have_second)]
        m.d.sync += is_full.eq(will_have_first & will_have_second)
        m.d.comb += [self.i.ready.eq(~is_full), self.o.payload.eq(second)]
        with m.If(~is_full):
            m.d.sync += first.eq(self.i.payload)
        with m.If(moves_on):
            m.d.sync += second.eq(first)
        return m
