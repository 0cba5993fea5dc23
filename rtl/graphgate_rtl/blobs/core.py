"""The blob core: its parameters, and its parts in a line."""

from typing import Any, ClassVar

from amaranth import Cat, EnableInserter, Module
from amaranth.lib import wiring

from ..core import Core
from ..params import Parameter
from ..status import Status
from ..stream import Queue, answers
from .frames import FrameReader
from .geometry import SIDE_BITS, Geometry
from .greys import GreyStore
from .outlet import Outlet
from .sieve import TICKET_BITS, Sieve, busy_word_layout
from .steps import Stepper
from .tracker import MOST_WAIT, SETTLE, Tracker

#: The words that may wait for the tracker. They even out a row's busy and empty stretches.
_QUEUE = 1 << TICKET_BITS
#: The most cycles for the header and to pass all the parts, apart from a wait for sums.
_PASSAGE = 40


class _Connectivity(Parameter):
    @property
    def rule(self) -> str:
        return "4 or 8"

    def allows(self, value: object) -> bool:
        return super().allows(value) and value in (4, 8)


class BlobRuns(Core):
    """The area, box and coordinate sums of each blob of an image, in one pass.

    With a `depth` above 1, it takes grey levels, thresholds them, and weights a second set of sums
    by them. With `moments` of 2, it sums squares and products too. Every sum is exact.

    The core keeps one row of pixels, how that row's runs are connected above, and the sums of the
    blobs that reach it. It has no labels, and so no table that could overflow. A blob leaves as
    soon as the next row has passed it by, or, in the last row, as soon as that has.

    A row takes one cycle for each of its beats or, if that is more, one for each step. A step takes
    a run of the row, one of the row above, or one of each that touch. No image takes more than
    columns + 8 cycles for each row, and the time of two more rows or of the pipeline.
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
        Parameter("depth", "the bits of a pixel; above 1, the core sums grey levels too", 1, 16),
        Parameter("moments", "1 for centroids, or 2 for second moments too", 1, 2),
        Parameter("min_area", "blobs of fewer pixels are dropped", 1, 1 << 30),
    )
    later_parameters = ("depth", "moments", "min_area")
    statuses: ClassVar[tuple[Status, ...]] = (
        Status.OK,
        Status.SHORT,
        Status.LONG,
        Status.FULL,
        Status.MALFORMED,
    )

    def __init__(
        self,
        *,
        size: int,
        height: int | None = None,
        pixels: int = 1,
        connectivity: int = 8,
        depth: int = 1,
        moments: int = 1,
        min_area: int = 1,
    ) -> None:
        frame = {"size": size, "height": size if height is None else height, "pixels": pixels}
        sums = {"depth": depth, "moments": moments, "min_area": min_area}
        self.check(**frame, connectivity=connectivity, **sums)
        self.geometry = Geometry.of(self.params)
        super().__init__(self.geometry.image_format(), self.geometry.blob_format())

    @property
    def length(self) -> int:
        """The beats of the largest image's packet."""
        g = self.geometry
        return g.header_beats + g.rows * g.beats_per_row(g.columns)

    def frame_cycles(self, columns: int, rows: int) -> int:
        """The most cycles that any image of this size takes."""
        g, row = self.geometry, columns + SETTLE
        passage = _PASSAGE + MOST_WAIT * (g.is_grey or g.moments > 1)
        return rows * row + max(2 * row, passage)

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
        m.submodules.out = out = Outlet(answers(self.output_format.layout))
        # A stalled receiver stops the clock of all that lies behind the queue.
        moving = out.i.ready
        greys = None
        if g.is_grey:
            m.submodules.greys = store = Module()
            earliest = sieve.delay + Queue.DELAY + Stepper.DELAY
            greys = GreyStore(store, g, reader.o, reader.greys, moving, earliest)
            m.d.comb += sieve.ticket.eq(greys.ticket)
        stepper, tracker = Stepper(g, SETTLE), Tracker(g, greys)
        m.submodules.stepper = EnableInserter(moving)(stepper)
        m.submodules.tracker = EnableInserter(moving)(tracker)

        wiring.connect(m, wiring.flipped(self.i), reader.i)
        wiring.connect(m, reader.o, sieve.i)
        wiring.connect(m, sieve.o, queue.i)
        wiring.connect(m, out.o, wiring.flipped(self.o))
        # The words that are under way on either side have the other half of the queue's tickets.
        assert reader.delay + sieve.delay + Queue.DELAY + Stepper.DELAY + MOST_WAIT < _QUEUE // 2
        m.d.sync += reader.room.eq(queue.level[-2:] == 0)
        m.d.comb += [
            stepper.i.valid.eq(queue.o.valid),
            stepper.i.payload.eq(queue.o.payload),
            queue.o.ready.eq(stepper.i.ready & moving),
            tracker.step.eq(stepper.step),
            tracker.run.eq(stepper.run),
            out.i.valid.eq(tracker.o.valid),
            out.i.payload.eq(tracker.o.payload),
        ]
        step = stepper.step
        self.watch("read", self.i.valid & self.i.ready, ("idle", "beat"))
        self.watch("step", Cat(step.above, step.here), ("idle", "run above", "run here", "both"))
        self.watch("report", out.i.valid & moving, ("idle", "blob"))
        return m
