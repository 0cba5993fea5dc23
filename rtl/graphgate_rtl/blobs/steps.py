"""From busy words to steps, one per cycle."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..params import bits_for_index
from ..parts import last_one_index, named, union
from ..parts.pipeline import Flag, Pipeline, Stages
from ..parts.records import record
from .frames import MARKS
from .geometry import Geometry
from .sieve import TICKET_BITS, busy_word_layout, column_at, ends, starts

#: A step takes a run `above`, one `here`, both, or has only its marks. It `begins` a chain, or else
#: continues that of the step before. If it `closes`, the chain is known to end with it.
STEP = data.StructLayout({"above": 1, "here": 1, "begins": 1, "closes": 1, "marks": MARKS})


def run_layout(geometry: Geometry) -> data.StructLayout:
    """The `first` and the `last` column of a run here, and where it lies in its last word.

    There it fills the places from `start`, or from the first if it `is_carried`, to before `stop`.
    """
    place = bits_for_index(geometry.pixels)
    columns = dict.fromkeys(("first", "last"), geometry.x_bits)
    in_word = {"start": place, "stop": place, "is_carried": 1, "ticket": TICKET_BITS}
    return data.StructLayout(columns | in_word)


class Stepper(wiring.Component):
    """A step in every cycle, from left to right. Its `run` follows it by `RUN_DELAY` cycles.

    A row's first step comes `settle` cycles or more after the end of a row that had any runs.
    """

    _STAGES = Stages(pick=1, encode=1, locate=1)
    #: The cycles from a word to the `run` of its first step.
    DELAY = 1 + _STAGES.latency
    RUN_DELAY = _STAGES.between("locate", "end")

    def __init__(self, geometry: Geometry, settle: int) -> None:
        self.geometry, self.settle = geometry, settle
        super().__init__(
            {
                "i": In(stream.Signature(busy_word_layout(geometry))),
                "step": Out(STEP),
                "run": Out(run_layout(geometry)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, g = Module(), self.geometry
        word, given = Signal(busy_word_layout(g), reset_less=True), self.i.payload
        pending = Signal(g.pixels, reset_less=True)  # the columns whose steps are still to come
        holding, final, settling = Signal(), Signal(), Signal()
        stepping = named(m, holding & ~settling, "stepping")
        borrowed = named(m, (pending - 1)[: len(pending)], "borrowed")

        m.d.comb += self.i.ready.eq(~holding | (final & ~settling))
        with m.If(self.i.ready):
            m.d.sync += [
                holding.eq(self.i.valid),
                word.eq(given),
                pending.eq(given.above | ends(given.here)),
                final.eq(given.steps[1:] == 0),
            ]
        with m.Elif(~settling):
            m.d.sync += [pending.eq(pending & borrowed), word.steps.eq(word.steps - 1)]
            m.d.sync += final.eq(word.steps == 2)

        marks = record(
            m,
            MARKS,
            row_end=stepping & final & word.marks.row_end,
            last_row=word.marks.last_row,
            frame_end=stepping & word.marks.frame_end,
            status=word.marks.status,
        )
        had_runs = Signal()
        has_runs = named(m, had_runs | (stepping & (word.steps != 0)), "has_runs")
        m.d.sync += had_runs.eq(has_runs & ~marks.row_end & ~marks.frame_end)
        wait = Signal(self.settle - 2)  # a bit for each further cycle
        with m.If(marks.row_end & ~marks.last_row & has_runs):
            m.d.sync += Cat(settling, wait).eq(-1)
        with m.Else():
            m.d.sync += Cat(settling, wait).eq(wait)

        p = Pipeline(m, "runs", self._STAGES)
        pick, encode, locate, end = p.pick, p.encode, p.locate, p.end
        pick.word, pick.marks = word, Flag(marks)
        pick.chosen = Flag(Mux(stepping, pending & ~borrowed, 0))
        pick.starts = starts(word.here) & borrowed & ~pending

        here, chosen = encode.word.here, encode.chosen
        m.d.sync += [
            self.step.above.eq((chosen & encode.word.above).any()),
            self.step.here.eq((chosen & ends(here)).any()),
            self.step.begins.eq((chosen & ~encode.word.follows).any()),
            self.step.closes.eq((chosen & ~here[:-1]).any()),
            self.step.marks.eq(encode.marks),
        ]
        encode.found, start = last_one_index(m, encode.starts)
        encode.start, encode.stop = Cat(start, 0), Cat(_index(chosen), 0)

        start, stop = (
            column_at(locate.word.column, k, g.pixels) for k in (locate.start, locate.stop)
        )
        locate.first, locate.last = Mux(locate.found, start, locate.word.began), stop - 1
        places = {name: getattr(end, name) for name in ("first", "last", "start", "stop")}
        ticket = end.word.ticket if g.is_grey else 0
        m.d.comb += self.run.eq(
            record(m, run_layout(g), **places, is_carried=~end.found, ticket=ticket)
        )
        return m


def _index(one_hot: Value) -> Value:
    places = range(len(one_hot))
    bits = range(places[-1].bit_length())
    return Cat(union(one_hot[k] for k in places if k >> bit & 1) for bit in bits)
