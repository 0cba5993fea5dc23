"""From a packet to words: each beat's pixels, with those of the row above them."""

import enum
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out

from ..params import bits_for_index
from ..parts import named
from ..parts.compare import at_most, below_in_gates
from ..parts.pipeline import Pipeline, Stages
from ..status import Status
from ..stream import NO_COLLISIONS, beats
from .geometry import SIDE_BITS, Geometry

#: What a word, and later a step, says about its place in the frame.
MARKS = data.StructLayout(
    {"row_end": 1, "last_row": 1, "frame_end": 1, "status": max(Status).bit_length()}
)


def word_layout(geometry: Geometry) -> data.StructLayout:
    """Bit k + 1 of `here` and of `above` is the pixel in `column` + k; bit 0 is the one before."""
    bits = geometry.pixels + 1
    return data.StructLayout(
        {"here": bits, "above": bits, "column": geometry.x_bits, "marks": MARKS}
    )


class _Phase(enum.Enum):
    HEADER = 0
    CHECK = 1
    PIXELS = 2
    MARGIN = 3
    DROP = 4
    END = 5


class FrameReader(wiring.Component):
    """Checks a packet against its header, and gives a word for each beat of pixels.

    A word of background follows each row, so that every run ends, and is marked `row_end`. A word
    marked `frame_end` follows each packet, good or bad. While `room` is low, no word is begun.
    A grey core thresholds here, and has a word's levels on `greys`.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self._stages = Stages(take=1, compare=int(geometry.is_grey), pair=1)
        #: The cycles from a beat to its word.
        self.delay = self._stages.latency
        super().__init__(
            {
                "i": In(beats(geometry.image_format().layout)),
                "o": Out(stream.Signature(word_layout(geometry), always_ready=True)),
                "greys": Out(geometry.pixels * geometry.depth),
                "room": In(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, g = Module(), self.geometry
        phase = Signal(_Phase)
        status = Signal(MARKS["status"].shape)
        packet_over = Signal()
        taken = named(m, self.i.valid & self.i.ready, "taken")
        with m.If(taken):
            m.d.sync += packet_over.eq(self.i.p.last)

        header = Signal(g.header_beats * g.beat_bits, reset_less=True)
        header_beat = Signal(range(g.header_beats))
        columns, rows = header[:SIDE_BITS], header[SIDE_BITS : 2 * SIDE_BITS]

        # What is left of the row and of the frame, the present beat and row included.
        columns_left = Signal(range(g.columns + 1), reset_less=True)
        rows_left = Signal(range(g.rows + 1), reset_less=True)
        last_beat = Signal()
        last_row = Signal()
        first_row = Signal()
        beat = Signal(bits_for_index(g.beats_per_row(g.columns)), reset_less=True)
        column = Signal(g.x_bits, reset_less=True)
        marks = Signal(MARKS)

        def begin_row() -> None:
            m.d.sync += [columns_left.eq(columns), last_beat.eq(columns <= g.pixels)]
            m.d.sync += [beat.eq(0), column.eq(0)]

        def refuse(reason: Status) -> None:
            m.d.sync += [status.eq(reason), phase.eq(_Phase.DROP)]

        with m.Switch(phase):
            with m.Case(_Phase.HEADER):
                m.d.comb += self.i.ready.eq(1)
                with m.If(self.i.valid):
                    m.d.sync += header.eq(Cat(header[g.beat_bits :], self.i.p.data.pixels))
                    with m.If(header_beat == g.header_beats - 1):
                        m.d.sync += [header_beat.eq(0), phase.eq(_Phase.CHECK)]
                    with m.Elif(self.i.p.last):
                        m.d.sync += header_beat.eq(0)
                        refuse(Status.SHORT)
                    with m.Else():
                        m.d.sync += header_beat.eq(header_beat + 1)

            with m.Case(_Phase.CHECK):
                begin_row()
                m.d.sync += [rows_left.eq(rows), last_row.eq(rows == 1), first_row.eq(1)]
                with m.If((columns == 0) | (rows == 0)):
                    refuse(Status.MALFORMED)
                with m.Elif(~at_most(columns, g.columns) | ~at_most(rows, g.rows)):
                    refuse(Status.FULL)
                with m.Elif(packet_over):
                    refuse(Status.SHORT)
                with m.Else():
                    m.d.sync += phase.eq(_Phase.PIXELS)

            with m.Case(_Phase.PIXELS):
                m.d.comb += self.i.ready.eq(self.room)
                with m.If(self.i.valid & self.room):
                    m.d.sync += [
                        columns_left.eq(columns_left - g.pixels),
                        last_beat.eq(at_most(columns_left, 2 * g.pixels)),
                        beat.eq(beat + 1),
                        column.eq(column + g.pixels),
                    ]
                    with m.If(last_beat):
                        m.d.sync += phase.eq(_Phase.MARGIN)
                    with m.Elif(self.i.p.last):
                        refuse(Status.SHORT)

            with m.Case(_Phase.MARGIN):
                m.d.comb += marks.row_end.eq(1)
                begin_row()
                m.d.sync += [rows_left.eq(rows_left - 1), last_row.eq(rows_left == 2)]
                m.d.sync += first_row.eq(0)
                with m.If(last_row & packet_over):
                    m.d.sync += [status.eq(Status.OK), phase.eq(_Phase.END)]
                with m.Elif(last_row):
                    refuse(Status.LONG)
                with m.Elif(packet_over):
                    refuse(Status.SHORT)
                with m.Else():
                    m.d.sync += phase.eq(_Phase.PIXELS)

            with m.Case(_Phase.DROP):
                m.d.comb += self.i.ready.eq(~packet_over)
                with m.If(packet_over):
                    m.d.sync += phase.eq(_Phase.END)

            with m.Case(_Phase.END), m.If(self.room):
                m.d.comb += marks.frame_end.eq(1)
                m.d.sync += phase.eq(_Phase.HEADER)

        m.d.comb += [marks.last_row.eq(last_row), marks.status.eq(status)]
        has_pixels = named(m, (phase == _Phase.PIXELS) & self.i.valid & self.room, "has_pixels")
        p = Pipeline(m, "words", self._stages, valid=has_pixels | marks.row_end | marks.frame_end)
        take, compare, pair, end = p.take, p.compare, p.pair, p.end
        inside = Cat(~at_most(columns_left, k) if k else 1 for k in range(g.pixels))
        take.greys = self.i.p.data.pixels[: len(self.greys)]
        if g.is_grey:
            # The next header is at least two cycles behind this frame's last pixel.
            threshold = header[2 * SIDE_BITS :][: g.depth]
            levels = (compare.greys.word_select(k, g.depth) for k in range(g.pixels))
            take.inside = Mux(has_pixels, inside, 0)
            compare.here = (
                Cat(below_in_gates(threshold, level) for level in levels) & compare.inside
            )
            m.d.comb += self.greys.eq(end.greys)
        else:
            take.here = Mux(has_pixels, take.greys & inside, 0)
        take.has_pixels, take.has_above = has_pixels, has_pixels & ~first_row
        take.beat, take.column, take.marks = beat, column, marks
        pair.above = Mux(pair.has_above, self._row_above(m, p), 0)

        word = self.o.payload
        m.d.comb += [
            self.o.valid.eq(end.valid),
            word.column.eq(end.column),
            word.marks.eq(end.marks),
        ]
        for field, pixels in ((word.here, end.here), (word.above, end.above)):
            before = Signal()
            with m.If(pair.marks.frame_end):  # a frame that is cut short may stop within a run
                m.d.sync += before.eq(0)
            with m.Elif(end.valid):
                m.d.sync += before.eq(pixels[-1])
            m.d.comb += field.eq(Cat(before, pixels))
        return m

    def _row_above(self, m: Module, p: Pipeline) -> Value:
        """In the stage `pair`, the pixels that the beat had in the row before."""
        m.submodules.line = line = memory.Memory(
            shape=len(p.pair.here), depth=1 << len(p.take.beat), init=[], attrs=NO_COLLISIONS
        )
        reader, writer = line.read_port(), line.write_port()
        m.d.comb += [
            reader.addr.eq(p.pair.behind(1).beat),
            writer.addr.eq(p.pair.beat),
            writer.en.eq(p.pair.has_pixels),
            writer.data.eq(p.pair.here),
        ]
        return reader.data
