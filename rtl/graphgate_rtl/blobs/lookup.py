"""A memory that a pipeline reads in every cycle."""

from typing import Any

from amaranth import Module, Value
from amaranth.lib import memory

from ..parts import named
from ..stream import NO_COLLISIONS

#: The cycles of a read. Block RAM leaves no time for logic, so a register follows it.
READ = 2


class Lookup:
    """A memory whose `word` follows `address` by `READ` cycles, and shows the writes before it."""

    def __init__(self, m: Module, name: str, width: int, address: Value) -> None:
        words = memory.Memory(shape=width, depth=1 << len(address), init=[], attrs=NO_COLLISIONS)
        m.submodules[name] = words
        self._m, self._writer, reader = m, words.write_port(), words.read_port()
        m.d.comb += reader.addr.eq(address)
        self.word = named(m, reader.data, f"{name}_word", registered=True)

    def write(self, enable: Value, address: Value, word: Any) -> None:
        writer = self._writer
        self._m.d.comb += [writer.en.eq(enable), writer.addr.eq(address), writer.data.eq(word)]
