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

from ...params import bits_for_index
from ...parts import delay, named, union
from ...stream import answers
from . import sums
from .geometry import Geometry
from .stages import READ, Staged, Table, carried
from .steps import STEP, Stepper

# The stages of a step.
_NUMBER = 0  # its run gets a slot, whose two arch bits are asked for
_NEST = _NUMBER + READ  # the bits move the stack
_FETCH = _NEST + 1  # the stored sums are asked for
_OWN = _NEST + READ  # whose is the top arch?
_CHOOSE = _FETCH + READ  # the step's part is picked
_ADD = _CHOOSE + 1
_CLOSE = _ADD + 1  # the accumulator holds the step, and is written if the chain has ended

#: A row's arch bits are whole this many cycles after its last run.
SETTLE = _CLOSE + 1 - _NUMBER
#: Sums that are put on an arch up to this many cycles before they are wanted miss the memory.
_NEAR = _CLOSE - _FETCH


class Tracker(wiring.Component):
    """Takes a step in every cycle. A blob that the step ends is on `o` `DELAY` cycles later."""

    DELAY = _CLOSE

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
        step = carried(m, self.step, _NUMBER, _CLOSE, "step", reset=True)
        slot_above, slot = self._number(m)
        lefts, rights = Table(m, "lefts", 1, slot_above), Table(m, "rights", 1, slot_above)
        comes, leaves = (
            carried(m, named(m, step[_NEST].above & bits.word, name), _NEST, _OWN, name, reset=True)
            for name, bits in (("comes", lefts), ("leaves", rights))
        )
        depth, level = self._nest(m, step[_NEST], comes[_NEST], leaves[_NEST])
        owns, waits = self._own(m, step[_OWN], comes[_OWN], leaves[_OWN], depth, level)
        address = delay(m, Mux(lefts.word, depth[_NEST], slot[_NEST]), _FETCH - _NEST, "address")
        stored = Table(m, "stored", self._part.size, address)
        blob = Signal(self._part, reset_less=True)  # the accumulator
        earlier = carried(m, blob.as_value(), _CLOSE, _CHOOSE + _NEAR, "blob", reset=False)

        # The sums on an arch are those of the latest chain that left any there. If it ended within
        # _NEAR cycles they are still in a register; after just one, the accumulator simply goes on.
        wanted = named(m, comes[_OWN] & ~owns, "wanted")
        near = {}
        for ahead in level:
            hit = waits[_OWN + ahead] & level[ahead]
            near[ahead] = delay(m, wanted & hit, 1, f"near{ahead}")
            wanted = named(m, wanted & ~hit, "wanted")
        far = delay(m, wanted | (step[_OWN].above & ~comes[_OWN]), 1, "far")
        offers = [(far, stored.word)]
        offers += [(near[ahead], earlier[_CHOOSE + ahead]) for ahead in range(2, _NEAR + 1)]
        chosen = union(value & wish.replicate(len(value)) for wish, value in offers)
        part = self._part(delay(m, chosen | self._run(m, step, slot), 1, "part"))

        # The accumulator stays empty between chains, and so drops what a reset finds under way.
        afresh = Signal(init=1)
        with m.If(step[_CHOOSE].marks.frame_end):
            m.d.sync += afresh.eq(1)
        with m.Elif(step[_ADD].above | step[_ADD].here):
            m.d.sync += afresh.eq(step[_ADD].chain_end & ~near[1])
        sums.accumulate(m, blob.sums, part.sums, afresh)

        done = delay(m, step[_ADD].chain_end & ~waits[_ADD], 1, "done", reset=True)
        self._link(m, blob, part, step[_ADD].here, afresh, done, lefts, rights)
        kept = Signal(self._part)  # in the next row, this row's runs are no longer here
        m.d.comb += [kept.eq(blob), kept.has_runs.eq(blob.has_runs & waits[_CLOSE])]
        where = Mux(waits[_CLOSE], depth[_CLOSE - 1], blob.first)
        stored.write(waits[_CLOSE] | (done & blob.has_runs), where, kept)
        self._report(m, blob, done, step[_CLOSE].marks)
        return m

    def _number(self, m: Module) -> tuple[Value, Staged]:
        """The slot of the next run above, and that of each step's run."""
        above, here = (Signal(self._slot_bits, init=self._ring, name=n) for n in ("above", "here"))
        for counter, used in ((above, self.step.above), (here, self.step.here)):
            with m.If(self.step.marks.frame_end | (used & counter.all())):
                m.d.sync += counter.eq(self._ring)
            with m.Elif(used):
                m.d.sync += counter.eq(counter + 1)
        slot = named(m, Mux(self.step.above, above, here), "slot")
        return above, carried(m, slot, _NUMBER, _CHOOSE - 1, "slot", reset=False)

    def _nest(
        self, m: Module, step: Any, comes: Value, leaves: Value
    ) -> tuple[Staged, dict[int, Value]]:
        """The stack's depth before each stage's step, which is that after the step a stage on.

        And, for the step at _OWN: whether the one so many cycles ahead left the same depth.
        """
        now = Signal(self._depth_bits, name="depth")
        with m.If(step.marks.frame_end):
            m.d.sync += now.eq(0)
        with m.Elif(comes != leaves):
            m.d.sync += now.eq(now + Mux(comes, -1, 1))
        depth = carried(m, now, _NEST, _CLOSE - 1, "depth", reset=False)
        low = slice(bits_for_index(_NEAR))  # enough, as a step moves the depth by one at most
        return depth, {
            ahead: delay(m, depth[_OWN - 1][low] == depth[_OWN - 2 + ahead][low], 1, "level")
            for ahead in range(1, _NEAR + 1)
        }

    def _own(
        self,
        m: Module,
        step: Any,
        comes: Value,
        leaves: Value,
        depth: Staged,
        level: dict[int, Value],
    ) -> tuple[Value, Staged]:
        """Whether the top arch is the chain's, before a step; and whether a step's sums wait on it.

        A blob's arches lie together on the stack, and each notes whether the one below is its kin.
        """
        owns = Signal()
        kin = Table(m, "kin", 1, depth[_NEST])
        push = named(m, leaves & ~comes, "push")
        kin.write(push, depth[_OWN - 1], owns)
        pushed = carried(m, push, _OWN, _OWN + READ, "pushed", reset=True)
        noted = carried(m, owns, _OWN, _OWN + READ, "noted", reset=False)
        top_has_kin = kin.word
        for ahead in range(READ, 0, -1):  # the notes that are too new for the table's word
            fresh = pushed[_OWN + ahead] & level[ahead]
            top_has_kin = Mux(fresh, noted[_OWN + ahead], top_has_kin)
        will_own = named(m, leaves | Mux(comes, top_has_kin, owns), "will_own")
        m.d.sync += owns.eq(will_own & ~step.chain_end & ~step.marks.frame_end)
        waits = named(m, will_own & step.chain_end, "waits")
        return owns, carried(m, waits, _OWN, _OWN + _NEAR, "waits", reset=True)

    def _run(self, m: Module, step: Staged, slot: Staged) -> Value:
        """At _CHOOSE, the part that is a step's run here; zeros for any other step."""
        begun = _NUMBER + Stepper.RUN_DELAY
        assert begun + sums.RUN_CYCLES == _CHOOSE
        row, is_run = self._row(m, step[begun].marks), step[begun].here
        own_slot = delay(m, Mux(step[_CHOOSE - 1].here, slot[_CHOOSE - 1], 0), 1, "own_slot")
        run = Signal(self._part)
        m.d.comb += [
            run.sums.eq(sums.of_run(m, self.geometry, is_run, self.first, self.last, row)),
            run.first.eq(own_slot),
            run.last.eq(own_slot),
            run.has_runs.eq(step[_CHOOSE].here),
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
        lefts: Table,
        rights: Table,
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
