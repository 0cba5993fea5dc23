"""Where in a word the steps lie, and which runs each takes.

A run is a stretch of foreground within a row. It ends in the first column after it. Runs of this
row and of the row above that touch, directly or through each other, form a chain. A chain fills a
range of columns, so its steps come together.

Each run here has a step in the column in which it ends. A run above shares the step of a run here
that touches it, if one is free, and else has its own. That is settled from left to right with no
look ahead, so a pair may lie in two words.
"""

import operator
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..parts import last_one_index, named, reduce_tree
from ..parts.pipeline import Flag, Pipeline, Stage, Stages
from .frames import MARKS, word_layout
from .geometry import Geometry

#: A word's grey levels wait beside the queue, under a ticket of so many bits.
TICKET_BITS = 7
_ADDERS_PER_CYCLE = 2
_LUT_INPUTS = 4


def busy_word_layout(geometry: Geometry) -> data.StructLayout:
    """A word that has some `steps` or a mark. Its `here` is the reader's.

    Bit k of `above` says that a step in column k takes a run above; of `follows`, that its chain
    has had a step. `began` is where the last run before the word began.
    """
    return data.StructLayout(
        {
            "here": geometry.pixels + 1,
            "above": geometry.pixels,
            "follows": geometry.pixels,
            "steps": range(geometry.pixels + 2),
            "column": geometry.x_bits,
            "began": geometry.x_bits,
            "marks": MARKS,
            "ticket": TICKET_BITS * geometry.is_grey,
        }
    )


def ends(pixels: Value) -> Value:
    return pixels[:-1] & ~pixels[1:]


def starts(pixels: Value) -> Value:
    return ~pixels[:-1] & pixels[1:]


def column_at(first: Value, offset: Value, pixels: int) -> Value:
    """The column at `offset` in a word. Words of 2^k pixels are aligned, and need no adder."""
    if pixels & pixels - 1:
        return (first + offset)[: len(first)]
    bits = pixels.bit_length() - 1
    return Cat(offset[:bits], first[bits:])[: len(first)]


class Sieve(wiring.Component):
    """Drops the words that have no step and no mark. The rest take `delay` cycles."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self._groups = range(0, geometry.pixels, _LUT_INPUTS)
        wide, levels = int(len(self._groups) > 1), (len(self._groups) - 1).bit_length()
        self._stages = Stages(take=wide, owe=1, follow=wide, count=levels // _ADDERS_PER_CYCLE)
        self.delay = self._stages.latency
        super().__init__(
            {
                "i": In(stream.Signature(word_layout(geometry), always_ready=True)),
                "ticket": In(TICKET_BITS),
                "o": Out(stream.Signature(busy_word_layout(geometry), always_ready=True)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, g = Module(), self.geometry
        p = Pipeline(m, "words", self._stages, valid=self.i.valid)
        take, owe, follow, count, end = p.take, p.owe, p.follow, p.count, p.end
        take.word, take.ticket = self.i.payload, self.ticket

        # A run here that ends under a run above takes it, unless an earlier one has.
        here, above = take.word.here, take.word.above
        take.free = above[:-1] & ~_spread(m, take, ends(here) & above[:-1], above[1:], "taken")

        # A free run above that ends over a run here waits for that run's step. But if the next run
        # above begins first, the one that waits gets a step of its own there.
        here, above = owe.word.here, owe.word.above
        uncovered = named(m, here[1:] & ~above[1:], "uncovered")
        waits = uncovered if g.diagonal else uncovered & here[:-1]
        owed = _spread(m, owe, owe.free & waits, uncovered, "owed")
        is_due = ends(here) | (~above[1:] & ~waits)
        owe.above = (owed & ~uncovered) | (owe.free & is_due)

        here, above = follow.word.here, follow.word.above
        joined = (here[:-1] & here[1:]) | (above[:-1] & above[1:])
        if g.diagonal:
            joined = (here[:-1] | above[:-1]) & (here[1:] | above[1:])
        steps = named(m, follow.above | ends(here), "steps")
        follow.follows = _spread(m, follow, steps, joined, "follows")
        follow.groups = [_ones(m, steps[k : k + _LUT_INPUTS]) for k in self._groups]
        total = reduce_tree(m, count.groups, operator.add, name="total", every=_ADDERS_PER_CYCLE)

        found, offset = last_one_index(m, starts(follow.word.here))
        follow.found, follow.offset = found & follow.valid, Cat(offset, 0)
        count.began = began = Signal(g.x_bits, reset_less=True)
        with m.If(count.found):
            m.d.sync += began.eq(column_at(count.word.column, count.offset, g.pixels))

        marks = count.word.marks
        count.valid = Flag(count.valid & Cat(*count.groups, marks.row_end, marks.frame_end).any())
        busy = self.o.payload
        m.d.comb += [self.o.valid.eq(end.valid), busy.steps.eq(total)]
        m.d.comb += [busy[name].eq(end.word[name]) for name in ("here", "column", "marks")]
        kept = ("above", "follows", "began", *["ticket"] * g.is_grey)
        m.d.comb += [busy[name].eq(getattr(end, name)) for name in kept]
        return m


def _spread(m: Module, stage: Stage, sets: Value, keeps: Value, name: str) -> Value:
    """For each column, whether an earlier one `sets`, and all from that one up to it `keeps`.

    It goes on from word to word. An adder's carries do just this.
    """
    carry = Signal(name=f"{name}_carry")
    a = named(m, keeps, f"{name}_keeps")
    b = named(m, sets & a, f"{name}_sets")
    total = named(m, (Cat(carry, a) + Cat(carry, b))[1:], f"{name}_sum")
    with m.If(stage.valid):
        m.d.sync += carry.eq(total[-1])
    return named(m, total[:-1] ^ a ^ b, name)


def _ones(m: Module, bits: Value) -> Value:
    """How many of a few bits are set, as a table: an adder would take a carry chain."""
    count = Signal(len(bits).bit_length())
    tables = (
        sum((pattern.bit_count() >> k & 1) << pattern for pattern in range(1 << len(bits)))
        for k in range(len(count))
    )
    m.d.comb += count.eq(Cat(_look_up(table, bits) for table in tables))
    return count


def _look_up(table: int, bits: Value) -> Any:
    if not len(bits):
        return table
    half = 1 << len(bits) - 1
    return Mux(bits[-1], *(_look_up(t, bits[:-1]) for t in divmod(table, 1 << half)))
