"""The stream parts that every core shares."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.hdl import ShapeLike
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out

from .checks import relies_on
from .params import bits_for_index
from .status import STATUS_WIDTH, Status

#: For a memory whose read data is unused when that word is being written: synthesis then adds no
#: logic to block RAM for that case.
NO_COLLISIONS = {"no_rw_check": 1}


def beats(shape: ShapeLike) -> stream.Signature:
    """A stream of packets: `data`, and `last` on a packet's final beat."""
    return stream.Signature(data.StructLayout({"data": shape, "last": 1}))


def answers(shape: ShapeLike) -> stream.Signature:
    """A stream of packets that carry a `status` on their last beat."""
    return stream.Signature(data.StructLayout({"data": shape, "last": 1, "status": STATUS_WIDTH}))


class SkidBuffer(wiring.Component):
    """A register slice: a beat a clock, one cycle of latency, and every output from a flip-flop."""

    def __init__(self, signature: stream.Signature) -> None:
        super().__init__({"i": In(signature), "o": Out(signature)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        spare = Signal.like(self.i.payload)
        spare_empty = Signal(init=1)
        m.d.comb += self.i.ready.eq(spare_empty)

        with m.If(spare_empty & self.i.valid):
            m.d.sync += spare.eq(self.i.payload)
        with m.If(self.o.ready | ~self.o.valid):
            m.d.sync += [self.o.valid.eq(self.i.valid | ~spare_empty), spare_empty.eq(1)]
            with m.If(~spare_empty):
                m.d.sync += self.o.payload.eq(spare)
            with m.Elif(self.i.valid):
                m.d.sync += self.o.payload.eq(self.i.payload)
        with m.Elif(self.i.valid):
            m.d.sync += spare_empty.eq(0)
        return m


class Queue(wiring.Component):
    """A FIFO for a writer that cannot stall, and so must keep to `depth` words; `level` helps.

    A word takes `DELAY` cycles to pass. Unlike in Amaranth's FIFOs, a register follows the memory
    directly: block RAM leaves no time for logic, and its output is undefined before the first read.
    """

    DELAY = 3

    def __init__(self, shape: ShapeLike, depth: int) -> None:
        self._shape, self._width = shape, bits_for_index(depth)
        super().__init__(
            {
                "i": In(stream.Signature(shape, always_ready=True)),
                "o": Out(stream.Signature(shape)),
                "level": Out(self._width + 1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        words = memory.Memory(
            shape=self._shape, depth=1 << self._width, init=[], attrs=NO_COLLISIONS
        )
        m.submodules.words = words
        writer, reader = words.write_port(), words.read_port()
        written = Signal.like(self.level)
        read = Signal.like(self.level)
        fetched = Signal()
        m.d.comb += [
            writer.addr.eq(written),
            writer.data.eq(self.i.payload),
            writer.en.eq(self.i.valid),
            reader.addr.eq(read),
            reader.en.eq(self.o.ready | ~self.o.valid),
            self.level.eq(written - read),
        ]
        with m.If(self.i.valid):
            m.d.sync += written.eq(written + 1)
            relies_on(m, ~self.level[-1], "a queue overflowed")
        with m.If(reader.en):
            m.d.sync += [fetched.eq(read != written), self.o.valid.eq(fetched)]
            with m.If(read != written):
                m.d.sync += read.eq(read + 1)
            with m.If(fetched):
                m.d.sync += self.o.payload.eq(reader.data)
        return m


class LengthGuard(wiring.Component):
    """Makes every packet exactly `length` beats long, and says what it had to do.

    A short packet is filled up with zero beats; the excess of a long one is dropped. `status` is
    valid for one cycle as each packet ends on `i`. No beat is taken while `room` is low.
    """

    def __init__(self, shape: ShapeLike, length: int) -> None:
        self._length = length
        super().__init__(
            {
                "i": In(beats(shape)),
                "o": Out(beats(shape)),
                "room": In(1),
                "status": Out(stream.Signature(2, always_ready=True)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        count = Signal(range(self._length))
        final = Signal(init=self._length == 1)
        padding = Signal()
        dropping = Signal()
        taken = self.i.valid & self.i.ready

        m.d.comb += [
            self.i.ready.eq(dropping | (self.o.ready & self.room & ~padding)),
            self.o.valid.eq(padding | (self.i.valid & self.room & ~dropping)),
            self.o.p.data.eq(Mux(padding, 0, self.i.p.data)),
            self.o.p.last.eq(final),
            self.status.valid.eq(taken & self.i.p.last),
            self.status.p.eq(Mux(dropping, Status.LONG, Mux(final, Status.OK, Status.SHORT))),
        ]
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += count.eq(Mux(final, 0, count + 1))
            if self._length > 1:
                m.d.sync += final.eq(count == self._length - 2)
            with m.If(final):
                m.d.sync += padding.eq(0)
        with m.If(taken):
            m.d.sync += [
                dropping.eq((dropping | final) & ~self.i.p.last),
                padding.eq(~dropping & ~final & self.i.p.last),
            ]
        return m
