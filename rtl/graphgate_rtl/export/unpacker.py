"""From the words of a byte stream, such as a DMA engine sends, to a core's beats."""

import math
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.hdl import Shape, ShapeLike
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..parts import first_one, named, union
from ..status import Status
from ..stream import SkidBuffer, answers
from .packer import check_width, words


class Unpacker(wiring.Component):
    """Cuts packets of bytes, in words of `width` bits, into beats of any whole number of bytes.

    `keep` is read only with a packet's last word, which ends after its highest kept byte. A packet
    that ends in mid-beat, or has no bytes, still ends with a beat, whose `status` is `SHORT`.

    A last word may keep no bytes, so a beat leaves only once a byte after it has come, or the
    packet's end. Within a packet, the narrower side moves in every cycle.
    """

    def __init__(self, shape: ShapeLike, width: int) -> None:
        check_width(width)
        self._shape, self._beat, self._word = shape, Shape.cast(shape).width // 8, width // 8
        super().__init__({"i": In(words(width)), "o": Out(answers(shape))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.out = out = SkidBuffer(answers(self._shape))
        wiring.connect(m, out.o, wiring.flipped(self.o))
        # Beats and words are both whole units, so bytes need move only by units.
        unit = math.gcd(self._beat, self._word)
        beat, word = self._beat // unit, self._word // unit

        # The first stage holds a word, and counts its units.
        arrived, taking = Signal(), Signal()
        given = Signal.like(self.i.payload, reset_less=True)
        units = Signal(range(word + 1), reset_less=True)
        broken = Signal(reset_less=True)  # the last of them is not whole
        highest = first_one(m, self.i.p.keep[::-1])[::-1]
        kept = union(Mux(bit, k // unit + 1, 0) for k, bit in enumerate(highest))
        m.d.comb += self.i.ready.eq(~arrived | taking)
        with m.If(self.i.ready):
            m.d.sync += [
                arrived.eq(self.i.valid),
                given.eq(self.i.payload),
                units.eq(Mux(self.i.p.last, kept, word)),
                broken.eq(Cat(bit for k, bit in enumerate(highest) if (k + 1) % unit).any()),
            ]

        # The second takes a word whenever at most a beat would stay in its buffer.
        buffer = Signal(8 * unit * (beat + word))  # zero above `level`, until the last word
        level = Signal(range(beat + word + 1))
        ending, ragged = Signal(), Signal()
        beyond = named(m, level > beat, "beyond")
        final = named(m, ending & ~beyond, "final")
        sending = named(m, out.i.valid & out.i.ready, "sending")
        staying = Signal.like(level)  # once the beat on offer, if there is one, has left
        m.d.comb += [
            out.i.valid.eq(beyond | ending),
            out.i.p.data.eq(buffer[: 8 * self._beat]),
            out.i.p.last.eq(final),
            out.i.p.status.eq(Mux(final & (ragged | (level != beat)), Status.SHORT, Status.OK)),
            staying.eq(Mux(beyond, level - beat, Mux(ending, 0, level))),
            taking.eq(arrived & (sending | ~out.i.valid) & Mux(ending, ~beyond, level <= 2 * beat)),
        ]
        placed: Value = Mux(taking, given.data, 0)
        for k in range(beat.bit_length()):
            moved = Mux(staying[k], placed.shift_left(8 * unit << k), placed)
            placed = named(m, moved[: len(buffer)], "placed")
        rest = Mux(final, 0, buffer.shift_right(8 * self._beat))
        m.d.sync += buffer.eq(Mux(sending, rest, buffer) | placed)
        with m.If(taking):
            m.d.sync += [level.eq(staying + units), ending.eq(given.last), ragged.eq(broken)]
        with m.Elif(sending):
            m.d.sync += [level.eq(staying), ending.eq(ending & beyond)]
        return m
