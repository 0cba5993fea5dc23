"""The blob core behind AXI4-Stream Video."""

import enum
from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, fifo, stream, wiring
from amaranth.lib.wiring import In, Out

from ..blobs.geometry import SIDE_BITS, Geometry
from ..core import Core
from ..packets import whole_bytes
from ..parts import delay, named
from ..parts.compare import at_most
from ..status import Status
from ..stream import SkidBuffer, beats
from .ports import Port, axis
from .raster import Raster, for_the_core, geometry_of
from .wrapper import Wrapper

_VERDICTS = (Status.OK, Status.SHORT, Status.LONG)
_OF_SIZES = (Status.FULL, Status.MALFORMED)
_VERDICT_BITS = max(_OF_SIZES).bit_length()


def _settings(g: Geometry, any_size: bool) -> dict[str, int]:
    """Those that the core is told in a frame's header."""
    sides = dict.fromkeys(("columns", "rows"), SIDE_BITS) if any_size else {}
    return sides | {"threshold": g.depth} if g.is_grey else sides


def _video(bits: int, settings: dict[str, int]) -> stream.Signature:
    marks = {"frame_start": 1, "row_end": 1}
    return stream.Signature(data.StructLayout({"pixels": bits, **marks, **settings}))


class Intake(wiring.Component):
    """Gives the pixels as the core takes them. A frame has the settings that its first beat met."""

    def __init__(self, geometry: Geometry, any_size: bool) -> None:
        self.geometry, self._carried = g, carried = geometry, _settings(geometry, any_size)
        grey = _video(whole_bytes(g.pixels * g.sensor_bits), carried | {"threshold": g.sensor_bits})
        super().__init__({"i": In(grey), "o": Out(_video(g.pixels * g.depth, carried))})

    def elaborate(self, platform: Any) -> Module:
        m, g = Module(), self.geometry
        m.submodules.out = out = SkidBuffer(_video(len(self.o.p.pixels), self._carried))
        wiring.connect(m, out.o, wiring.flipped(self.o))
        beat = Signal.like(self.i.payload, reset_less=True)
        threshold = Signal(g.sensor_bits, reset_less=True)
        with m.If(out.i.ready):
            m.d.sync += [out.i.valid.eq(self.i.valid), beat.eq(self.i.payload)]
            with m.If(self.i.valid & self.i.p.frame_start):
                m.d.sync += threshold.eq(self.i.p.threshold)
        m.d.comb += [
            self.i.ready.eq(out.i.ready),
            out.i.p.pixels.eq(for_the_core(g, beat.pixels, threshold)),
            *(out.i.p[name].eq(beat[name]) for name in ("frame_start", "row_end", *self._carried)),
        ]
        return m


class _Phase(enum.Enum):
    HUNT = 0  # for the start of a frame
    HEADER = 1
    ROW = 2
    PAD = 3  # a row that ended early, with background
    SKIP = 4  # the excess of a row
    REFUSE = 5  # the first beat of a frame whose size the core cannot take


class Framer(wiring.Component):
    """Makes a packet of each frame, however damaged, and gives a `verdict` just after its end.

    A packet begins only while there is `room` for its verdict.
    """

    def __init__(self, geometry: Geometry, any_size: bool) -> None:
        self.geometry, self._settings = geometry, _settings(geometry, any_size)
        super().__init__(
            {
                "i": In(_video(geometry.pixels * geometry.depth, self._settings)),
                "o": Out(beats(geometry.image_format().layout)),
                "room": In(1),
                "verdict": Out(stream.Signature(_VERDICT_BITS, always_ready=True)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, g, given = Module(), self.geometry, self.i.payload
        phase, verdict = Signal(_Phase), self.verdict.payload
        sent = named(m, self.o.valid & self.o.ready, "sent")
        begun = Signal()  # the frame's first beat has passed, so a start is that of the next
        whole = Signal()  # the frame before was good, and nothing has come since
        excess = Signal()  # this packet stands for rows after such a frame, or a refused one
        cut = Signal()  # the next frame has begun
        blank = Signal()  # this row is all background, and so ends every blob of a cut frame

        kept = {name: Signal(bits, name=name) for name, bits in self._settings.items()}
        numbers = {"columns": g.columns, "rows": g.rows, "threshold": 0} | kept
        at = Raster(m, g, named(m, phase == _Phase.HEADER, "in_header"), sent, **numbers)
        last_beat, last_row, refused = at.last_beat, at.last_row, Signal()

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
                    m.d.sync += Cat(begun, whole, cut, blank, refused).eq(0)
                    m.d.sync += [setting.eq(given[name]) for name, setting in kept.items()]
                    for status, is_due in self._refusals() if "rows" in kept else ():
                        with m.If(given.frame_start & is_due):
                            m.d.sync += [verdict.eq(status), excess.eq(1), refused.eq(1)]

            with m.Case(_Phase.HEADER):
                m.d.comb += [self.o.valid.eq(1), self.o.p.last.eq(excess)]
                m.d.comb += self.o.p.data.pixels.eq(at.header)
                with m.If(self.o.ready & at.header_ends):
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
                    m.d.sync += [cut.eq(1), blank.eq(at.first_beat), phase.eq(_Phase.PAD)]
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

            with m.Case(_Phase.REFUSE):
                m.d.comb += self.i.ready.eq(1)
                m.d.sync += phase.eq(_Phase.HUNT)

        ended = named(m, sent & self.o.p.last, "ended")
        m.d.comb += self.verdict.valid.eq(delay(m, ended, 1, "judged", reset=True))
        with m.If(ended):
            m.d.sync += phase.eq(Mux(refused, _Phase.REFUSE, _Phase.HUNT))
            m.d.sync += whole.eq((phase == _Phase.ROW) & given.row_end & (verdict == Status.OK))
        return m

    def _refusals(self) -> list[tuple[Status, Any]]:
        g, columns, rows = self.geometry, self.i.p.columns, self.i.p.rows
        return [
            (Status.FULL, ~at_most(columns, g.columns) | ~at_most(rows, g.rows)),
            (Status.MALFORMED, (columns == 0) | (rows == 0)),
        ]


class VideoWrapper(Wrapper):
    """Grey video in, and the blobs of each frame out, as a packet of bytes."""

    name = "video"

    def __init__(
        self, core: Core, width: int | None = None, *, aligned: bool = False, any_size: bool = False
    ) -> None:
        self.geometry = g = geometry_of(core, self.name)
        super().__init__(core, width, aligned=aligned)
        self.any_size, m, core = any_size, self.module, self.core
        m.submodules.intake = intake = Intake(g, any_size)
        m.submodules.framer = framer = Framer(g, any_size)
        m.submodules.framed = framed = SkidBuffer(beats(core.input_format.layout))
        m.submodules.core = core
        m.submodules.packer = packer = self.make_packer()
        verdicts = fifo.SyncFIFOBuffered(
            width=max(self.statuses).bit_length(), depth=max(4, core.in_flight)
        )
        m.submodules.verdicts = verdicts
        wiring.connect(m, intake.o, framer.i)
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

        video, settings = intake.i, {"threshold": "brighter pixels are foreground"}
        if any_size:
            settings |= {side: f"the frame's {side}" for side in ("columns", "rows")}
        self.ports += [Port(k, True, video.p[k], doc, "Settings") for k, doc in settings.items()]
        self.ports += axis(
            "s_axis",
            "video",
            video,
            tdata=(video.p.pixels, f"grey pixels of {g.sensor_bits} bits, leftmost lowest"),
            tlast=(video.p.row_end, "a row's last beat"),
            tuser=(video.p.frame_start, "a frame's first beat"),
        )
        self.add_word_output(packer.o)

    @property
    def statuses(self) -> tuple[Status, ...]:
        return _VERDICTS + _OF_SIZES * self.any_size

    def input_rules(self) -> str:
        g = self.geometry
        size, settings = f"{g.columns} x {g.rows} pixels", "`threshold` is"
        if self.any_size:
            size = f"`columns` x `rows`, at most {size} (else `FULL`, or for 0, `MALFORMED`)"
            settings = "`threshold`, `columns` and `rows` are"
        return (
            f"AXI4-Stream Video: frames of {size}, {g.pixels} to a beat, "
            f"with each row beginning in a new beat. {settings} read with a frame's first beat. "
            "A frame with a row that ends early, or one that the next frame cuts short, gets "
            "`SHORT`; one with a row that is too long gets `LONG`. Either still has the blobs of "
            "what came, with missing pixels as background. Beats outside a frame are dropped; if "
            "they follow a good frame, they get one answer with `LONG` and no blobs. "
            "`s_axis_tready` is low for a cycle for each beat that is filled in: the rest of a "
            "short row, and after a frame that is cut short, one more whole row."
        )
