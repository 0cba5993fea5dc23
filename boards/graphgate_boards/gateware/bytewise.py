"""A core behind byte streams, with its cycles counted."""

from typing import Any

from amaranth import Cat, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from graphgate_rtl.core import Core
from graphgate_rtl.params import bits_for_index
from graphgate_rtl.parts import named
from graphgate_rtl.stream import beats

from ..protocol import COUNT_BYTES


class BytewiseCore(wiring.Component):
    """Beats go in and come out lowest byte first, and a footer follows each answer.

    The core's clock is enabled only in cycles in which neither stream would keep it waiting. So it
    runs just as in a simulation without stalls, however slow the link, and counts the same cycles.
    `resetting` must be high during a reset, to let it through. `busy` is high while a packet is in.
    """

    def __init__(self, core: Core) -> None:
        self.core = core
        super().__init__(
            {"i": In(beats(8)), "o": Out(beats(8)), "resetting": In(1), "busy": Out(1)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        core = self.core
        step = Signal()
        m.submodules.core = EnableInserter(named(m, step | self.resetting, "enable"))(core)

        beat = Signal(core.input_format.width, reset_less=True)
        gathered = Signal(bits_for_index(len(beat) // 8))
        ended = Signal()  # the core has taken the packet's last beat
        m.d.comb += [core.i.p.data.eq(beat), self.i.ready.eq(~core.i.valid & ~ended)]
        with m.If(self.i.valid & self.i.ready):
            whole = (gathered == len(beat) // 8 - 1) | self.i.p.last
            m.d.sync += [
                beat.eq(Cat(beat[8:], self.i.p.data)),
                gathered.eq(Mux(whole, 0, gathered + 1)),
                core.i.valid.eq(whole),
                core.i.p.last.eq(self.i.p.last),
            ]

        # The footer's three times count from the first beat in, and stop at their events.
        last_in = Signal(8 * COUNT_BYTES)
        first_out = Signal(8 * COUNT_BYTES)
        now = Signal(8 * COUNT_BYTES)
        counters = [Signal(8 * COUNT_BYTES, name=name) for name in core.counters]
        m.d.comb += [wide.eq(getattr(core, wide.name)) for wide in counters]
        data = Value.cast(core.o.p.data)
        word = named(m, Cat(data, core.o.p.status, last_in, first_out, now, *counters), "word")
        place = Signal(range(len(word) // 8))
        copied = Signal()
        answering = Signal()
        final = place == Mux(core.o.p.last, len(word) // 8 - 1, len(data) // 8 - 1)
        m.d.comb += [
            self.o.valid.eq(core.o.valid & ~copied),
            self.o.p.data.eq(word.word_select(place, 8)),
            self.o.p.last.eq(core.o.p.last & final),
            core.o.ready.eq(1),
            step.eq((core.i.valid | ended) & (~core.o.valid | copied)),
        ]
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [place.eq(Mux(final, 0, place + 1)), copied.eq(final)]

        taken = named(m, core.i.valid & core.i.ready, "taken")
        with m.If(step & (self.busy | taken)):
            m.d.sync += [self.busy.eq(1), now.eq(now + 1), copied.eq(0)]
            with m.If(taken):
                m.d.sync += [core.i.valid.eq(0), ended.eq(core.i.p.last)]
            with m.If(~ended & ~(taken & core.i.p.last)):
                m.d.sync += last_in.eq(last_in + 1)
            with m.If(core.o.valid):
                m.d.sync += answering.eq(1)
            with m.Elif(~answering):
                m.d.sync += first_out.eq(first_out + 1)
            with m.If(core.o.valid & core.o.p.last):
                m.d.sync += Cat(self.busy, ended, answering, now, last_in, first_out).eq(0)
        return m
