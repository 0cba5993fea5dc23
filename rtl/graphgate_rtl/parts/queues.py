"""Queues and delay lines in LUT RAM, which is read in half the time of block RAM."""

from typing import Any

from amaranth import Cat, Module, Mux, Shape, Signal, Value
from amaranth.hdl import ShapeLike
from amaranth.lib import memory, stream, wiring
from amaranth.lib.wiring import In, Out

from ..checks import relies_on
from ..params import bits_for_index
from . import delay, named, reduce_tree

#: The words in one LUT RAM of most FPGAs.
LUT_WORDS = 16


def lut_ram(m: Module, shape: ShapeLike, depth: int, name: str) -> tuple[Any, Any]:
    """The write port of a small memory, and a read port that answers in the same cycle."""
    m.submodules[name] = words = memory.Memory(shape=shape, depth=depth, init=[])
    return words.write_port(), words.read_port(domain="comb")


def plus(m: Module, count: Value, step: Value) -> Value:
    """A short counter's next value, as plain logic: entering a carry chain would take longer."""
    carries = Cat(step & count[:k].all() if k else step for k in range(len(count)))
    return count ^ named(m, carries, "carries")


class ShortQueue(wiring.Component):
    """A FIFO of `LUT_WORDS` words, which a word passes in one cycle.

    A writer that cannot stall watches `room`, a register. If it writes only within `slack` cycles
    of one in which `room` was high, nothing is lost. `o.valid` is a register too.

    A word may have a `tail` of so many more bits, which follows it by a cycle on `tail_in` and on
    `tail_out`. Those bits load none of the signals that the reader's decision hangs on.
    """

    DELAY = 1

    def __init__(
        self, shape: ShapeLike, *, slack: int = 0, depth: int = LUT_WORDS, tail: int = 0
    ) -> None:
        self._shape, self._depth, self._slack, self._tail = shape, depth, slack, tail
        assert slack < depth and depth & (depth - 1) == 0
        super().__init__(
            {
                "i": In(stream.Signature(shape, always_ready=True)),
                "o": Out(stream.Signature(shape)),
                "room": Out(1),
                **({"tail_in": In(tail), "tail_out": Out(tail)} if tail else {}),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        writer, reader = lut_ram(m, self._shape, self._depth, "words")
        push, pop = self.i.valid, named(m, self.o.valid & self.o.ready, "pop")
        filled = Signal(self._depth)  # a one for each word, so that no flag needs a comparator
        m.d.comb += [
            writer.en.eq(push),
            writer.data.eq(self.i.payload),
            self.o.payload.eq(reader.data),
            self.o.valid.eq(filled[0]),
            self.room.eq(~filled[self._depth - self._slack - 1]),
        ]
        with m.If(push != pop):
            m.d.sync += filled.eq(Mux(push, Cat(1, filled), filled[1:]))
        with m.If(push):
            m.d.sync += writer.addr.eq(plus(m, writer.addr, Value.cast(1)))
            relies_on(m, ~filled[-1] | pop, "a queue overflowed")
        with m.If(pop):
            m.d.sync += reader.addr.eq(plus(m, reader.addr, Value.cast(1)))
        if self._tail:
            late_writer, late_reader = lut_ram(m, self._tail, self._depth, "tails")
            m.d.comb += [
                late_writer.en.eq(delay(m, push, 1, "pushed")),
                late_writer.addr.eq(delay(m, writer.addr, 1, "written")),
                late_writer.data.eq(self.tail_in),
                late_reader.addr.eq(delay(m, reader.addr, 1, "read")),
                self.tail_out.eq(late_reader.data),
            ]
        return m


class DeepQueue(wiring.Component):
    """A FIFO of at least `depth` words for the fastest clocks. The writer must keep to `depth`.

    Words are dealt in turn to banks of LUT RAM. Each bank has its own pointers, so no signal has
    far to go. A word takes `delay` cycles to pass.
    """

    # A bank knows again whether it has a word this many cycles after its turn.
    _FEWEST_BANKS = 3
    _LEVELS_PER_CYCLE = 2  # of the tree that gathers the banks' words

    def __init__(self, shape: ShapeLike, depth: int) -> None:
        self._shape, self._banks = shape, self._banks_for(depth)
        self.delay = self.delay_for(depth)
        super().__init__(
            {
                "i": In(stream.Signature(shape, always_ready=True)),
                "o": Out(stream.Signature(shape)),
            }
        )

    @classmethod
    def _banks_for(cls, depth: int) -> int:
        return max(cls._FEWEST_BANKS, -(-depth // LUT_WORDS))

    @classmethod
    def _gathering(cls, banks: int) -> int:
        return -(-bits_for_index(banks) // cls._LEVELS_PER_CYCLE)

    @classmethod
    def delay_for(cls, depth: int) -> int:
        deal, write, notice, ask, read = 1, 1, 1, 1, 1
        gather = cls._gathering(cls._banks_for(depth))
        return deal + write + notice + ask + read + gather + ShortQueue.DELAY

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        banks, width = self._banks, Shape.cast(self._shape).width
        ask_to_arrival = 2 + self._gathering(banks)
        m.submodules.out = out = ShortQueue(self._shape, slack=ask_to_arrival)
        wiring.connect(m, out.o, wiring.flipped(self.o))

        write_turn, read_turn = Signal(banks, init=1), Signal(banks, init=1)
        with m.If(self.i.valid):
            m.d.sync += write_turn.eq(write_turn.rotate_left(1))
        writing = delay(m, Mux(self.i.valid, write_turn, 0), 1, "writing", reset=True)
        word = delay(m, Value.cast(self.i.payload), 1, "word")
        holding = Signal(banks)
        asking = named(m, Mux(out.room, read_turn & holding, 0), "asking")
        m.d.sync += read_turn.eq(read_turn & ~asking | asking.rotate_left(1))
        reading = delay(m, asking, 1, "reading", reset=True)
        silent = delay(m, ~asking, 1, "silent")  # resets a word's flip-flops, with no LUT between

        offers = []
        for bank in range(banks):
            writer, reader = lut_ram(m, width, LUT_WORDS, f"bank{bank}")
            written, read = Signal(range(2 * LUT_WORDS)), Signal(range(2 * LUT_WORDS))
            m.d.comb += [
                writer.en.eq(writing[bank]),
                writer.addr.eq(written),
                writer.data.eq(word),
                reader.addr.eq(read),
            ]
            m.d.sync += [
                written.eq(plus(m, written, writing[bank])),
                read.eq(plus(m, read, reading[bank])),
                holding[bank].eq(written != read),
            ]
            relies_on(m, (written - read)[: len(read)] <= LUT_WORDS, "a queue overflowed")
            offer = Mux(silent[bank], 0, reader.data)
            offers.append(delay(m, offer, 1, "offer"))

        every = self._LEVELS_PER_CYCLE
        gathered = reduce_tree(m, offers, lambda a, b: a | b, name="gathered", every=every)
        gathered = delay(m, gathered, bool(bits_for_index(banks) % every), "gathered")
        groups = Cat(reading[k : k + 4].any() for k in range(0, banks, 4))
        anyone = delay(m, groups, 1, "offered", reset=True).any()
        m.d.comb += [
            out.i.payload.eq(gathered),
            out.i.valid.eq(delay(m, anyone, self._gathering(banks), "arriving", reset=True)),
        ]
        return m


class DelayLine(wiring.Component):
    """`o` is `i` as it was `cycles` clocks ago, for 2 to `LUT_WORDS` cycles.

    Just after a reset it may be anything. A bit takes one or two LUTs, not `cycles` flip-flops.
    """

    _SLICE = 64  # the bits that share a pair of pointers

    def __init__(self, shape: ShapeLike, cycles: int) -> None:
        assert 2 <= cycles <= LUT_WORDS
        self._cycles = cycles
        super().__init__({"i": In(shape), "o": Out(shape)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        given, late = Value.cast(self.i), []
        for number, low in enumerate(range(0, len(given), self._SLICE)):
            bits = given[low : low + self._SLICE]
            writer, reader = lut_ram(m, len(bits), LUT_WORDS, f"slice{number}")
            # The slices start at different words, or synthesis would merge their pointers.
            for port, lead in ((writer, self._cycles - 1), (reader, 0)):
                pointer = Signal(range(LUT_WORDS), init=(number + lead) % LUT_WORDS)
                m.d.sync += pointer.eq(plus(m, pointer, Value.cast(1)))
                m.d.comb += port.addr.eq(pointer)
            m.d.comb += [writer.en.eq(1), writer.data.eq(bits)]
            late.append(delay(m, reader.data, 1, "late"))
        m.d.comb += self.o.eq(Cat(late))
        return m
