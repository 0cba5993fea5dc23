"""From a core's answers to the words of a byte stream, such as a DMA engine takes."""

import math
from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.hdl import Shape, ShapeLike
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..params import Parameter, ParameterError
from ..parts import named
from ..stream import SkidBuffer, answers

#: The status follows an answer's bytes as a number of this many bytes, and is aligned as one.
STATUS_BYTES = 4

_BUS_WIDTH = Parameter("the bus width", "the bits of a word", 8, 512)


def check_width(width: int) -> None:
    _BUS_WIDTH.check(width)
    if width % 8:
        raise ParameterError(f"the bus width must be a multiple of 8, not {width}")


def words(width: int) -> stream.Signature:
    """A stream of bytes, lowest first. `keep` has a bit for each; only a `last` word lacks any."""
    return stream.Signature(data.StructLayout({"data": width, "keep": width // 8, "last": 1}))


def packed(beats: Sequence[int], beat_width: int, status: int) -> bytes:
    """The bytes that `Packer` makes of an answer."""
    body = b"".join(beat.to_bytes(beat_width // 8, "little") for beat in beats)
    return body + bytes(-len(body) % STATUS_BYTES) + status.to_bytes(STATUS_BYTES, "little")


class Packer(wiring.Component):
    """Packs beats of any whole number of bytes into words of `width` bits, with no gaps.

    Each answer begins in a new word, and ends with zeros up to a multiple of `STATUS_BYTES` and
    then its status. Within an answer, the narrower side moves in every cycle. A word leaves two
    cycles after the beat that fills it, and every output comes from a flip-flop.
    """

    def __init__(self, shape: ShapeLike, width: int) -> None:
        check_width(width)
        self._beat, self._word = Shape.cast(shape).width // 8, width // 8
        super().__init__({"i": In(answers(shape)), "o": Out(words(width))})

    def elaborate(self, platform: Any) -> Module:
        m, beat, word = Module(), self._beat, self._word
        m.submodules.out = out = SkidBuffer(words(8 * word))
        wiring.connect(m, out.o, wiring.flipped(self.o))

        # Where a beat falls in a word, and where the status would, repeats after a few beats. So
        # all that depends on them is a table, by the beat's `turn`.
        period = math.lcm(beat, word, STATUS_BYTES) // beat
        turn = Signal(range(max(period, 2)))
        offsets = [k * beat % word for k in range(period)]
        gaps = [-(k + 1) * beat % STATUS_BYTES for k in range(period)]
        totals = [at + beat + gap + STATUS_BYTES for at, gap in zip(offsets, gaps, strict=True)]

        def by_turn(values: Sequence[int], name: str) -> Value:
            entry = Signal(max(1, max(values).bit_length()), name=name)
            with m.Switch(turn):
                for k, value in enumerate(values[1:], 1):
                    with m.Case(k):
                        m.d.comb += entry.eq(value)
                with m.Default():
                    m.d.comb += entry.eq(values[0])
            return entry

        status = _bytes_up(Mux(self.i.p.last, self.i.p.status, 0), by_turn(gaps, "gap"))
        item = named(m, Cat(self.i.p.data, status)[: 8 * (beat + max(gaps) + 1)], "item")
        placed = _bytes_up(item, by_turn(offsets, "offset"))
        filled = by_turn([(at + beat) // word for at in offsets], "filled")
        filled_at_last = by_turn([-(-total // word) for total in totals], "filled_at_last")
        keep_at_last = by_turn([(2 << (total - 1) % word) - 1 for total in totals], "keep_at_last")

        buffer = Signal(8 * max(word, *totals))  # zero past its last byte
        waiting = Signal.like(filled_at_last)  # the words in it that may leave
        ending = Signal()
        keep = Signal(word)
        final = named(m, ending & (waiting == 1), "final")
        sending = named(m, out.i.valid & out.i.ready, "sending")
        taking = named(m, self.i.valid & self.i.ready, "taking")
        m.d.comb += [
            self.i.ready.eq((waiting == 0) | ((waiting == 1) & out.i.ready)),
            out.i.valid.eq(waiting != 0),
            out.i.p.data.eq(buffer),
            out.i.p.last.eq(final),
            out.i.p.keep.eq(Mux(final, keep, -1)),
        ]
        rest = buffer.shift_right(8 * word)
        if beat % word:
            m.d.sync += buffer.eq(Mux(sending, rest, buffer) | Mux(taking, placed, 0))
        else:  # a beat finds nothing of the one before, which saves a LUT per bit
            with m.If(taking | sending):
                m.d.sync += buffer.eq(Mux(taking, placed, rest))
        with m.If(taking):
            m.d.sync += [
                turn.eq(Mux(self.i.p.last | (turn == period - 1), 0, turn + 1)),
                waiting.eq(Mux(self.i.p.last, filled_at_last, filled)),
                ending.eq(self.i.p.last),
                keep.eq(keep_at_last),
            ]
        with m.Elif(sending):
            m.d.sync += waiting.eq(waiting - 1)
        return m


class AlignedPacker(wiring.Component):
    """A `Packer` for beats of whole words, and words of whole statuses, in a third of its area.

    It keeps no beat: that stays on offer until its last word is taken. So `i.ready` follows from
    `o.ready` within the cycle. If `registered`, it keeps one word, and `o` comes from flip-flops.
    """

    def __init__(self, shape: ShapeLike, width: int, *, registered: bool = True) -> None:
        check_width(width)
        assert self.suits(shape, width)
        self._count, self._registered = Shape.cast(shape).width // width, registered
        super().__init__({"i": In(answers(shape)), "o": Out(words(width))})

    @staticmethod
    def suits(shape: ShapeLike, width: int) -> bool:
        return not Shape.cast(shape).width % width and not width % (8 * STATUS_BYTES)

    def elaborate(self, platform: Any) -> Module:
        m, beat, word = Module(), self.i.payload, self.o.payload
        place, is_status = Signal(range(max(2, self._count))), Signal()
        is_final = place == self._count - 1 if self._count > 1 else Const(1)
        moves = (
            named(m, self.o.ready | ~self.o.valid, "moves") if self._registered else self.o.ready
        )
        m.d.comb += self.i.ready.eq(moves & Mux(beat.last, is_status, is_final))
        chosen = Value.cast(beat.data).word_select(place if self._count > 1 else 0, len(word.data))
        offer = [
            self.o.valid.eq(self.i.valid),
            word.data.eq(Mux(is_status, beat.status, chosen)),
            word.keep.eq(Mux(is_status, (1 << STATUS_BYTES) - 1, -1)),
            word.last.eq(is_status),
        ]
        m.d.comb += [] if self._registered else offer
        with m.If(moves):
            m.d.sync += offer if self._registered else []
            with m.If(self.i.valid):
                m.d.sync += place.eq(Mux(is_final | is_status, 0, place + 1))
                m.d.sync += is_status.eq(beat.last & is_final & ~is_status)
        return m


def _bytes_up(value: Value, count: Value) -> Value:
    return value << Cat(0, 0, 0, count)
