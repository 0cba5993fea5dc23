"""Frames: COBS between zero bytes, with a CRC-32."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import memory, stream, wiring
from amaranth.lib.crc.catalog import CRC32_ISO_HDLC
from amaranth.lib.wiring import In, Out

from graphgate_rtl.stream import NO_COLLISIONS, beats

from ..protocol import CRC_BYTES, HELLO, LAST, PAYLOAD

_HEADER = 2
_OVERHEAD = _HEADER + CRC_BYTES
# A slot holds a frame's body, and in its last byte the length of the payload.
_SLOT_BYTES = 256
_LENGTH_AT = _SLOT_BYTES - 1


class FrameReceiver(wiring.Component):
    """Queues up to `slots` requests, a power of two, once each is whole and its CRC is right.

    Members
    -------
    held, sequence, flags : the oldest request is on offer until `release`, and its header
    o, taken, empty : its payload, how much of that has been read, and whether all has
    drained : no request is left
    hello, greet : a hello has come, which needs no slot; put it in the place of all requests
    damaged, dropped : a pulse for a bad frame, and one for a frame that found no slot
    """

    def __init__(self, slots: int) -> None:
        self.slots = slots
        super().__init__(
            {
                "i": In(stream.Signature(8, always_ready=True)),
                "held": Out(1),
                "sequence": Out(8),
                "flags": Out(8),
                "o": Out(beats(8)),
                "taken": Out(8),
                "empty": Out(1),
                "release": In(1),
                "drained": Out(1),
                "hello": Out(1),
                "greet": In(1),
                "damaged": Out(1),
                "dropped": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.buffer = buffer = memory.Memory(
            shape=8, depth=self.slots * _SLOT_BYTES, init=[], attrs=NO_COLLISIONS
        )
        # Both count slots, with a further bit to tell a full queue from an empty one.
        filled, freed = Signal(range(2 * self.slots)), Signal(range(2 * self.slots))
        hello_sequence = Signal(8)
        m.d.comb += self.drained.eq(filled == freed)
        self._offer(m, buffer.read_port(), filled, freed, hello_sequence)
        self._decode(m, buffer.write_port(), filled, freed, hello_sequence)
        return m

    def _decode(
        self, m: Module, writer: Any, filled: Signal, freed: Signal, hello_sequence: Signal
    ) -> None:
        m.submodules.crc = crc = CRC32_ISO_HDLC(data_width=8).create()
        byte = self.i.payload
        length = Signal(8)
        run = Signal(8)  # the bytes before the next COBS code
        begun = Signal()
        too_long = Signal()
        has_slot = Signal()
        sequence, is_hello = Signal(8), Signal()

        decoded = Mux(run == 0, 0, byte)
        m.d.comb += [
            writer.addr.eq(Cat(Mux(byte == 0, _LENGTH_AT, length), filled)),
            writer.data.eq(Mux(byte == 0, length - _OVERHEAD, decoded)),
            writer.en.eq(self.i.valid & begun & has_slot),
            crc.data.eq(decoded),
        ]
        m.d.sync += [self.damaged.eq(0), self.dropped.eq(0)]
        with m.If(self.i.valid & (byte == 0)):
            m.d.comb += crc.start.eq(1)
            m.d.sync += [signal.eq(0) for signal in (length, run, begun, too_long)]
            with m.If(~(crc.match_detected & (run == 0) & (length >= _OVERHEAD) & ~too_long)):
                m.d.sync += self.damaged.eq(begun)
            with m.Elif(is_hello):
                m.d.sync += [self.hello.eq(1), hello_sequence.eq(sequence)]
            with m.Else():
                m.d.sync += [filled.eq(filled + has_slot), self.dropped.eq(~has_slot)]
        with m.Elif(self.i.valid):
            m.d.sync += [begun.eq(1), run.eq(Mux(run == 0, byte, run) - 1)]
            with m.If(~begun):
                m.d.sync += has_slot.eq(filled ^ freed != self.slots)
            with m.Elif(length == PAYLOAD + _OVERHEAD):
                m.d.sync += too_long.eq(1)
            with m.Else():
                m.d.comb += crc.valid.eq(1)
                m.d.sync += length.eq(length + 1)
                with m.If(length == 0):
                    m.d.sync += sequence.eq(decoded)
                with m.If(length == 1):
                    m.d.sync += is_hello.eq((decoded & HELLO).any())

    def _offer(
        self, m: Module, reader: Any, filled: Signal, freed: Signal, hello_sequence: Signal
    ) -> None:
        """A byte is there one cycle after it is addressed."""
        payload, place = Signal(8), Signal(8)
        moves = self.o.valid & self.o.ready
        m.d.comb += [
            reader.addr.eq(Cat(place, freed)),
            self.empty.eq(self.taken == payload),
            self.o.p.data.eq(reader.data),
            self.o.p.last.eq((self.flags & LAST).any() & (self.taken + 1 == payload)),
        ]
        m.d.sync += self.o.valid.eq(self.held & ~self.empty & ~moves & ~self.release & ~self.greet)
        with m.If(moves):
            m.d.sync += self.taken.eq(self.taken + 1)

        with m.FSM():
            with m.State("wait"):
                m.d.comb += place.eq(_LENGTH_AT)
                with m.If(self.greet):
                    m.next = "hello"
                with m.Elif(~self.drained & ~self.hello):
                    m.next = "length"
            with m.State("length"):
                m.d.sync += [payload.eq(reader.data), self.taken.eq(0)]
                m.next = "sequence"
            with m.State("sequence"):
                m.d.comb += place.eq(1)
                m.d.sync += self.sequence.eq(reader.data)
                m.next = "flags"
            with m.State("flags"):
                m.d.sync += self.flags.eq(reader.data)
                m.next = "held"
            with m.State("hello"):
                m.d.sync += [self.sequence.eq(hello_sequence), self.flags.eq(HELLO)]
                m.d.sync += [payload.eq(0), self.taken.eq(0), freed.eq(filled), self.hello.eq(0)]
                m.next = "held"
            with m.State("held"):
                m.d.comb += [self.held.eq(1), place.eq(self.taken + _HEADER)]
                with m.If(self.greet):
                    m.next = "hello"
                with m.Elif(self.release):
                    m.d.sync += freed.eq(freed + (self.flags & HELLO == 0))
                    m.next = "wait"


class FrameSender(wiring.Component):
    """Frames a reply, sends it, and keeps it.

    While `idle`, a packet may begin on `i`, or `again` repeats the last reply, or `complain` sends
    an empty frame. A packet that has begun is taken at a byte a clock.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "i": In(beats(8)),
                "again": In(1),
                "complain": In(1),
                "idle": Out(1),
                "o": Out(stream.Signature(8)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.buffer = buffer = memory.Memory(shape=8, depth=256, init=[])
        m.submodules.crc = crc = CRC32_ISO_HDLC(data_width=8).create()
        writer, reader = buffer.write_port(), buffer.read_port()
        byte = Signal(8)
        encode = Signal()
        filled = Signal(8)
        code_at = Signal(8)
        length = Signal(8)
        sent = Signal(8)
        part = Signal(range(CRC_BYTES))
        complaint = Signal()

        # A zero is not stored: its place becomes the next code, and completes the one before.
        m.d.comb += [
            writer.en.eq(encode),
            writer.addr.eq(Mux(byte == 0, code_at, filled + 1)),
            writer.data.eq(Mux(byte == 0, filled + 1 - code_at, byte)),
            reader.addr.eq(sent),
            crc.data.eq(byte),
        ]
        with m.If(encode):
            m.d.sync += [filled.eq(filled + 1), code_at.eq(Mux(byte == 0, filled + 1, code_at))]

        with m.FSM():
            with m.State("body"):
                m.d.comb += [self.idle.eq(filled == 0), self.i.ready.eq(1), byte.eq(self.i.p.data)]
                m.d.comb += [encode.eq(self.i.valid), crc.valid.eq(self.i.valid)]
                m.d.sync += complaint.eq(self.complain)
                with m.If(self.i.valid & self.i.p.last):
                    m.next = "crc"
                with m.Elif(self.again | self.complain):
                    m.next = "open"
            with m.State("crc"):
                m.d.comb += [encode.eq(1), byte.eq(crc.crc.word_select(part, 8))]
                m.d.sync += part.eq(part + 1)
                with m.If(part == CRC_BYTES - 1):
                    m.next = "last code"
            with m.State("last code"):
                m.d.comb += [encode.eq(1), crc.start.eq(1)]
                m.d.sync += [length.eq(filled + 1), filled.eq(0), code_at.eq(0)]
                m.next = "open"
            with m.State("open"):
                m.d.comb += self.o.valid.eq(1)
                m.d.sync += sent.eq(0)
                with m.If(self.o.ready):
                    m.next = "fetch"
            with m.State("fetch"):
                m.next = "send"
            with m.State("send"):
                m.d.comb += [self.o.valid.eq(1), self.o.payload.eq(Mux(complaint, 1, reader.data))]
                with m.If(self.o.ready):
                    m.d.sync += sent.eq(sent + 1)
                    m.next = "fetch"
                    with m.If(complaint | (sent + 1 == length)):
                        m.next = "close"
            with m.State("close"):
                m.d.comb += self.o.valid.eq(1)
                with m.If(self.o.ready):
                    m.next = "body"
        return m
