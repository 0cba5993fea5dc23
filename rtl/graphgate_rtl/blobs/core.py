"""The blob core: its parameters, and its parts in a line."""

from typing import Any, ClassVar

from amaranth import EnableInserter, Module, Mux
from amaranth.lib import wiring

from ..core import Core
from ..params import Parameter
from ..status import Status
from ..stream import Queue, SkidBuffer, answers
from .frames import FrameReader
from .geometry import SIDE_BITS, Geometry
from .steps import Sieve, Stepper, busy_word_layout
from .tracker import SETTLE, Tracker

#: The words that may wait for the tracker. They even out a row's busy and empty stretches.
_QUEUE = 128


class _Connectivity(Parameter):
    @property
    def rule(self) -> str:
        return "4 or 8"

    def allows(self, value: object) -> bool:
        return super().allows(value) and value in (4, 8)


class BlobRuns(Core):
    """The area, box and coordinate sums of each blob of a binary image, in one pass.

    The core keeps one row of pixels, how that row's runs are connected above, and the sums of the
    blobs that reach it. It has no labels, and so no table that could overflow. A blob leaves as
    soon as the next row has passed it by, or, in the last row, as soon as that has.

    A row takes one cycle for each of its beats or, if that is more, one for each run in it and in
    the row above. No image takes more than (rows + 2) (columns + 8) cycles.
    """

    parameters = (
        Parameter("size", "the most columns of an image", 1, 16384),
        Parameter(
            "height",
            "the most rows of an image; by default as many as columns",
            1,
            2**SIDE_BITS - 1,
        ),
        Parameter("pixels", "the pixels in a beat", 1, 64),
        _Connectivity("connectivity", "8 if pixels touch at their corners too, else 4", 4, 8),
    )
    statuses: ClassVar[tuple[Status, ...]] = (
        Status.OK,
        Status.SHORT,
        Status.LONG,
        Status.FULL,
        Status.MALFORMED,
    )

    def __init__(
        self, *, size: int, height: int | None = None, pixels: int = 1, connectivity: int = 8
    ) -> None:
        height = size if height is None else height
        self.check(size=size, height=height, pixels=pixels, connectivity=connectivity)
        self.geometry = Geometry.of(self.params)
        super().__init__(self.geometry.image_format(), self.geometry.blob_format())

    @property
    def length(self) -> int:
        """The beats of the largest image's packet."""
        g = self.geometry
        return g.header_beats + g.rows * g.beats_per_row(g.columns)

    def frame_cycles(self, columns: int, rows: int) -> int:
        """The most cycles that any image of this size takes."""
        return (rows + 2) * (columns + SETTLE)

    def cycle_bound(self, beats: int) -> int:
        """At worst, each beat is a row; and the beats past the largest frame are only dropped."""
        g = self.geometry
        by_beats = self.frame_cycles(min(g.pixels, g.columns), beats + 1)
        return min(by_beats, self.frame_cycles(g.columns, g.rows) + beats)

    def elaborate(self, platform: Any) -> Module:
        m, g = Module(), self.geometry
        m.submodules.reader = reader = FrameReader(g)
        m.submodules.sieve = sieve = Sieve(g)
        m.submodules.queue = queue = Queue(busy_word_layout(g), _QUEUE)
        m.submodules.out = out = SkidBuffer(answers(self.output_format.layout))
        # A stalled receiver stops the clock of all that lies behind the queue.
        moving = out.i.ready
        stepper, tracker = Stepper(g, SETTLE), Tracker(g)
        m.submodules.stepper = EnableInserter(moving)(stepper)
        m.submodules.tracker = EnableInserter(moving)(tracker)

        wiring.connect(m, wiring.flipped(self.i), reader.i)
        wiring.connect(m, reader.o, sieve.i)
        wiring.connect(m, sieve.o, queue.i)
        wiring.connect(m, out.o, wiring.flipped(self.o))
        assert reader.DELAY + sieve.delay + 2 < _QUEUE // 2  # the words under way fit the rest
        m.d.sync += reader.room.eq(queue.level[-2:] == 0)
        m.d.comb += [
            stepper.i.valid.eq(queue.o.valid),
            stepper.i.payload.eq(queue.o.payload),
            queue.o.ready.eq(stepper.i.ready & moving),
            tracker.step.eq(stepper.step),
            tracker.first.eq(stepper.first),
            tracker.last.eq(stepper.last),
            out.i.valid.eq(tracker.o.valid),
            out.i.payload.eq(tracker.o.payload),
        ]
        step = stepper.step
        self.watch("read", self.i.valid & self.i.ready, ("idle", "beat"))
        self.watch("step", Mux(step.here, 2, step.above), ("idle", "run above", "run here"))
        self.watch("report", out.i.valid & moving, ("idle", "blob"))
        return m
