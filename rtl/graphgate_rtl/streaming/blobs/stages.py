"""Two helpers for a pipeline whose stages have numbers."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import memory

from ...parts import delay
from ...stream import NO_COLLISIONS

#: The cycles of a read. Block RAM leaves no time for logic, so a register follows it.
READ = 2

#: A value at each of some stages, by the stage's number.
Staged = dict[int, Any]


def carried(m: Module, value: Any, first: int, last: int, name: str, *, reset: bool) -> Staged:
    """`value`, which is of the stage `first`, and the registers that carry it on to `last`."""
    values = {first: value}
    for stage in range(first + 1, last + 1):
        values[stage] = Signal.like(value, name=f"{name}{stage}", reset_less=not reset)
        m.d.sync += values[stage].eq(values[stage - 1])
    return values


class Table:
    """A memory whose `word` follows `address` by `READ` cycles, and shows the writes before it."""

    def __init__(self, m: Module, name: str, width: int, address: Value) -> None:
        words = memory.Memory(shape=width, depth=1 << len(address), init=[], attrs=NO_COLLISIONS)
        m.submodules[name] = words
        self._m, self._writer, reader = m, words.write_port(), words.read_port()
        m.d.comb += reader.addr.eq(address)
        self.word = delay(m, reader.data, READ - 1, f"{name}_word")

    def write(self, enable: Value, address: Value, word: Any) -> None:
        writer = self._writer
        self._m.d.comb += [writer.en.eq(enable), writer.addr.eq(address), writer.data.eq(word)]
