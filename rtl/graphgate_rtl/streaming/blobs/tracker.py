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
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out

from ...census import delay, named, union
from ...params import bits_for_index
from ...stream import NO_COLLISIONS, answers
from . import sums
from .geometry import Geometry
from .steps import STEP, Stepper

# The stages of a step. Block RAM leaves no time for logic, so a read takes two.
_READ = 2
_NUMBER = 0  # its run gets a slot, whose two arch bits are asked for
_NEST = _NUMBER + _READ  # the bits move the stack
_FETCH = _NEST + 1  # the stored sums are asked for
_OWN = _NEST + _READ  # whose is the top arch?
_CHOOSE = _FETCH + _READ  # the step's part is picked
_ADD = _CHOOSE + 1
_CLOSE = _ADD + 1  # the accumulator holds the step, and is written if the chain has ended

#: A row's arch bits are whole this many cycles after its last run.
SETTLE = _CLOSE + 1 - _NUMBER
#: Sums that are put on an arch up to this many cycles before they are wanted miss the memory.
_NEAR = _CLOSE - _FETCH


class _Staged:
    """A value of one stage, and the registers that carry it to the later ones."""

    def __init__(self, m: Module, stage: int, value: Any, name: str, *, reset: bool = True) -> None:
        self._m, self._stage, self._name, self._reset = m, stage, name, reset
        self._values = [value]

    def __getitem__(self, stage: int) -> Any:
        assert stage >= self._stage
        while self._stage + len(self._values) <= stage:
            name = f"{self._name}{self._stage + len(self._values)}"
            later = Signal.like(self._values[-1], name=name, reset_less=not self._reset)
            self._m.d.sync += later.eq(self._values[-1])
            self._values.append(later)
        return self._values[stage - self._stage]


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
        step = _Staged(m, _NUMBER, self.step, "step")
        slot_above, slot = self._number(m)
        lefts = _Table(m, "lefts", 1, self._slot_bits, slot_above)
        rights = _Table(m, "rights", 1, self._slot_bits, slot_above)
        comes = _Staged(m, _NEST, named(m, step[_NEST].above & lefts.word, "comes"), "comes")
        leaves = _Staged(m, _NEST, named(m, step[_NEST].above & rights.word, "leaves"), "leaves")

        # At a stage, `depth` is that of the stack before the step; a stage earlier, that after it.
        depth = _Staged(m, _NEST, Signal(self._depth_bits, name="depth"), "depth", reset=False)
        with m.If(step[_NEST].marks.frame_end):
            m.d.sync += depth[_NEST].eq(0)
        with m.Elif(comes[_NEST] != leaves[_NEST]):
            m.d.sync += depth[_NEST].eq(depth[_NEST] + Mux(lefts.word, -1, 1))
        # Whether the step so many cycles ahead of the one at _OWN left the stack as this finds it.
        # The depth moves by one at most, so its low bits tell.
        low = slice(bits_for_index(_NEAR))
        level = {
            ahead: delay(m, depth[_OWN - 1][low] == depth[_OWN - 2 + ahead][low], 1, "level")
            for ahead in range(1, _NEAR + 1)
        }
        owns, waits = self._own(m, step[_OWN], comes[_OWN], leaves[_OWN], depth, level)

        address = delay(m, Mux(lefts.word, depth[_NEST], slot[_NEST]), 1, "address")
        stored = _Table(m, "stored", self._part.size, self._slot_bits, address)
        total = _Staged(m, _CLOSE, Signal(self._part, reset_less=True, name="total"), "total",
                        reset=False)  # fmt: skip

        # The part comes from the latest chain that left its sums on this arch. If that ended just
        # a cycle ago, the accumulator simply goes on.
        wanted = named(m, comes[_OWN] & ~owns, "wanted")
        near = {}
        for ahead in level:
            hit = waits[_OWN + ahead] & level[ahead]
            near[ahead] = delay(m, wanted & hit, 1, f"near{ahead}")
            wanted = named(m, wanted & ~hit, "wanted")
        far = delay(m, wanted | (step[_OWN].above & ~comes[_OWN]), 1, "far")
        offers = [self._run(m, step, slot), stored.word & far.replicate(self._part.size)]
        for ahead in range(2, _NEAR + 1):
            offers.append(total[_CHOOSE + ahead].as_value() & near[ahead].replicate(len(offers[0])))
        part = self._part(delay(m, union(offers), 1, "part"))

        afresh = Signal(init=1)
        ended = (step[_ADD].chain_end & ~near[1]) | step[_ADD].marks.frame_end
        m.d.sync += afresh.eq(ended | step[_CHOOSE].marks.frame_end)
        blob = total[_CLOSE]
        sums.accumulate(m, blob.sums, part.sums, afresh)

        done = delay(m, step[_ADD].chain_end & ~waits[_ADD], 1, "done", reset=True)
        self._link(m, blob, part, step[_ADD].here, afresh, done, lefts, rights)
        kept = Signal(self._part)
        m.d.comb += [kept.eq(blob), kept.has_runs.eq(blob.has_runs & waits[_CLOSE])]
        where = Mux(waits[_CLOSE], depth[_CLOSE - 1], blob.first)
        stored.write(waits[_CLOSE] | (done & blob.has_runs), where, kept)
        self._report(m, blob, done, step[_CLOSE].marks)
        return m

    def _number(self, m: Module) -> tuple[Value, _Staged]:
        """The slot of the next run above, and that of each step's run."""
        above, here = (Signal(self._slot_bits, init=self._ring, name=n) for n in ("above", "here"))
        for counter, used in ((above, self.step.above), (here, self.step.here)):
            with m.If(self.step.marks.frame_end | (used & counter.all())):
                m.d.sync += counter.eq(self._ring)
            with m.Elif(used):
                m.d.sync += counter.eq(counter + 1)
        slot = named(m, Mux(self.step.above, above, here), "slot")
        return above, _Staged(m, _NUMBER, slot, "slot", reset=False)

    def _own(
        self,
        m: Module,
        step: Any,
        comes: Value,
        leaves: Value,
        depth: _Staged,
        level: dict[int, Value],
    ) -> tuple[Value, _Staged]:
        """Whether the top arch is the chain's, before a step; and whether a step's sums wait on it.

        A blob's arches lie together on the stack, and each notes whether the one below is its kin.
        """
        owns = Signal()
        kin = _Table(m, "kin", 1, self._depth_bits, depth[_NEST])
        pushed = _Staged(m, _OWN, named(m, leaves & ~comes, "pushed"), "pushed")
        noted = _Staged(m, _OWN, owns, "noted")
        kin.write(pushed[_OWN], depth[_OWN - 1], owns)
        top_has_kin = kin.word
        for ahead in range(_READ, 0, -1):
            fresh = pushed[_OWN + ahead] & level[ahead]
            top_has_kin = Mux(fresh, noted[_OWN + ahead], top_has_kin)
        will_own = named(m, leaves | Mux(comes, top_has_kin, owns), "will_own")
        m.d.sync += owns.eq(will_own & ~step.chain_end & ~step.marks.frame_end)
        return owns, _Staged(m, _OWN, named(m, will_own & step.chain_end, "waits"), "waits")

    def _run(self, m: Module, step: _Staged, slot: _Staged) -> Value:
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
        lefts: "_Table",
        rights: "_Table",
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


class _Table:
    """A memory whose `word` follows `address` by _READ cycles, and shows the writes before that."""

    def __init__(self, m: Module, name: str, width: int, address_bits: int, address: Value) -> None:
        words = memory.Memory(shape=width, depth=1 << address_bits, init=[], attrs=NO_COLLISIONS)
        m.submodules[name] = words
        self._m, self._writer, reader = m, words.write_port(), words.read_port()
        m.d.comb += reader.addr.eq(address)
        self.word = delay(m, reader.data, _READ - 1, f"{name}_word")

    def write(self, enable: Value, address: Value, word: Any) -> None:
        writer = self._writer
        self._m.d.comb += [writer.en.eq(enable), writer.addr.eq(address), writer.data.eq(word)]
