"""The blob core behind AXI4-Stream Video."""

import enum
from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal
from amaranth.lib import data, fifo, stream, wiring
from amaranth.lib.wiring import In, Out

from ..blobs.geometry import Geometry
from ..core import Core
from ..params import ParameterError
from ..parts import delay, named
from ..status import Status
from ..stream import SkidBuffer, beats
from .packer import Packer
from .ports import Port, axis
from .wrapper import Wrapper

GREY_BITS = 8
_VERDICTS = (Status.OK, Status.SHORT, Status.LONG)
_VERDICT_BITS = max(_VERDICTS).bit_length()


def _video(bits: int) -> stream.Signature:
    return stream.Signature(data.StructLayout({"pixels": bits, "frame_start": 1, "row_end": 1}))


class Thresholder(wiring.Component):
    """A bit for each grey pixel. A whole frame has the `threshold` that its first beat met."""

    def __init__(self, pixels: int) -> None:
        grey, binary = _video(GREY_BITS * pixels), _video(pixels)
        super().__init__({"i": In(grey), "o": Out(binary), "threshold": In(GREY_BITS)})

    def elaborate(self, platform: Any) -> Module:
        m, pixels = Module(), len(self.o.p.pixels)
        m.submodules.out = out = SkidBuffer(_video(pixels))
        wiring.connect(m, out.o, wiring.flipped(self.o))
        beat = Signal.like(self.i.payload, reset_less=True)
        level = Signal(GREY_BITS, reset_less=True)
        with m.If(out.i.ready):
            m.d.sync += [out.i.valid.eq(self.i.valid), beat.eq(self.i.payload)]
            with m.If(self.i.valid & self.i.p.frame_start):
                m.d.sync += level.eq(self.threshold)
        greys = [beat.pixels.word_select(k, GREY_BITS) for k in range(pixels)]
        m.d.comb += [
            self.i.ready.eq(out.i.ready),
            out.i.p.pixels.eq(Cat(grey > level for grey in greys)),
            out.i.p.frame_start.eq(beat.frame_start),
            out.i.p.row_end.eq(beat.row_end),
        ]
        return m


class _Phase(enum.Enum):
    HUNT = 0  # for the start of a frame
    HEADER = 1
    ROW = 2
    PAD = 3  # a row that ended early, with background
    SKIP = 4  # the excess of a row


class Framer(wiring.Component):
    """Makes a packet of each frame, however damaged, and gives a `verdict` just after its end.

    A packet begins only while there is `room` for its verdict.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        super().__init__(
            {
                "i": In(_video(geometry.pixels)),
                "o": Out(beats(geometry.image_format().layout)),
                "room": In(1),
                "verdict": Out(stream.Signature(_VERDICT_BITS, always_ready=True)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, g, given = Module(), self.geometry, self.i.payload
        phase, verdict = Signal(_Phase), self.verdict.payload
        sent = named(m, self.o.valid & self.o.ready, "sent")
        header = Array(Const(beat, g.beat_bits) for beat in g.header(g.columns, g.rows))
        header_beat = Signal(range(max(2, g.header_beats)))
        begun = Signal()  # the frame's first beat has passed, so a start is that of the next
        whole = Signal()  # the frame before was good, and nothing has come since
        excess = Signal()  # this packet stands for rows that came after such a frame
        cut = Signal()  # the next frame has begun
        blank = Signal()  # this row is all background, and so ends every blob of a cut frame

        in_row = named(m, sent & (phase != _Phase.HEADER), "in_row")
        idle = named(m, phase == _Phase.HUNT, "idle")
        last_beat = _last_of(m, g.beats_per_row(g.columns), in_row, idle, "beat")
        last_row = _last_of(m, g.rows, in_row & last_beat, idle, "row")

        def blame(status: Status) -> None:
            with m.If(verdict == Status.OK):
                m.d.sync += verdict.eq(status)

        with m.Switch(phase):
            with m.Case(_Phase.HUNT):
                m.d.comb += self.i.ready.eq(~given.frame_start & ~whole)
                free = self.room & ~self.verdict.valid
                with m.If(self.i.valid & (given.frame_start | whole) & free):
                    m.d.sync += [phase.eq(_Phase.HEADER), excess.eq(~given.frame_start)]
                    m.d.sync += verdict.eq(Mux(given.frame_start, Status.OK, Status.LONG))
                    m.d.sync += Cat(header_beat, begun, whole, cut, blank).eq(0)

            with m.Case(_Phase.HEADER):
                m.d.comb += [self.o.valid.eq(1), self.o.p.last.eq(excess)]
                m.d.comb += self.o.p.data.pixels.eq(header[header_beat])
                with m.If(self.o.ready):
                    m.d.sync += header_beat.eq(header_beat + 1)
                    with m.If(header_beat == g.header_beats - 1):
                        m.d.sync += phase.eq(_Phase.ROW)

            with m.Case(_Phase.ROW):
                early = given.frame_start & begun
                m.d.comb += [
                    self.i.ready.eq(self.o.ready & ~early),
                    self.o.valid.eq(self.i.valid & ~early),
                    self.o.p.data.pixels.eq(given.pixels),
                    self.o.p.last.eq(last_beat & last_row),
                ]
                with m.If(self.i.valid & early):
                    blame(Status.SHORT)
                    m.d.sync += [cut.eq(1), phase.eq(_Phase.PAD)]
                with m.Elif(self.i.valid & self.o.ready):
                    m.d.sync += begun.eq(1)
                    with m.If(given.row_end & ~last_beat):
                        blame(Status.SHORT)
                        m.d.sync += phase.eq(_Phase.PAD)
                    with m.Elif(last_beat & ~given.row_end):
                        blame(Status.LONG)
                        m.d.sync += phase.eq(_Phase.SKIP)

            with m.Case(_Phase.PAD):
                m.d.comb += [self.o.valid.eq(1), self.o.p.last.eq(last_beat & (last_row | blank))]
                with m.If(self.o.ready & last_beat):
                    m.d.sync += [blank.eq(cut), phase.eq(Mux(cut, _Phase.PAD, _Phase.ROW))]

            with m.Case(_Phase.SKIP):
                m.d.comb += self.i.ready.eq(~given.frame_start)
                with m.If(self.i.valid & (given.frame_start | given.row_end)):
                    m.d.sync += phase.eq(_Phase.ROW)

        ended = named(m, sent & self.o.p.last, "ended")
        m.d.comb += self.verdict.valid.eq(delay(m, ended, 1, "judged", reset=True))
        with m.If(ended):
            m.d.sync += phase.eq(_Phase.HUNT)
            m.d.sync += whole.eq((phase == _Phase.ROW) & given.row_end & (verdict == Status.OK))
        return m


def _last_of(m: Module, count: int, step: Any, restart: Any, name: str) -> Signal:
    """Counts `step`s round and round, and says when the next is the last of `count`."""
    number, last = Signal(range(count + 1), name=name), Signal(name=f"last_{name}")
    with m.If(restart | (step & last)):
        m.d.sync += [number.eq(1), last.eq(count == 1)]
    with m.Elif(step):
        m.d.sync += [number.eq(number + 1), last.eq(number == count - 1)]
    return last


class VideoWrapper(Wrapper):
    """Grey video in, and the blobs of each frame out, as a packet of bytes."""

    name = "video"

    def __init__(self, core: Core, width: int | None = None) -> None:
        geometry = getattr(core, "geometry", None)
        if not isinstance(geometry, Geometry):
            raise ParameterError("the bus video is only for blobs")
        super().__init__(core, width)
        self.geometry, m = geometry, self.module
        m.submodules.thresholder = thresholder = Thresholder(geometry.pixels)
        m.submodules.framer = framer = Framer(geometry)
        m.submodules.framed = framed = SkidBuffer(beats(core.input_format.layout))
        m.submodules.core = core
        m.submodules.packer = packer = Packer(core.output_format.layout, self.width)
        verdicts = fifo.SyncFIFOBuffered(width=_VERDICT_BITS, depth=max(4, core.in_flight))
        m.submodules.verdicts = verdicts
        wiring.connect(m, thresholder.o, framer.i)
        wiring.connect(m, framer.o, framed.i)
        wiring.connect(m, framed.o, core.i)
        # The core sees only mended frames, so the status is the framer's. It is there in time: an
        # answer ends many cycles after its packet.
        m.d.comb += [
            framer.room.eq(verdicts.w_rdy),
            verdicts.w_en.eq(framer.verdict.valid),
            verdicts.w_data.eq(framer.verdict.payload),
            verdicts.r_en.eq(core.o.valid & core.o.ready & core.o.p.last),
            packer.i.valid.eq(core.o.valid),
            packer.i.p.data.eq(core.o.p.data),
            packer.i.p.last.eq(core.o.p.last),
            packer.i.p.status.eq(verdicts.r_data),
            core.o.ready.eq(packer.i.ready),
        ]

        video = thresholder.i
        doc = "brighter pixels are foreground"
        self.ports.append(Port("threshold", True, thresholder.threshold, doc, "Settings"))
        self.ports += axis(
            "s_axis",
            "video",
            video,
            tdata=(video.p.pixels, "grey pixels of 8 bits, leftmost lowest"),
            tlast=(video.p.row_end, "a row's last beat"),
            tuser=(video.p.frame_start, "a frame's first beat"),
        )
        self.add_word_output(packer.o)

    @property
    def statuses(self) -> tuple[Status, ...]:
        return _VERDICTS

    def input_rules(self) -> str:
        g = self.geometry
        return (
            f"AXI4-Stream Video: frames of {g.columns} x {g.rows} pixels, {g.pixels} to a beat, "
            "with each row beginning in a new beat. `threshold` is read with a frame's first beat. "
            "A frame with a row that ends early, or one that the next frame cuts short, gets "
            "`SHORT`; one with a row that is too long gets `LONG`. Either still has the blobs of "
            "what came, with missing pixels as background. Beats outside a frame are dropped; if "
            "they follow a good frame, they get one answer with `LONG` and no blobs."
        )
