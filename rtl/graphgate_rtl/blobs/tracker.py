"""From steps to blobs.

An arch joins a run of the row above to the next run of the same blob in that row. Blobs cannot
cross, so arches nest like brackets, and two bits for each run describe them all: whether an arch
comes to it from the left, and whether one leaves it to the right. The arches over the present
column are a stack.

One accumulator adds up a chain, and each step gives it one part, the sum of what its runs bring:

- a run here brings its own pixels;
- a run above that no arch comes to is its blob's first, and brings what the rows before stored;
- any other run above brings the sums that wait on its arch, unless the chain has them already.

At a chain's end, its sums wait on the top arch if that is the blob's. If not, the blob is done with
this row: it is stored under its first run in the row, or, if it has none, it has ended.
"""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..params import bits_for_index
from ..parts import named
from ..parts.compare import at_most
from ..parts.pipeline import Flag, Pipeline, Stage, Stages
from ..parts.records import record
from ..stream import answers
from . import sums
from .geometry import Geometry
from .greys import GreyStore
from .lookup import READ, Lookup
from .steps import STEP, Stepper, run_layout

_STAGES = Stages(
    number=READ,  # the step's runs get slots, and the arch bits of that above are asked for
    nest=1,  # the bits move the stack
    fetch=READ - 1,  # the stored sums are asked for
    own=1,  # whose is the top arch?
    choose=1,  # the step's part is put together
    add=1,
    close=1,  # the accumulator holds the step, and is written if the chain has ended
)

#: A row's arch bits are whole this many cycles after its end.
SETTLE = _STAGES.latency
#: No step waits longer than this for the sums of its run.
MOST_WAIT = 32
#: Sums that are put on an arch up to this many cycles before they are wanted miss the memory.
_NEAR = _STAGES.between("fetch", "close")


class Tracker(wiring.Component):
    """Takes a step in every cycle, and gives the blobs that the steps end.

    A step waits for its run's sums. `greys` has the levels, if the core is a grey one.
    """

    def __init__(self, geometry: Geometry, greys: GreyStore | None) -> None:
        self.geometry, self._greys = geometry, greys
        # One memory holds the stack, from slot 1, and above it a ring with a slot for each run.
        # Only the runs here up to the present column, and those above from it on, are in use.
        most_arches = (geometry.columns + 1) // 4
        self._ring = most_arches + 1
        self._slot_bits = bits_for_index(self._ring + geometry.columns // 2 + 1)
        self._depth_bits = bits_for_index(max(most_arches + 1, _NEAR))
        # `first` and `last` are the slots of a part's outermost runs here, if it `has_runs`.
        self._part = data.StructLayout(
            {
                "sums": sums.sums_layout(geometry),
                "first": self._slot_bits,
                "last": self._slot_bits,
                "has_runs": 1,
            }
        )
        answer = answers(geometry.blob_format().layout).members["payload"].shape
        super().__init__(
            {
                "step": In(STEP),
                "run": In(run_layout(geometry)),
                "o": Out(stream.Signature(answer, always_ready=True)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, g = Module(), self.geometry
        p = Pipeline(m, "steps", _STAGES)
        number, nest, own, choose, add, close = p.number, p.nest, p.own, p.choose, p.add, p.close
        run = self._measure(m, p)
        self._number(m, number)
        self._end_chains(m, p)
        lefts, rights = Lookup(m, "lefts", 1, number.above), Lookup(m, "rights", 2, number.above)
        leaves, is_not_first = rights.word
        nest.comes = Flag(nest.step.above & (lefts.word | is_not_first))
        nest.leaves = Flag(nest.step.above & leaves)
        self._nest(m, p)
        self._own(m, p)
        nest.address = Mux(lefts.word | is_not_first, nest.depth, nest.above)
        stored = Lookup(m, "stored", self._part.size, p.fetch.address)
        close.blob = blob = Signal(self._part, reset_less=True)  # the accumulator
        total = Signal(self._part)  # what it is next
        m.d.sync += blob.eq(total)

        # The sums on an arch are those of the latest chain that left any there. If it ended within
        # _NEAR cycles they are still in a register; after just one, the accumulator simply goes on.
        # That is worked out a cycle early, since each outcome steers a whole part.
        soon = own.behind(1)
        wanted, near = named(m, soon.comes & ~soon.owns, "wanted"), []
        for k, is_level in enumerate(soon.levels, 1):
            hit = soon.ahead(k).waits & is_level
            near.append(named(m, wanted & hit, "near"))
            wanted = named(m, wanted & ~hit, "wanted")
        soon.goes_on, soon.second, soon.third, fourth = near
        soon.is_older, soon.far = soon.third | fourth, wanted | (soon.step.above & ~soon.comes)
        # A register that is not wanted is reset, which takes no logic.
        newer = Mux(own.second, total, 0)
        older = Mux(own.is_older, Mux(own.third, blob, close.ahead(1).blob), 0)
        if g.is_frugal:
            own.near = newer | older
            choose.brought = self._part(Mux(choose.far, stored.word, 0) | choose.near)
        else:
            own.newer, own.older = newer, older
            far = Mux(choose.far, stored.word, 0)
            choose.brought = self._part(far | choose.newer | choose.older)
        choose.sums = sums.joined(m, g, choose.brought.sums, run)

        # The accumulator stays empty between chains, and so drops what a reset finds under way.
        ending = Signal(init=1)
        with m.If(own.step.marks.frame_end):
            m.d.sync += ending.eq(1)
        with m.Elif(choose.step.above | choose.step.here | choose.chain_end):
            m.d.sync += ending.eq(choose.chain_end & ~own.goes_on)
        added = sums.accumulated(m, g, blob.sums, add.sums, ending)
        m.d.comb += total.eq(record(m, self._part, sums=added, **self._outermost(m, p, ending)))

        add.done = Flag(add.chain_end & ~add.waits)
        # An arch is taken to come to a part's first run and to leave its last, until the blob is
        # done with the row. Each run is the last for a cycle, and notes then if it is not first.
        lefts.write(blob.has_runs, blob.first, ~close.done)
        rights.write(blob.has_runs, blob.last, Cat(~close.done, blob.first != blob.last))
        kept = Signal(self._part)  # in the next row, this row's runs are no longer here
        m.d.comb += [kept.eq(blob), kept.has_runs.eq(blob.has_runs & close.waits)]
        where = Mux(close.waits, close.behind(1).depth, blob.first)
        stored.write(close.waits | (close.done & blob.has_runs), where, kept)
        self._report(m, blob, close.done, close.step.marks)
        return m

    def _measure(self, m: Module, p: Pipeline) -> Any:
        """In `choose`, the sums of the step's run here. Steps enter just in time for them."""
        early = Pipeline(m, "waiting", Stages(step=Stepper.RUN_DELAY))
        early.step.step = Flag(self.step)
        step, least = early.end.step, _STAGES.start("choose") - Stepper.RUN_DELAY
        row = self._row(m, step.marks)
        run, delay = sums.of_run(m, self.geometry, step, self.run, row, self._greys, least)
        assert delay - least <= MOST_WAIT
        p.number.step = Flag(early.step.ahead(delay - least).step)
        return run

    def _number(self, m: Module, stage: Stage) -> None:
        """The slots of the next run `above` and of the next run `here`."""
        for name in ("above", "here"):
            counter, used = Signal(self._slot_bits, init=self._ring, name=name), stage.step[name]
            with m.If(stage.step.marks.frame_end | (used & counter.all())):
                m.d.sync += counter.eq(self._ring)
            with m.Elif(used):
                m.d.sync += counter.eq(counter + 1)
            setattr(stage, name, counter)

    def _end_chains(self, m: Module, p: Pipeline) -> None:
        """A chain ends in the cycle before the next begins, or with its row."""
        step, following, was_open = p.nest.step, p.nest.behind(1).step, Signal()
        is_open = named(m, was_open | step.above | step.here, "is_open")
        p.nest.chain_end = Flag(is_open & (step.closes | step.marks.row_end | following.begins))
        m.d.sync += was_open.eq(is_open & ~p.nest.chain_end & ~step.marks.frame_end)

    def _nest(self, m: Module, p: Pipeline) -> None:
        """`depth` is the stack's before a step, and so that after the step which is a cycle ahead.

        `levels` says whether the steps 1 to `_NEAR` cycles ahead left the same depth.
        """
        nest, soon = p.nest, p.own.behind(1)
        nest.depth = depth = Signal(self._depth_bits)
        with m.If(nest.step.marks.frame_end):
            m.d.sync += depth.eq(0)
        with m.Elif(nest.comes != nest.leaves):
            m.d.sync += depth.eq(depth + Mux(nest.comes, -1, 1))
        low = slice(bits_for_index(_NEAR))  # enough, as a step moves the depth by one at most
        soon.levels = [soon.depth[low] == soon.ahead(k).depth[low] for k in range(_NEAR)]

    def _own(self, m: Module, p: Pipeline) -> None:
        """Whether the chain `owns` the top arch before a step, and whether it then `waits` on it.

        A blob's arches lie together on the stack, and each notes whether the one below is its kin.
        """
        own, step = p.own, p.own.step
        will_have = Signal()
        own.behind(1).owns = Flag(will_have)
        owns = own.owns
        own.pushes = Flag(own.leaves & ~own.comes)
        kin = Lookup(m, "kin", 1, p.nest.depth)
        kin.write(own.pushes, own.behind(1).depth, owns)
        top_has_kin = kin.word
        for k in range(READ, 0, -1):  # the notes that are too new for the memory's word
            fresh = own.ahead(k).pushes & own.levels[k - 1]
            top_has_kin = Mux(fresh, own.ahead(k).owns, top_has_kin)
        will_own = named(m, own.leaves | Mux(own.comes, top_has_kin, owns), "will_own")
        m.d.comb += will_have.eq(will_own & ~own.chain_end & ~step.marks.frame_end)
        own.waits = Flag(will_own & own.chain_end)

    def _row(self, m: Module, marks: Any) -> Value:
        """The row of the step that has `marks`."""
        row = Signal(self.geometry.y_bits)
        with m.If(marks.frame_end):
            m.d.sync += row.eq(0)
        with m.Elif(marks.row_end):
            m.d.sync += row.eq(row + 1)
        return row

    def _outermost(self, m: Module, p: Pipeline, ending: Value) -> dict[str, Value]:
        """The accumulator's next `first`, `last` and `has_runs`.

        A run here lies to the right of the runs in it; those that waited on an arch, to the left.
        """
        add, blob, afresh = p.add, p.close.blob, Signal(init=1)
        m.d.sync += afresh.eq(ending)
        waited, had_runs = add.brought, named(m, blob.has_runs & ~afresh, "had_runs")
        return {
            "first": Mux(waited.has_runs, waited.first, Mux(had_runs, blob.first, add.here)),
            "last": Mux(add.step.here, add.here, Mux(had_runs, blob.last, waited.last)),
            "has_runs": had_runs | waited.has_runs | add.step.here,
        }

    def _report(self, m: Module, blob: Any, done: Value, marks: Any) -> None:
        row = self._row(m, marks)
        row_above = Signal.like(row, reset_less=True)
        with m.If(marks.row_end):
            m.d.sync += row_above.eq(row)
        # A frame's end finds the accumulator empty, so only three fields need clearing.
        g, out, is_blob = self.geometry, self.o.p.data, ~marks.frame_end
        has_ended = done & (~blob.has_runs | marks.last_row)
        if g.min_area > 1:
            has_ended &= ~at_most(blob.sums.area, g.min_area - 1)
        as_they_are = (*g.sum_bits, "right", *["peak"] * g.is_grey)
        m.d.comb += [
            self.o.valid.eq(has_ended | marks.frame_end),
            self.o.p.last.eq(marks.frame_end),
            self.o.p.status.eq(Mux(is_blob, 0, marks.status)),
            out.left.eq(Mux(is_blob, ~blob.sums.not_left, 0)),
            out.top.eq(Mux(is_blob, ~blob.sums.not_top, 0)),
            out.bottom.eq(Mux(is_blob, Mux(blob.has_runs, row, row_above), 0)),
            *(out[name].eq(blob.sums[name]) for name in as_they_are),
        ]
