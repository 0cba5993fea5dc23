"""The blob core behind a sensor's parallel port, which has its own clock and cannot wait."""

import enum
from typing import Any

from amaranth import Cat, ClockDomain, Module, Mux, ResetInserter, ResetSignal, Signal
from amaranth.lib import data, fifo, stream, wiring
from amaranth.lib.wiring import In, Out

from ..blobs.geometry import Geometry
from ..blobs.tracker import SETTLE
from ..core import Core
from ..parts import named
from ..parts.compare import below
from ..status import Status
from ..stream import SkidBuffer, beats
from .crossing import PIXEL, Crossing, ResetCrossing
from .ports import Port
from .raster import Raster, for_the_core, geometry_of
from .wrapper import Wrapper

_VERDICTS = (Status.OK, Status.SHORT, Status.LONG, Status.FULL, Status.MALFORMED, Status.OVERRUN)
_VERDICT_BITS = max(_VERDICTS).bit_length()
#: One row waits until its width is known, one is worked on, and one evens out the records.
_BUFFERED_ROWS, _SPARE_BEATS = 3, 32
_FRAMES_IN_FLIGHT = 4
_MISSED_BITS = 16
#: The blanking between frames that the rule asks for: so many lines, and so many cycles of `aclk`.
BLANK_LINES, BLANK_CYCLES = 2, 128
#: The cycles of `pclk` for which `frame_valid` must be low.
FRAME_GAP = 4


def _entries(g: Geometry) -> stream.Signature:
    """A beat of `pixels`; or a frame's `end`, with its status in their place."""
    bits = max(g.pixels * g.sensor_bits, _VERDICT_BITS)
    return stream.Signature(data.StructLayout({"pixels": bits, "end": 1}))


def _widths(g: Geometry) -> stream.Signature:
    return stream.Signature(range(g.beats_per_row(g.columns) + 1))


class _Sampling(enum.Enum):
    IDLE = 0
    FRAME = 1
    CLOSE = 2


class Sampler(wiring.Component):
    """In the domain `pixel`: gives each frame's beats, its width in beats, and its end.

    A frame ends at its first fault. One that finds no room to begin is counted, and gets its
    width and its end when there is room again.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = g = geometry
        sensor = {"frame_valid": 1, "line_valid": 1, "pixels": g.pixels * g.sensor_bits}
        members = {name: In(bits) for name, bits in sensor.items()}
        super().__init__({**members, "o": Out(_entries(g)), "width": Out(_widths(g))})

    def elaborate(self, platform: Any) -> Module:
        m, g = Module(), self.geometry
        sync = m.d[PIXEL]
        # After a reset the flags seem to have been high, so a frame that is under way is left out.
        frame_soon, in_frame = Signal(init=1), Signal(init=1)
        line_soon, in_line = Signal(), Signal()
        pixels_soon, pixels = (Signal.like(self.pixels, reset_less=True) for _ in range(2))
        sync += [frame_soon.eq(self.frame_valid), in_frame.eq(frame_soon)]
        sync += [line_soon.eq(self.line_valid), in_line.eq(line_soon & frame_soon)]
        sync += [pixels_soon.eq(self.pixels), pixels.eq(pixels_soon)]

        phase, status, missed = Signal(_Sampling), Signal(_VERDICT_BITS), Signal(_MISSED_BITS)
        beat, width = (Signal.like(self.width.payload, name=name) for name in ("beat", "width"))
        row, is_measured = Signal(range(g.rows + 1)), Signal()

        def close(reason: Any) -> None:
            m.d[PIXEL] += [status.eq(reason), phase.eq(_Sampling.CLOSE)]

        def measure() -> None:
            m.d.comb += self.width.valid.eq(~is_measured)
            m.d[PIXEL] += is_measured.eq(1)

        may_begin = named(m, (phase == _Sampling.IDLE) & self.width.ready, "may_begin")
        makes_up = named(m, may_begin & missed.any(), "makes_up")
        begins = named(m, frame_soon & ~in_frame, "begins")
        is_missed = named(m, begins & (makes_up | ~may_begin) & ~missed.all(), "is_missed")
        with m.If(is_missed != makes_up):
            sync += missed.eq(missed + Mux(is_missed, 1, -1))

        with m.Switch(phase):
            with m.Case(_Sampling.IDLE):
                sync += [Cat(beat, row, is_measured).eq(0), width.eq(g.beats_per_row(g.columns))]
                with m.If(makes_up):
                    close(Status.OVERRUN)
                with m.Elif(may_begin & begins):
                    sync += phase.eq(_Sampling.FRAME)

            with m.Case(_Sampling.FRAME), m.If(in_line):
                with m.If(row == g.rows):
                    close(Status.FULL)
                with m.Elif(beat == width):
                    close(Mux(is_measured, Status.LONG, Status.FULL))
                with m.Elif(~self.o.ready):
                    close(Status.OVERRUN)
                with m.Else():
                    m.d.comb += self.o.valid.eq(1)
                    sync += beat.eq(beat + 1)

            with m.Case(_Sampling.CLOSE):
                measure()
                m.d.comb += self.o.valid.eq(1)
                with m.If(self.o.ready):
                    sync += phase.eq(_Sampling.IDLE)

        with m.If((phase == _Sampling.FRAME) & ~in_line):
            with m.If(beat.any()):  # a line has just ended
                measure()
                sync += [beat.eq(0), width.eq(beat), row.eq(row + 1)]
                with m.If(is_measured & (beat != width)):
                    close(Status.SHORT)
            with m.Elif(~in_frame | begins):
                close(Mux(is_measured, Status.OK, Status.MALFORMED))

        is_end = phase == _Sampling.CLOSE
        m.d.comb += [
            self.o.p.end.eq(is_end),
            self.o.p.pixels.eq(
                Cat(Mux(is_end, status, pixels)[:_VERDICT_BITS], pixels[_VERDICT_BITS:])
            ),
            self.width.payload.eq(beat | ~beat.any()),
        ]
        return m


class _Phase(enum.Enum):
    WAIT = 0
    HEADER = 1
    ROWS = 2
    PAD = 3  # the last row, and then one of background, which ends every blob
    END = 4


class Packetizer(wiring.Component):
    """Makes a packet of each frame, and gives its status as a `verdict`.

    A frame's height is not known before its end, so each claims the most rows and may stop short.
    It `begins` only while there is `room` for its verdict.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = g = geometry
        super().__init__(
            {
                "i": In(_entries(g)),
                "width": In(_widths(g)),
                "threshold": In(g.sensor_bits),
                "room": In(1),
                "begins": Out(1),
                "o": Out(beats(g.image_format().layout)),
                "verdict": Out(stream.Signature(_VERDICT_BITS, always_ready=True)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, g, entry = Module(), self.geometry, self.i.payload
        phase, is_blank = Signal(_Phase), Signal()
        columns, threshold = Signal(range(g.columns + 1)), Signal.like(self.threshold)
        sent = named(m, self.o.valid & self.o.ready, "sent")
        numbers = {"columns": columns, "rows": g.rows, "threshold": threshold}
        at = Raster(m, g, named(m, phase == _Phase.HEADER, "in_header"), sent, **numbers)

        with m.Switch(phase):
            with m.Case(_Phase.WAIT), m.If(self.width.valid & self.room):
                m.d.comb += [self.width.ready.eq(1), self.begins.eq(1)]
                is_widest = self.width.payload == g.beats_per_row(g.columns)
                m.d.sync += columns.eq(Mux(is_widest, g.columns, self.width.payload * g.pixels))
                m.d.sync += [threshold.eq(self.threshold), phase.eq(_Phase.HEADER)]

            with m.Case(_Phase.HEADER):
                m.d.comb += [self.o.valid.eq(1), self.o.p.data.pixels.eq(at.header)]
                with m.If(self.o.ready & at.header_ends):
                    m.d.sync += phase.eq(_Phase.ROWS)

            with m.Case(_Phase.ROWS):
                m.d.comb += [
                    self.o.valid.eq(self.i.valid & ~entry.end),
                    self.i.ready.eq(self.o.ready & ~entry.end),
                    self.o.p.data.pixels.eq(for_the_core(g, entry.pixels, threshold)),
                    self.o.p.last.eq(at.last_beat & at.last_row),
                ]
                with m.If(self.i.valid & entry.end):
                    m.d.sync += [is_blank.eq(at.first_beat), phase.eq(_Phase.PAD)]

            with m.Case(_Phase.PAD):
                m.d.comb += self.o.valid.eq(1)
                m.d.comb += self.o.p.last.eq(at.last_beat & (at.last_row | is_blank))
                with m.If(self.o.ready & at.last_beat):
                    m.d.sync += is_blank.eq(1)

            with m.Case(_Phase.END), m.If(self.i.valid):
                m.d.comb += [self.i.ready.eq(1), self.verdict.valid.eq(1)]
                m.d.sync += phase.eq(_Phase.WAIT)

        m.d.comb += self.verdict.payload.eq(entry.pixels)
        with m.If(sent & self.o.p.last):
            m.d.sync += phase.eq(_Phase.END)
        return m


class CameraWrapper(Wrapper):
    """A sensor's pixels in, and the blobs of each frame out, in whole words."""

    name = "camera"

    def __init__(self, core: Core, width: int | None = None, *, aligned: bool = True) -> None:
        self.geometry = g = geometry_of(core, self.name)
        super().__init__(core, width, aligned=True)
        m, core = self.module, self.core
        m.domains += (sensor := ClockDomain(PIXEL, local=True))
        m.submodules.reset_crossing = resets = ResetCrossing()
        m.d.comb += [resets.reset.eq(ResetSignal()), sensor.rst.eq(resets.pixel_reset)]
        m.submodules.sampler = sampler = Sampler(g)
        m.submodules.packetizer = packetizer = Packetizer(g)
        depth = _BUFFERED_ROWS * g.beats_per_row(g.columns) + _SPARE_BEATS
        for name, source, sink, words in (
            ("pixel_crossing", sampler.o, packetizer.i, depth),
            ("width_crossing", sampler.width, packetizer.width, _FRAMES_IN_FLIGHT),
        ):
            crossing = Crossing(source.payload.shape(), words)
            m.submodules[name] = ResetInserter(resets.held)(crossing)
            wiring.connect(m, source, crossing.i)
            wiring.connect(m, crossing.o, sink)
        m.submodules.framed = framed = SkidBuffer(beats(core.input_format.layout))
        m.submodules.core = core
        wiring.connect(m, packetizer.o, framed.i)
        wiring.connect(m, framed.o, core.i)
        min_area = Signal(g.sum_bits["area"])
        words = self._answers(packetizer, min_area)

        each = f"{g.pixels} x {g.sensor_bits} bits, the leftmost pixel lowest"
        group, settings = "The sensor, on the rising edge of pclk", "Settings, read once per frame"
        self.ports += [
            Port("pclk", True, sensor.clk, "the sensor's clock, which must keep running", group),
            Port("frame_valid", True, sampler.frame_valid, "high during a frame", group),
            Port("line_valid", True, sampler.line_valid, "high while a line's pixels come", group),
            Port("pixels", True, sampler.pixels, each, group),
            Port(
                "threshold", True, packetizer.threshold, "brighter pixels are foreground", settings
            ),
            Port("min_area", True, min_area, "blobs of fewer pixels are dropped", settings),
        ]
        self.add_word_output(words)

    def _answers(self, packetizer: Packetizer, min_area: Signal) -> Any:
        """Drops the small blobs, and ends each answer with its frame's verdict."""
        m, answer = self.module, self.core.o
        depth = max(_FRAMES_IN_FLIGHT, self.core.in_flight)
        m.submodules.limits = limits = fifo.SyncFIFOBuffered(width=len(min_area), depth=depth)
        m.submodules.verdicts = verdicts = fifo.SyncFIFOBuffered(width=_VERDICT_BITS, depth=depth)
        m.submodules.packer = packer = self.make_packer(registered=False)
        is_judged, is_small = Signal(), Signal()
        is_known = limits.r_rdy & (verdicts.r_rdy | ~answer.p.last)
        m.d.sync += [
            is_judged.eq(answer.valid & ~answer.ready & is_known),
            is_small.eq(below(answer.p.data.area, limits.r_data) & ~answer.p.last),
        ]
        ended = named(m, answer.ready & answer.p.last, "ended")
        m.d.comb += [
            packetizer.room.eq(limits.w_rdy),
            limits.w_en.eq(packetizer.begins),
            limits.w_data.eq(min_area),
            limits.r_en.eq(ended),
            verdicts.w_en.eq(packetizer.verdict.valid),
            verdicts.w_data.eq(packetizer.verdict.payload),
            verdicts.r_en.eq(ended),
            packer.i.valid.eq(is_judged & ~is_small),
            packer.i.p.data.eq(answer.p.data),
            packer.i.p.last.eq(answer.p.last),
            packer.i.p.status.eq(verdicts.r_data),
            answer.ready.eq(is_judged & (is_small | packer.i.ready)),
        ]
        return packer.o

    @property
    def statuses(self) -> tuple[Status, ...]:
        return _VERDICTS

    @property
    def record_stall(self) -> int:
        """The most cycles for which a record holds the core up, if the receiver never does."""
        return self.core.output_format.width // self.width

    @property
    def columns_per_blob(self) -> int:
        """On average over two rows, at most one blob ends in so many columns of a row."""
        return 4 if self.geometry.diagonal else 2

    def line_cycles(self, columns: int) -> int:
        """The cycles of `aclk` from line to line at which no image of that width can overrun."""
        return columns + SETTLE + self.record_stall * -(-columns // self.columns_per_blob)

    def input_rules(self) -> str:
        g = self.geometry
        return (
            f"A frame lasts while `frame_valid` is high, and a line while `line_valid` is too. Its "
            f"first line sets its width, up to {g.columns} pixels, and it may have up to {g.rows} "
            "lines. `threshold` and `min_area` are in the domain of `aclk`, and are read as the "
            "core takes up a frame, which is just after its first line unless the core is behind. "
            "A frame ends at its first fault, with the blobs of what came before: a line that is "
            "`SHORT` or `LONG` beside the first, too many pixels or lines (`FULL`), no line at all "
            "(`MALFORMED`), or a pixel that finds no room (`OVERRUN`). A frame that is lost whole "
            "still gets its answer. One that is under way at a reset, or begins within a dozen "
            "cycles of each clock after it, gets none.\n\n"
            "**No image can overrun the core** if `m_axis_tready` stays high, and:\n\n"
            f"- from the start of a line of C pixels to that of the next, `aclk` has at least "
            f"C + {SETTLE} + {self.record_stall} * ceil(C / {self.columns_per_blob}) cycles, which "
            f"is {self.line_cycles(g.columns)} for C = {g.columns};\n"
            f"- a frame's first line starts at least {BLANK_LINES + 1} such line times, and "
            f"{BLANK_CYCLES} more cycles of `aclk`, after the last line of the frame before;\n"
            f"- `frame_valid` is low for at least {FRAME_GAP} cycles of `pclk` between frames.\n\n"
            "Either clock may be the faster. The bundle's `.xdc` and `.sdc` files constrain the "
            "paths between them."
        )
