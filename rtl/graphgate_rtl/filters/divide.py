"""Connected components by recursive filters: Hochschild, Mayr and Siegel 2.2."""

from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import memory, wiring

from ..core import FixedLengthCore
from ..packets import label_format, row_format
from ..params import bits_for_index, size_up_to
from ..parts import delay, first_one_index, last_one_index, named
from .second_phase import SecondPhase


class _Order(NamedTuple):
    """What the filters of one height do with a vector; at most one of these is set."""

    store: Value  # it is a row
    recall: Value  # add the link of its one vertex
    forget: Value  # drop the link of its one vertex


def _finding_cycles(height: int) -> int:
    """Whether the search for a chain's two middle vertices has a stage of its own."""
    return int(height > 3)


def _filter(m: Module, height: int, vector: Value, order: _Order) -> Value:
    """One filter unit: what it adds to the right half of `vector`, once its links are read.

    The ones of a vector are a chain. The unit links the last vertex of the left half to the first
    of the right half. If the former had a link already, that link's far end joins the right half's
    chain, so that a smaller unit records it.
    """
    half, cycles = 1 << height - 1, _finding_cycles(height)
    has_left, left = last_one_index(m, vector[:half])
    has_right, right = first_one_index(m, vector[half:])
    has_left, has_right = (delay(m, flag, cycles, "has") for flag in (has_left, has_right))
    crossing = named(m, order.store & has_left & has_right, "crossing")
    write = crossing | (order.forget & has_left)
    link = Cat(order.store, delay(m, right, cycles, "right") if len(right) else ())

    if half == 1:
        old = Signal(name="link", reset_less=True)
        with m.If(write):
            m.d.sync += old.eq(link)
        return named(m, old & order.recall & has_left, "added", registered=True)

    links = memory.Memory(shape=len(link), depth=half, init=[])
    m.submodules += links
    writer, reader = links.write_port(), links.read_port()
    left = delay(m, left, cycles, "left")
    m.d.comb += [
        writer.addr.eq(left),
        writer.data.eq(link),
        writer.en.eq(write),
        reader.addr.eq(left),
    ]
    wanted = delay(m, crossing | (order.recall & has_left), 1, "wanted")
    return ((wanted & reader.data[0]) << reader.data[1:])[: len(vector) - half]


class Divide(FixedLengthCore):
    """Connected components by divide and conquer, at a row a clock and on a fixed schedule.

    A filter unit over k vertices records how its two halves are connected in k/2 links, and hands
    the halves of each row to two units of half the size. After the last row, `SecondPhase` recalls
    the links through the same pipeline and merges labels along them.
    """

    parameters = (size_up_to(1024),)
    fixed_schedule = True

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(row_format(size), label_format(size))
        self._heights = range(bits_for_index(size), 0, -1)

    def _second_phase(self) -> SecondPhase:
        latency = 1 + sum(_finding_cycles(height) + 2 for height in self._heights)
        return SecondPhase(self.size, latency=latency)

    def build_cycles(self) -> int:
        return self.size + self._second_phase().cycles

    def build(self, m: Module, i: Any, o: Any) -> None:
        m.submodules.second = second = self._second_phase()
        wiring.connect(m, second.o, wiring.flipped(o))
        taken = named(m, i.valid & second.idle, "taken")
        diagonal = Signal(self.size, init=1)
        with m.If(taken):
            m.d.sync += diagonal.eq(diagonal.rotate_left(1))
        m.d.comb += [i.ready.eq(second.idle), second.start.eq(taken & i.p.last)]

        vector = delay(m, Mux(second.idle, i.p.data.row | diagonal, second.asked), 1, "vector")
        tag = delay(m, Cat(taken, second.forget, second.height), 1, "tag", reset=True)
        for height in self._heights:
            cycles, half = _finding_cycles(height), 1 << height - 1
            tag = delay(m, tag, cycles, "tag", reset=True)
            order = _Order(tag[0], named(m, tag[2:] == height, "recall"), tag[1])
            passing = delay(m, vector, cycles + 1, "passing")
            parts = []
            for base in range(0, self.size, 2 * half):
                parts.append(passing[base : base + half])
                if base + half < self.size:
                    m.submodules[f"filter{2 * half}_{base}"] = unit = Module()
                    added = _filter(unit, height, vector[base : base + 2 * half], order)
                    parts.append(passing[base + half : base + 2 * half] | added)
            vector = delay(m, Cat(parts), 1, f"vector{half}")
            tag = delay(m, tag, 2, "tag", reset=True)
            doing = Mux(order.store, 1, Mux(order.recall, 2, Mux(order.forget, 3, 0)))
            self.watch(f"filters of {2 * half}", doing, ("idle", "filter", "recall", "clear"))
        m.d.comb += second.picks.eq(vector)
        self.watch("labels", o.valid, ("idle", "write"))
