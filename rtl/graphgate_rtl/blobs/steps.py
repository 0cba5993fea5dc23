"""From words to steps: one for each run that ends, in this row or in the row above.

A run is a stretch of foreground within a row. It ends in the first column after it. Runs of the two
rows that touch, directly or through each other, form a chain. Taken in the order of their ends,
the runs of a chain come together, and two pixels of each row tell whether a run is its last.
"""

import operator
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..parts import last_one_index, named, reduce_tree, union
from ..parts.pipeline import Flag, Pipeline, Stages
from .frames import MARKS, word_layout
from .geometry import Geometry

_ADDERS_PER_CYCLE = 2


def busy_word_layout(geometry: Geometry) -> data.StructLayout:
    """A word, the number of runs that end in it, and where the last run before it began."""
    return data.StructLayout(
        {
            "word": word_layout(geometry),
            "ends": range(geometry.pixels + 2),
            "began": geometry.x_bits,
        }
    )


#: A step is about a run `above`, or one `here`, or has only its marks.
STEP = data.StructLayout({"above": 1, "here": 1, "chain_end": 1, "marks": MARKS})


def _ends(pixels: Value) -> Value:
    return pixels[:-1] & ~pixels[1:]


def _starts(pixels: Value) -> Value:
    return ~pixels[:-1] & pixels[1:]


class Sieve(wiring.Component):
    """Drops the words in which no run ends and that have no mark. The rest take `delay` cycles."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self._pairs = range(0, geometry.pixels, 2)
        self._stages = Stages(
            find=1, count=(len(self._pairs) - 1).bit_length() // _ADDERS_PER_CYCLE
        )
        self.delay = self._stages.latency
        super().__init__(
            {
                "i": In(stream.Signature(word_layout(geometry), always_ready=True)),
                "o": Out(stream.Signature(busy_word_layout(geometry), always_ready=True)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, word = Module(), self.i.payload
        here, above = named(m, _ends(word.here), "here"), named(m, _ends(word.above), "above")
        busy = Cat(here, above, word.marks.row_end, word.marks.frame_end).any()
        p = Pipeline(m, "words", self._stages, valid=self.i.valid & busy)
        find, count = p.find, p.count
        find.word = word
        # In two neighbouring columns, at most one run of each row ends.
        find.pairs = [here[k : k + 2].any() + above[k : k + 2].any() for k in self._pairs]
        find.starts = Mux(self.i.valid, _starts(word.here), 0)
        ends = reduce_tree(m, count.pairs, operator.add, name="ends", every=_ADDERS_PER_CYCLE)

        found, offset = last_one_index(m, count.starts)
        count.began = began = Signal(self.geometry.x_bits, reset_less=True)
        with m.If(found):
            m.d.sync += began.eq(_column(count.word.column, offset, len(count.starts)))
        m.d.comb += [
            self.o.valid.eq(p.end.valid),
            self.o.p.word.eq(p.end.word),
            self.o.p.ends.eq(ends),
            self.o.p.began.eq(p.end.began),
        ]
        return m


class Stepper(wiring.Component):
    """A step in every cycle, from left to right. Of two runs that end together, `above` is first.

    A row's first step comes at least `settle` cycles after the last run of the row before.
    `first` and `last` are the columns of a run `here`, and follow its step by `RUN_DELAY` cycles.
    """

    _STAGES = Stages(pick=1, encode=1, locate=1)
    RUN_DELAY = _STAGES.between("locate", "end")

    def __init__(self, geometry: Geometry, settle: int) -> None:
        self.geometry, self.settle = geometry, settle
        super().__init__(
            {
                "i": In(stream.Signature(busy_word_layout(geometry))),
                "step": Out(STEP),
                "first": Out(geometry.x_bits),
                "last": Out(geometry.x_bits),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, pixels = Module(), self.geometry.pixels
        held = Signal(busy_word_layout(self.geometry), reset_less=True)
        word, given = held.word, self.i.payload
        pending = Signal(2 * pixels, reset_less=True)  # for each column: above, then here
        holding, final, settling = Signal(), Signal(), Signal()
        stepping = named(m, holding & ~settling, "stepping")
        borrowed = named(m, (pending - 1)[: len(pending)], "borrowed")

        m.d.comb += self.i.ready.eq(~holding | (final & ~settling))
        with m.If(self.i.ready):
            m.d.sync += [
                holding.eq(self.i.valid),
                held.eq(given),
                pending.eq(_interleave(_ends(given.word.above), _ends(given.word.here))),
                final.eq(given.ends[1:] == 0),
            ]
        with m.Elif(~settling):
            m.d.sync += [pending.eq(pending & borrowed), held.ends.eq(held.ends - 1)]
            m.d.sync += final.eq(held.ends == 2)

        marks = Signal(MARKS)
        m.d.comb += [
            marks.row_end.eq(stepping & final & word.marks.row_end),
            marks.last_row.eq(word.marks.last_row),
            marks.frame_end.eq(stepping & word.marks.frame_end),
            marks.status.eq(word.marks.status),
        ]
        recent = Signal(self.settle - 2)  # bit k: there was a run in the last k + 1 cycles
        has_run = named(m, stepping & (held.ends != 0), "has_run")
        m.d.sync += [
            recent.eq(Mux(has_run, -1, recent << 1)),
            settling.eq((settling | (marks.row_end & ~marks.last_row)) & (has_run | recent[-1])),
        ]

        # A run's chain goes on if the other row has a run that touches it and has not had its step.
        goes_on_here, goes_on_above = word.above[1:], word.here[:-1]
        if self.geometry.diagonal:
            goes_on_above |= word.here[1:]
        else:
            goes_on_here &= word.above[:-1]
        p = Pipeline(m, "runs", self._STAGES)
        pick, encode, locate = p.pick, p.encode, p.locate
        pick.goes_on = _interleave(goes_on_above, goes_on_here)
        pick.chosen, pick.marks = Flag(Mux(stepping, pending & ~borrowed, 0)), Flag(marks)
        pick.starts = _starts(word.here) & (borrowed & ~pending)[1::2]
        pick.column, pick.began = word.column, held.began
        m.d.sync += [
            self.step.above.eq(encode.chosen[0::2].any()),
            self.step.here.eq(encode.chosen[1::2].any()),
            self.step.chain_end.eq((encode.chosen & ~encode.goes_on).any()),
            self.step.marks.eq(encode.marks),
        ]

        encode.found, start = last_one_index(m, encode.starts)
        encode.start, encode.stop = Cat(start, 0), Cat(_index(encode.chosen[1::2]), 0)
        locate.first = Mux(locate.found, _column(locate.column, locate.start, pixels), locate.began)
        locate.last = _column(locate.column, locate.stop, pixels) - 1
        m.d.comb += [self.first.eq(p.end.first), self.last.eq(p.end.last)]
        return m


def _interleave(even: Value, odd: Value) -> Value:
    return Cat(Cat(even[k], odd[k]) for k in range(len(even)))


def _index(one_hot: Value) -> Value:
    places = range(len(one_hot))
    bits = range(places[-1].bit_length())
    return Cat(union(one_hot[k] for k in places if k >> bit & 1) for bit in bits)


def _column(first: Value, offset: Value, pixels: int) -> Value:
    """The column at `offset` in a word. Words of 2^k pixels are aligned, and need no adder."""
    if pixels & pixels - 1:
        return (first + offset)[: len(first)]
    bits = pixels.bit_length() - 1
    return Cat(offset[:bits], first[bits:])[: len(first)]
