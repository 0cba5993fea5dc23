"""From steps to blobs.

An arch joins a run of the row above to the next run of the same blob in that row. Blobs cannot
cross, so arches nest like brackets, and two bits for each run describe them all: whether an arch
comes to it from the left, and whether one leaves it to the right. The arches over the present
column are a stack.

One accumulator adds up a chain, and each step gives it one part:

- a run here gives its own pixels;
- a run above that no arch comes to is its blob's first, and gives what the rows before stored;
- any other run above gives the sums that wait on its arch, unless the chain has them already.

At a chain's end, its sums wait on the top arch if that is the blob's. If not, the blob is done with
this row: it is stored under its first run in the row, or, if it has none, it has ended.
"""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..params import bits_for_index
from ..parts import named, union
from ..parts.pipeline import Flag, Pipeline, Stage, Stages
from ..stream import answers
from . import sums
from .geometry import Geometry
from .lookup import READ, Lookup
from .steps import STEP, Stepper

_STAGES = Stages(
    number=READ,  # the step's run gets a slot, whose two arch bits are asked for
    nest=1,  # the bits move the stack
    fetch=READ - 1,  # the stored sums are asked for
    own=1,  # whose is the top arch?
    choose=1,  # the step's part is picked
    add=1,
    close=1,  # the accumulator holds the step, and is written if the chain has ended
)

#: A row's arch bits are whole this many cycles after its last run.
SETTLE = _STAGES.latency
#: Sums that are put on an arch up to this many cycles before they are wanted miss the memory.
_NEAR = _STAGES.between("fetch", "close")


class Tracker(wiring.Component):
    """Takes a step in every cycle. A blob that the step ends is on `o` `DELAY` cycles later."""

    DELAY = _STAGES.start("close")

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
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
                "first": In(geometry.x_bits),
                "last": In(geometry.x_bits),
                "o": Out(stream.Signature(answer, always_ready=True)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        p = Pipeline(m, "steps", _STAGES)
        nest, own, choose, add, close = p.nest, p.own, p.choose, p.add, p.close
        p.number.step = Flag(self.step)
        slot_above = self._number(m, p.number)
        lefts, rights = Lookup(m, "lefts", 1, slot_above), Lookup(m, "rights", 1, slot_above)
        nest.comes = Flag(nest.step.above & lefts.word)
        nest.leaves = Flag(nest.step.above & rights.word)
        self._nest(m, p)
        self._own(m, p)
        nest.address = Mux(lefts.word, nest.depth, nest.slot)
        stored = Lookup(m, "stored", self._part.size, p.fetch.address)
        close.blob = blob = Signal(self._part, reset_less=True)  # the accumulator

        # The sums on an arch are those of the latest chain that left any there. If it ended within
        # _NEAR cycles they are still in a register; after just one, the accumulator simply goes on.
        wanted, near = named(m, own.comes & ~own.owns, "wanted"), []
        for k, is_level in enumerate(own.levels, 1):
            hit = own.ahead(k).waits & is_level
            near.append(wanted & hit)
            wanted = named(m, wanted & ~hit, "wanted")
        own.goes_on, *others = near
        own.near, own.far = others, wanted | (own.step.above & ~own.comes)
        offers = [(choose.far, stored.word)]
        offers += [(wish, choose.ahead(k).blob.as_value()) for k, wish in enumerate(choose.near, 2)]
        chosen = union(value & wish.replicate(len(value)) for wish, value in offers)
        choose.part = self._part(chosen | self._run(m, p))

        # The accumulator stays empty between chains, and so drops what a reset finds under way.
        afresh = Signal(init=1)
        with m.If(choose.step.marks.frame_end):
            m.d.sync += afresh.eq(1)
        with m.Elif(add.step.above | add.step.here):
            m.d.sync += afresh.eq(add.step.chain_end & ~choose.goes_on)
        sums.accumulate(m, blob.sums, add.part.sums, afresh)

        add.done = Flag(add.step.chain_end & ~add.waits)
        self._link(m, blob, add.part, add.step.here, afresh, close.done, lefts, rights)
        kept = Signal(self._part)  # in the next row, this row's runs are no longer here
        m.d.comb += [kept.eq(blob), kept.has_runs.eq(blob.has_runs & close.waits)]
        where = Mux(close.waits, close.behind(1).depth, blob.first)
        stored.write(close.waits | (close.done & blob.has_runs), where, kept)
        self._report(m, blob, close.done, close.step.marks)
        return m

    def _number(self, m: Module, stage: Stage) -> Value:
        """Give the step's run its `slot`. Returns that of the next run above."""
        above, here = (Signal(self._slot_bits, init=self._ring, name=n) for n in ("above", "here"))
        for counter, used in ((above, stage.step.above), (here, stage.step.here)):
            with m.If(stage.step.marks.frame_end | (used & counter.all())):
                m.d.sync += counter.eq(self._ring)
            with m.Elif(used):
                m.d.sync += counter.eq(counter + 1)
        stage.slot = Mux(stage.step.above, above, here)
        return above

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
        own.owns = owns = Signal()
        own.pushes = Flag(own.leaves & ~own.comes)
        kin = Lookup(m, "kin", 1, p.nest.depth)
        kin.write(own.pushes, own.behind(1).depth, owns)
        top_has_kin = kin.word
        for k in range(READ, 0, -1):  # the notes that are too new for the memory's word
            fresh = own.ahead(k).pushes & own.levels[k - 1]
            top_has_kin = Mux(fresh, own.ahead(k).owns, top_has_kin)
        will_own = named(m, own.leaves | Mux(own.comes, top_has_kin, owns), "will_own")
        m.d.sync += owns.eq(will_own & ~step.chain_end & ~step.marks.frame_end)
        own.waits = Flag(will_own & step.chain_end)

    def _run(self, m: Module, p: Pipeline) -> Value:
        """In `choose`, the part that is a step's run here; zeros for any other step."""
        assert Stepper.RUN_DELAY + sums.RUN.latency == _STAGES.start("choose")
        begun, choose = p.number.ahead(Stepper.RUN_DELAY).step, p.choose
        row = self._row(m, begun.marks)
        p.own.own_slot = Mux(p.own.step.here, p.own.slot, 0)
        run = Signal(self._part)
        m.d.comb += [
            run.sums.eq(sums.of_run(m, self.geometry, begun.here, self.first, self.last, row)),
            run.first.eq(choose.own_slot),
            run.last.eq(choose.own_slot),
            run.has_runs.eq(choose.step.here),
        ]
        return run.as_value()

    def _row(self, m: Module, marks: Any) -> Value:
        """The row of the step that has `marks`."""
        row = Signal(self.geometry.y_bits)
        with m.If(marks.frame_end):
            m.d.sync += row.eq(0)
        with m.Elif(marks.row_end):
            m.d.sync += row.eq(row + 1)
        return row

    def _link(
        self,
        m: Module,
        blob: Any,
        part: Any,
        is_run: Value,
        afresh: Value,
        done: Value,
        lefts: Lookup,
        rights: Lookup,
    ) -> None:
        """Write the arch bits of this row, each once, when it becomes known.

        A run lies to the right of the runs in the accumulator; those that waited on an arch lie to
        the left. A chain's first step joins nothing, so the blob before it has the tables then.
        """
        had_runs = named(m, blob.has_runs & ~afresh, "had_runs")
        m.d.sync += blob.has_runs.eq(had_runs | part.has_runs)
        with m.If(~had_runs | (part.has_runs & ~is_run)):
            m.d.sync += blob.first.eq(part.first)
        with m.If(~had_runs | is_run):
            m.d.sync += blob.last.eq(part.last)
        write = named(m, blob.has_runs & (done | (part.has_runs & ~afresh)), "write")
        lefts.write(write, Mux(done | ~is_run, blob.first, part.first), ~done)
        rights.write(write, Mux(done | is_run, blob.last, part.last), ~done)

    def _report(self, m: Module, blob: Any, done: Value, marks: Any) -> None:
        row = self._row(m, marks)
        row_above = Signal.like(row, reset_less=True)
        with m.If(marks.row_end):
            m.d.sync += row_above.eq(row)
        # A frame's end finds the accumulator empty, so only three fields need clearing.
        record, is_blob = self.o.p.data, ~marks.frame_end
        m.d.comb += [
            self.o.valid.eq((done & (~blob.has_runs | marks.last_row)) | marks.frame_end),
            self.o.p.last.eq(marks.frame_end),
            self.o.p.status.eq(Mux(is_blob, 0, marks.status)),
            record.area.eq(blob.sums.area),
            record.left.eq(Mux(is_blob, ~blob.sums.not_left, 0)),
            record.top.eq(Mux(is_blob, ~blob.sums.not_top, 0)),
            record.right.eq(blob.sums.right),
            record.bottom.eq(Mux(is_blob, Mux(blob.has_runs, row, row_above), 0)),
            record.sum_x.eq(blob.sums.sum_x),
            record.sum_y.eq(blob.sums.sum_y),
        ]
