"""Any core behind registers and two queues, apart from the bus that reaches them."""

from collections.abc import Callable
from typing import Any

from amaranth import Array, Const, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import data, fifo, stream, wiring
from amaranth.lib.wiring import In, Out

from ..core import Core
from ..internals import maybe_unused
from ..parts import named, union
from ..stream import SkidBuffer
from . import regmap
from .bytestream import PackedCore
from .regmap import DEPTH, WORD_BITS, WORD_BYTES

#: Of a word's address.
INDEX_BITS = regmap.ADDRESS_BITS - 2

# `spill` is the packet's length modulo 4.
_QUEUED = data.StructLayout({"data": WORD_BITS, "last": 1, "spill": 2})
_KEEPS = (0b1111, 0b0001, 0b0011, 0b0111)


class QueuedCore(wiring.Component):
    """A core between two queues of words.

    The output queue holds words of one answer at a time, so `beats`, `cycles` and the counters are
    that answer's from when `done` rises until its last word has been read.
    """

    def __init__(self, core: Core) -> None:
        self.core = core
        self.counters = {name: Signal(bits, name=name) for name, bits in core.counters.items()}
        super().__init__(
            {
                "i": In(stream.Signature(_QUEUED)),
                "o": Out(stream.Signature(WORD_BITS)),
                "in_level": Out(range(DEPTH + 1)),
                "out_level": Out(range(DEPTH + 1)),
                "done": Out(1),
                "busy": Out(1),
                "beats": Out(WORD_BITS),
                "cycles": Out(WORD_BITS),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, core = Module(), self.core
        m.submodules.problems = problems = fifo.SyncFIFOBuffered(width=_QUEUED.size, depth=DEPTH)
        m.submodules.packed = packed = PackedCore(core, WORD_BITS)
        m.submodules.answers = answers = fifo.SyncFIFOBuffered(width=WORD_BITS, depth=DEPTH)
        # Block RAM leaves no time for the unpacker's logic.
        m.submodules.fetched = fetched = SkidBuffer(stream.Signature(_QUEUED))
        word = fetched.o.payload
        m.d.comb += [
            problems.w_en.eq(self.i.valid),
            problems.w_data.eq(self.i.payload),
            self.i.ready.eq(problems.w_rdy),
            self.in_level.eq(problems.level),
            fetched.i.valid.eq(problems.r_rdy),
            fetched.i.payload.eq(problems.r_data),
            problems.r_en.eq(fetched.i.ready),
            packed.i.valid.eq(fetched.o.valid),
            packed.i.p.data.eq(word.data),
            packed.i.p.last.eq(word.last),
            packed.i.p.keep.eq(Array(Const(keep, WORD_BYTES) for keep in _KEEPS)[word.spill]),
            fetched.o.ready.eq(packed.i.ready),
            answers.w_en.eq(packed.o.valid),
            answers.w_data.eq(packed.o.p.data),
            packed.o.ready.eq(answers.w_rdy),
            self.o.valid.eq(answers.r_rdy),
            self.o.payload.eq(answers.r_data),
            answers.r_en.eq(self.o.ready),
            self.out_level.eq(answers.level),
        ]

        drained = named(
            m, self.done & self.o.valid & self.o.ready & (answers.level == 1), "drained"
        )
        with m.If(_ends(core.o)):
            m.d.sync += packed.hold.eq(1)
        with m.If(_ends(packed.o)):
            m.d.sync += self.done.eq(1)
        with m.If(drained):
            m.d.sync += [packed.hold.eq(0), self.done.eq(0)]

        # Each queued word may be a packet, and so may each in the unpacker and in the core.
        unread = _open_packets(m, self.i, drained, 2 * DEPTH + core.in_flight, "unread")
        m.d.comb += self.busy.eq(unread)
        self._measure(m)
        return m

    def _measure(self, m: Module) -> None:
        """An answer's cycles begin with its packet's first beat, or after the answer before it."""
        core, beats, cycles = self.core, Signal(WORD_BITS, init=1), Signal(WORD_BITS, init=1)
        inside = _open_packets(m, core.i, _ends(core.o), core.in_flight + 2, "inside")
        with m.If(inside | (core.i.valid & core.i.ready)):
            m.d.sync += cycles.eq(cycles + 1)
        with m.If(core.o.valid & core.o.ready):
            m.d.sync += beats.eq(beats + 1)
        with m.If(_ends(core.o)):
            m.d.sync += [self.beats.eq(beats), self.cycles.eq(cycles), beats.eq(1), cycles.eq(1)]
            m.d.sync += [kept.eq(getattr(core, name)) for name, kept in self.counters.items()]


def _ends(packets: Any) -> Value:
    return packets.valid & packets.ready & packets.p.last


def _open_packets(m: Module, packets: Any, closing: Value, most: int, name: str) -> Value:
    """Whether any of `packets` has begun for which `closing` has not yet come."""
    count, within = Signal(range(most + 1), name=name), Signal(name=f"{name}_within")
    moves = packets.valid & packets.ready
    with m.If(moves):
        m.d.sync += within.eq(~packets.p.last)
    m.d.sync += count.eq(count + (moves & ~within) - closing)
    return count != 0


class Registers(wiring.Component):
    """The register map of a core. No access ever waits.

    `write` and `read` are pulses, each at least two cycles after the one before. `read_data` is
    the word from the cycle after `read` until the next.
    """

    def __init__(self, core: Core) -> None:
        self.core = core
        maybe_unused(self)
        super().__init__(
            {
                "write": In(1),
                "write_index": In(INDEX_BITS),
                "write_data": In(WORD_BITS),
                "write_bytes": In(WORD_BYTES),
                "read": In(1),
                "read_index": In(INDEX_BITS),
                "read_data": Out(WORD_BITS),
                "irq": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, resetting, queued = Module(), Signal(), QueuedCore(self.core)
        m.submodules.queued = ResetInserter(resetting)(queued)
        index = {each.name: each.offset // WORD_BYTES for each in regmap.registers(self.core)}
        whole = named(m, self.write & self.write_bytes.all(), "whole")

        def written(name: str) -> Value:
            return whole & (self.write_index == index[name])

        # The four registers LAST_IN differ only in the lowest two bits of their index.
        last = named(m, self.write_index[2:] == index["LAST_IN"] >> 2, "last")
        m.d.comb += [
            queued.i.valid.eq(written("DATA_IN") | (whole & last)),
            queued.i.p.data.eq(self.write_data),
            queued.i.p.last.eq(last),
            queued.i.p.spill.eq(self.write_index[:2]),
            queued.o.ready.eq(self.read & (self.read_index == index["DATA_OUT"])),
        ]
        m.d.sync += resetting.eq(written("CONTROL") & self.write_data[0])

        status = self._status(m, queued, written, resetting)
        enabled = Signal.like(status)
        with m.If(written("IRQ_ENABLE")):
            m.d.sync += enabled.eq(self.write_data & sum(1 << f.bit for f in regmap.STATUS_FLAGS))
        m.d.sync += self.irq.eq((status & enabled).any())

        readable = {
            "ID": Const(regmap.identity(self.core), WORD_BITS),
            "STATUS": status,
            "IRQ_ENABLE": enabled,
            "IN_LEVEL": queued.in_level,
            "OUT_LEVEL": queued.out_level,
            "BEATS": queued.beats,
            "CYCLES": queued.cycles,
            **{regmap.counter_register(name): kept for name, kept in queued.counters.items()},
        }
        chosen = (Mux(self.read_index == index[name], word, 0) for name, word in readable.items())
        # Block RAM leaves no time for that choice, so the queue's word has a register of its own.
        popped, was_popped, other = Signal(WORD_BITS), Signal(), Signal(WORD_BITS)
        with m.If(self.read):
            m.d.sync += [
                popped.eq(queued.o.payload),
                was_popped.eq(queued.o.ready & queued.o.valid),
                other.eq(union(chosen)),
            ]
        m.d.comb += self.read_data.eq(Mux(was_popped, popped, other))
        return m

    def _status(
        self, m: Module, queued: QueuedCore, written: Callable[[str], Value], resetting: Signal
    ) -> Signal:
        causes = {
            "IN_ROOM": queued.in_level <= DEPTH // 2,
            "OUT_READY": queued.o.valid,
            "DONE": queued.done,
            "BUSY": queued.busy,
            "OVERFLOW": queued.i.valid & ~queued.i.ready,
            "UNDERFLOW": queued.o.ready & ~queued.o.valid,
            "PARTIAL": self.write & ~self.write_bytes.all(),
        }
        flags = []
        for flag in regmap.STATUS_FLAGS:
            value = causes[flag.name]
            if flag.name in regmap.ERRORS:
                cleared = resetting | (written("STATUS") & self.write_data[flag.bit])
                value = Signal(name=flag.name.lower())
                m.d.sync += value.eq(causes[flag.name] | (value & ~cleared))
            flags.append(value.shift_left(flag.bit))
        return named(m, union(flags), "status")
