"""From a sensor's clock, the domain `pixel`, to the core's: a FIFO, and the reset.

Whatever crosses goes from a register named `leaving` straight into one named `arriving`. The
constraints in a bundle find them by those names.
"""

from typing import Any

from amaranth import Module, Shape, Signal, Value
from amaranth.hdl import ShapeLike
from amaranth.lib import memory, stream, wiring
from amaranth.lib.wiring import In, Out

from ..stream import NO_COLLISIONS

PIXEL = "pixel"


def _synchronised(m: Module, leaving: Signal, domain: str, name: str) -> Signal:
    arriving = Signal(len(leaving), name=f"{name}_arriving", reset_less=True)
    settled = Signal(len(leaving), name=f"{name}_settled", reset_less=True)
    m.d[domain] += [arriving.eq(leaving), settled.eq(arriving)]
    return settled


def _pointer(m: Module, domain: str, bits: int, step: Value, name: str) -> tuple[Signal, Signal]:
    """A count of `step`s, in binary and in Gray's code, in which a step changes one bit."""
    count, gray = Signal(bits, name=name), Signal(bits, name=f"{name}_leaving")
    following = (count + 1)[:bits]
    with m.If(step):
        m.d[domain] += [count.eq(following), gray.eq(following ^ following[1:])]
    return count, gray


class Crossing(wiring.Component):
    """A FIFO of `depth` words or more, with `i` in the domain `pixel`.

    Amaranth's has an asynchronous reset, and no register behind its block RAM.
    """

    def __init__(self, shape: ShapeLike, depth: int) -> None:
        self._bits = max(2, (depth - 1).bit_length())
        super().__init__({"i": In(stream.Signature(shape)), "o": Out(stream.Signature(shape))})

    def elaborate(self, platform: Any) -> Module:
        m, bits = Module(), self._bits
        width = Shape.cast(self.i.payload.shape()).width
        m.submodules.words = words = memory.Memory(
            shape=width, depth=1 << bits, init=[], attrs=NO_COLLISIONS
        )
        writer, reader = words.write_port(domain=PIXEL), words.read_port()
        has_word, fetched = Signal(), Signal()
        written, written_gray = _pointer(m, PIXEL, bits + 1, writer.en, "written")
        read, read_gray = _pointer(m, "sync", bits + 1, reader.en & has_word, "read")
        # In Gray's code, counts that lie a whole memory apart differ in just their top two bits.
        full = _synchronised(m, read_gray, PIXEL, "read") ^ (0b11 << bits - 1)
        m.d.comb += [
            self.i.ready.eq(written_gray != full),
            writer.en.eq(self.i.valid & self.i.ready),
            writer.addr.eq(written),
            writer.data.eq(self.i.payload),
            has_word.eq(read_gray != _synchronised(m, written_gray, "sync", "written")),
            reader.en.eq(self.o.ready | ~self.o.valid),
            reader.addr.eq(read),
        ]
        with m.If(reader.en):
            m.d.sync += [fetched.eq(has_word), self.o.valid.eq(fetched)]
            with m.If(fetched):
                m.d.sync += self.o.payload.eq(reader.data)
        return m


class ResetCrossing(wiring.Component):
    """Passes a `reset` of even one cycle to the domain `pixel`, however slow its clock.

    The FIFOs' reading sides are `held` in reset until their writing sides have been in it and left.
    """

    reset: In(1)  # type: ignore[valid-type]
    held: Out(1)  # type: ignore[valid-type]
    pixel_reset: Out(1)  # type: ignore[valid-type]

    def elaborate(self, platform: Any) -> Module:
        m, wanted = Module(), Signal(init=1, reset_less=True)
        request, done = (Signal(name=f"{n}_leaving", reset_less=True) for n in ("request", "done"))
        resetting = Signal(reset_less=True)
        m.d[PIXEL] += [
            resetting.eq(_synchronised(m, request, PIXEL, "request")),
            done.eq(resetting),
        ]
        m.d.comb += self.pixel_reset.eq(resetting)
        is_done = _synchronised(m, done, "sync", "done")
        # A new request waits until the answer to the one before has gone.
        m.d.sync += request.eq((request | wanted) & ~is_done)
        m.d.sync += wanted.eq(self.reset | (wanted & (request | is_done)))
        m.d.comb += self.held.eq(wanted | request | is_done)
        return m
