"""The buffers of a core that works on several graphs at once."""

from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import memory

from ..params import bits_for_index
from ..parts import delay, named
from ..stream import NO_COLLISIONS

#: The cycles from an address to its word, and from there to a register. Block RAM leaves no time
#: for logic between the two.
FETCH, SETTLE = 1, 1


class Loading(NamedTuple):
    """A beat on its way into a buffer, a cycle after it was taken."""

    valid: Value
    last: Value
    place: Value


class Buffers:
    """Graphs take `count` buffers in turn. A buffer is loaded, searched, sent, and then free.

    `loaded`, `started` and `sent` count graphs; their low bits are a buffer's number. A buffer has
    `beats` words in each memory, and a word's *place* is its beat below its buffer's number.
    """

    def __init__(self, m: Module, count: int, beats: int) -> None:
        assert count & (count - 1) == 0
        self._m, self.count, self.beats = m, count, beats
        self.beat_bits = bits_for_index(beats)
        self.loaded = Signal(range(2 * count), name="loaded")
        self.started = Signal(range(2 * count), name="started")
        self.sent = Signal(range(2 * count), name="sent")

    def memory(self, name: str, width: int) -> tuple[Any, Any]:
        """The write and read ports of a new memory with a word for each place."""
        depth = self.count << self.beat_bits
        words = memory.Memory(shape=width, depth=depth, init=[], attrs=NO_COLLISIONS)
        self._m.submodules[name] = words
        return words.write_port(), words.read_port()

    def load(self, i: Any) -> Loading:
        """Take beats from the stream `i` while a buffer is free."""
        m = self._m
        beat = Signal(self.beat_bits)
        taken = named(m, i.valid & i.ready, "taken")
        m.d.comb += i.ready.eq(self.loaded != self.sent ^ self.count)
        with m.If(taken):
            m.d.sync += [
                beat.eq(Mux(i.p.last, 0, beat + 1)),
                self.loaded.eq(self.loaded + i.p.last),
            ]
        return Loading(
            delay(m, taken, 1, "loading", reset=True),
            delay(m, i.p.last, 1, "loading_last"),
            delay(m, Cat(beat, self.loaded[:-1]), 1, "place"),
        )

    def store(self, name: str, loading: Loading, word: Value) -> Any:
        """The read port of a new memory that keeps `word`, a part of the beat being loaded."""
        writer, reader = self.memory(name, len(word))
        self._m.d.comb += [
            writer.en.eq(loading.valid),
            writer.addr.eq(loading.place),
            writer.data.eq(word),
        ]
        return reader

    def send(self, finished: Value, readers: list[Any], o: Any, stages: int = 1) -> "Sending":
        """Walk `readers` through buffer `sent` once it is `finished`, and drive `o` but its data.

        The caller takes what the readers show to the data of `o` through `stages` registers.
        """
        m = self._m
        beat = Signal(self.beat_bits)
        last = named(m, beat == self.beats - 1, "last")
        sending = Sending(m, beat, named(m, o.ready | ~o.valid, "moving"))
        for reader in readers:
            m.d.comb += [reader.addr.eq(Cat(beat, self.sent[:-1])), reader.en.eq(sending.moving)]
        with m.If(sending.moving & finished):
            m.d.sync += [beat.eq(Mux(last, 0, beat + 1)), self.sent.eq(self.sent + last)]
        m.d.comb += [
            o.valid.eq(sending.later(finished, FETCH + stages, "fetched")),
            o.p.last.eq(sending.later(last, FETCH + stages, "final")),
        ]
        return sending


class Sending(NamedTuple):
    """The pipeline from a buffer to the output. `beat` is the one that the readers are given."""

    m: Module
    beat: Value
    moving: Value

    def later(self, value: Value, stages: int, name: str, *, reset: bool = True) -> Value:
        """`value` after `stages` registers that stall with the output."""
        for _ in range(stages):
            register = Signal(Value.cast(value).shape(), name=name, reset_less=not reset)
            with self.m.If(self.moving):
                self.m.d.sync += register.eq(value)
            value = register
        return value
