"""A UART: 8 data bits, no parity, one stop bit."""

import itertools
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import cdc, stream, wiring
from amaranth.lib.wiring import In, Out

MIN_DIVISOR = 4
#: From here up, the half cycle by which an edge may be early or late leaves enough of a bit.
MIN_FRACTIONAL_DIVISOR = 8
_BITS = 10  # with the start bit and the stop bit


def _timer_values(divisor: float, first: float) -> list[int]:
    """From one event to the next, less one, for events `first`, `first + 1`, ... bits in.

    Each event falls on its nearest cycle, so no error builds up over a byte.
    """
    events = [0, *(int((first + bit) * divisor + 0.5) for bit in range(_BITS))]
    return [later - earlier - 1 for earlier, later in itertools.pairwise(events)]


def _chosen(values: list[int], index: Value) -> Value:
    """`values[index]`, as their least and the one bit by which they differ."""
    least = min(values)
    longer = Const(sum(value - least << k for k, value in enumerate(values)), len(values))
    return Mux(longer.bit_select(index, 1), least + 1, least) if longer.value else Const(least)


class UartReceiver(wiring.Component):
    """A bit lasts `divisor` cycles, and is sampled in its middle."""

    def __init__(self, divisor: float) -> None:
        self.divisor = divisor
        super().__init__({"rx": In(1, init=1), "o": Out(stream.Signature(8, always_ready=True))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        line = Signal(init=1)
        before = Signal(init=1)
        m.submodules.synchronizer = cdc.FFSynchronizer(self.rx, line, init=1)
        to_middle, *waits = _timer_values(self.divisor, 0.5)
        timer = Signal(range(max(waits) + 1))
        left = Signal(range(_BITS + 1))
        by_left = [waits[-1], waits[-1], *reversed(waits)]  # nothing follows the stop bit
        m.d.sync += [before.eq(line), self.o.valid.eq(0)]
        with m.If(left == 0):
            with m.If(before & ~line):
                m.d.sync += [left.eq(_BITS), timer.eq(to_middle)]
        with m.Elif(timer != 0):
            m.d.sync += timer.eq(timer - 1)
        with m.Elif((left == _BITS) & line):  # a glitch, not a start bit
            m.d.sync += left.eq(0)
        with m.Elif(left == 1):
            m.d.sync += [left.eq(0), self.o.valid.eq(line)]
        with m.Else():
            m.d.sync += [
                self.o.payload.eq(Cat(self.o.payload[1:], line)),
                left.eq(left - 1),
                timer.eq(_chosen(by_left, left)),
            ]
        return m


class UartSender(wiring.Component):
    """A bit lasts `divisor` cycles. The line is high from configuration on, before any reset."""

    def __init__(self, divisor: float) -> None:
        self.divisor = divisor
        super().__init__({"i": In(stream.Signature(8)), "tx": Out(1, init=1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        start_bit, *waits = _timer_values(self.divisor, 1)
        timer = Signal(range(max(start_bit, *waits) + 1))
        left = Signal(range(_BITS))
        bits = Signal(8)
        m.d.comb += self.i.ready.eq((timer == 0) & (left == 0))
        with m.If(timer != 0):
            m.d.sync += timer.eq(timer - 1)
        with m.Elif(left != 0):
            m.d.sync += Cat(self.tx, bits).eq(Cat(bits, 1))
            m.d.sync += [left.eq(left - 1), timer.eq(_chosen([start_bit, *reversed(waits)], left))]
        with m.Elif(self.i.valid):
            m.d.sync += [self.tx.eq(0), bits.eq(self.i.payload)]
            m.d.sync += [left.eq(_BITS - 1), timer.eq(start_bit)]
        return m
