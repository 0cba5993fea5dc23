"""A memory that a pipeline reads in every cycle."""

from typing import Any

from amaranth import Module, Value
from amaranth.lib import memory

from ..parts import named
from ..stream import NO_COLLISIONS

#: The cycles of a read. Block RAM leaves no time for logic, so a register follows it.
READ = 2
#: The largest memory of one bit that Yosys would make of LUTs. Their RAM is four bits wide, so it
#: would take 64 cells, which is a quarter of those in a Tang Nano 9K.
_WASTEFUL = (1, 1024)


class Lookup:
    """A memory whose `word` follows `address` by `READ` cycles, and shows the writes before it."""

    def __init__(self, m: Module, name: str, width: int, address: Value) -> None:
        depth = 1 << len(address)
        style = {"ram_style": "block"} if (width, depth) == _WASTEFUL else {}
        words = memory.Memory(shape=width, depth=depth, init=[], attrs=NO_COLLISIONS | style)
        m.submodules[name] = words
        self._m, self._writer, reader = m, words.write_port(), words.read_port()
        m.d.comb += reader.addr.eq(address)
        self.word = named(m, reader.data, f"{name}_word", registered=True)

    def write(self, enable: Value, address: Value, word: Any) -> None:
        writer = self._writer
        self._m.d.comb += [writer.en.eq(enable), writer.addr.eq(address), writer.data.eq(word)]
