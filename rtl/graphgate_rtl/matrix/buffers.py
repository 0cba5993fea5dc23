"""The buffers of a core that works on several graphs at once."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import memory

from ..params import bits_for_index
from ..parts import named
from ..parts.pipeline import Pipeline, Stage, Stages
from ..stream import NO_COLLISIONS

#: The least that lies between a port and the buffers. A word is in `settle` a cycle after its
#: address. Block RAM leaves no time for logic, so that stage only takes it into a register.
LOAD = Stages(take=1, store=0)
SEND = Stages(fetch=1, settle=1)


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

    @staticmethod
    def place(beat: Value, graph: Value) -> Value:
        """Where a beat of the graph with that count is kept."""
        return Cat(beat, graph[:-1])

    def load(self, i: Any, stages: Stages = LOAD) -> Pipeline:
        """Take beats from the stream `i` while a buffer is free.

        The pipeline's first stage has the beat's `data`, `last` and `place`.
        """
        m, beat = self._m, Signal(self.beat_bits)
        loading = Pipeline(m, "load", stages, valid=i.valid & i.ready)
        take = loading.first
        take.data, take.last, take.place = i.p.data, i.p.last, self.place(beat, self.loaded)
        m.d.comb += i.ready.eq(self.loaded != self.sent ^ self.count)
        with m.If(take.valid):
            m.d.sync += [
                beat.eq(Mux(i.p.last, 0, beat + 1)),
                self.loaded.eq(self.loaded + i.p.last),
            ]
        return loading

    def store(self, name: str, stage: Stage, word: Value) -> Any:
        """The read port of a new memory that keeps `word`, of the beat in `stage` of `load`."""
        writer, reader = self.memory(name, len(word))
        self._m.d.comb += [
            writer.en.eq(stage.valid),
            writer.addr.eq(stage.place),
            writer.data.eq(word),
        ]
        return reader

    def send(self, finished: Value, readers: list[Any], o: Any, stages: Stages = SEND) -> Pipeline:
        """Walk `readers` through buffer `sent` once it is `finished`, and drive `o` but its data.

        The pipeline stalls with `o`, and ends at it. Its stage `fetch` has the `beat` and `last`.
        """
        m, beat = self._m, Signal(self.beat_bits)
        moving = named(m, o.ready | ~o.valid, "moving")
        sending = Pipeline(m, "send", stages, valid=finished, moving=moving)
        fetch = sending.fetch
        fetch.beat, fetch.last = beat, beat == self.beats - 1
        for reader in readers:
            m.d.comb += [reader.addr.eq(self.place(beat, self.sent)), reader.en.eq(moving)]
        with m.If(moving & fetch.valid):
            m.d.sync += [
                beat.eq(Mux(fetch.last, 0, beat + 1)),
                self.sent.eq(self.sent + fetch.last),
            ]
        m.d.comb += [o.valid.eq(sending.end.valid), o.p.last.eq(sending.end.last)]
        return sending
