"""Warshall's algorithm on a line of stages, for any kind of matrix element."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar, NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value

from ..core import Core
from ..params import bits_for_index
from ..parts import delay, named
from ..parts.queues import DeepQueue
from ..parts.resets import ResetBy
from ..parts.stamps import stamped
from ..status import Status

# A beat is counted, the count is judged, and `ready` shows the verdict; a row that leaves takes as
# long to be noticed.
_CREDIT_DELAY = 3
_STAGES_PER_RESET = 8


class Slot(NamedTuple):
    """What one cycle brings to a stage. `status` counts only with `last`, which implies `valid`."""

    valid: Value
    last: Value
    status: Value

    def delayed(self, m: Module, cycles: int) -> "Slot":
        valid = delay(m, self.valid, cycles, "valid", reset=True)
        last = delay(m, self.last, cycles, "last", reset=True)
        return Slot(valid, last, delay(m, self.status, cycles, "status"))


class Place(NamedTuple):
    """All that one stage differs in from another."""

    #: Where in a beat its pivot comes.
    lane: int
    #: The lanes after that lie past the last vertex.
    is_final: bool


class Line(Core):
    """A row per clock goes down a line of `size` stages.

    Stage k keeps the first row that reaches it, which is row k, as its pivot. It applies the pivot
    to the other rows, and then sends it on behind them. So the next stage sees row k + 1 first, and
    after the last stage the rows are in order again.

    With several `lanes`, a beat holds that many rows, and so many stages make a block. Each takes
    its pivot from another lane of the block's first beat, so in the end the whole beat has moved
    behind the others.

    The line never stalls, so no signal spans it. Rows are admitted only while the queue at its end
    has room for all that are under way. Even a reset goes down the line, ahead of any new row. A
    subclass supplies the data path: `enter`, `stage` and `leave`.
    """

    statuses: ClassVar[tuple[Status, ...]] = (Status.OK, Status.SHORT, Status.LONG)
    fixed_schedule = True

    #: The registers that a row passes in `stage`.
    STAGE_DELAY: ClassVar[int]

    @property
    def lanes(self) -> int:
        return self.params.get("lanes", 1)

    @property
    def length(self) -> int:
        """The beats of a good packet."""
        return -(-self.size // self.lanes)

    @property
    def in_flight(self) -> int:  # type: ignore[override]
        return max(8, -(-self._credit // self.length) if self.lanes > 1 else 0)

    def enter(self, m: Module, beat: Any) -> list[Value]:
        """The rows in a beat, with no delay."""
        raise NotImplementedError

    def stage(
        self, m: Module, place: Place, rows: Sequence[Value], emptying: Value, empty: Value
    ) -> list[Value]:
        """Register `rows`, and return them with the pivot applied, `STAGE_DELAY` cycles later.

        The pivot's own column comes first in a row, and the stage moves it to the end. That takes
        no logic, and makes the stages alike.

        While `empty`, the registered row becomes the pivot, and the old pivot leaves in its place.
        `emptying` is `empty` a cycle ahead.
        """
        raise NotImplementedError

    def leave(self, m: Module, rows: Sequence[Value], slot: Slot) -> list[Value]:
        """The fields of the answer's beat, `leave_delay` cycles after the finished `rows`."""
        raise NotImplementedError

    def _stage(self, place: Place, m: Module, inputs: Sequence[Value]) -> list[Value]:
        emptying, *rows = inputs
        return self.stage(m, place, rows, emptying, delay(m, emptying, 1, "empty"))

    @property
    def leave_delay(self) -> int:
        return 1

    @property
    def _line_delay(self) -> int:
        """From the port to the queue. In each block a beat also loses its place to the pivot."""
        admit = 1
        return admit + self.size * self.STAGE_DELAY + self.length + self.leave_delay

    @property
    def _credit(self) -> int:
        """The rows that are under way at full speed, as late as the count shows them."""
        passing = DeepQueue.delay_for(2 * self._line_delay + 32)
        return self._line_delay + passing + _CREDIT_DELAY

    @property
    def _queue_depth(self) -> int:
        return self._credit + _CREDIT_DELAY

    def cycle_bound(self, beats: int) -> int:
        # While a long packet is cut to size its last row is missing, and the others wait for it.
        return max(beats, self.length) + self._line_delay + DeepQueue.delay_for(self._queue_depth)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        slot = admitted = self._admit(m)
        beat = Signal(self.input_format.layout, reset_less=True)
        m.d.sync += beat.eq(self.i.p.data)
        rows: Sequence[Value] = self.enter(m, beat)
        groups = -(-self.size // _STAGES_PER_RESET)
        resets, is_flushing = _passing_reset(m, groups + 1)
        parts = [Module() for _ in resets]
        for k in range(self.size):
            part = parts[k // _STAGES_PER_RESET]
            emptying, sent = _pivot_control(part, slot)
            # `slot` runs beside the stage's input, and so a cycle ahead of its register.
            place = Place(k % self.lanes, k + 1 == self.size and self.size % self.lanes > 0)
            kind = f"lane{place.lane}" + "_final" * place.is_final
            logic = partial(self._stage, place)
            rows = stamped(m, self, f"stage{k}", kind, logic, [emptying, *rows])
            ends_block = (k + 1) % self.lanes == 0 or k + 1 == self.size
            slot = (sent if ends_block else slot).delayed(part, self.STAGE_DELAY)
            if k % -(-self.size // 8) == 0:
                self.watch(f"stage {k}", ~emptying, ("idle", "holds a pivot"))

        o, queue = self.o, self._queue(parts[-1], rows, slot)
        for number, (reset, part) in enumerate(zip(resets, parts, strict=True)):
            m.submodules[f"control{number}" if number < groups else "outlet"] = ResetBy(reset, part)
        status, names = Signal(2), [field.name for field in self.output_format.fields]
        m.d.comb += [
            Cat(o.p.last, status, *(o.p.data[name] for name in names)).eq(queue.o.payload),
            o.p.status.eq(status),
            o.valid.eq(queue.o.valid & ~is_flushing),
            queue.o.ready.eq(o.ready),
        ]
        self._keep_credit(m, admitted.valid, delay(m, o.valid & o.ready, 1, "gone", reset=True))
        self.watch("send", o.valid, ("idle", "write"))
        return m

    def _queue(self, m: Module, rows: Sequence[Value], slot: Slot) -> DeepQueue:
        """The finished rows, as the answer's beats."""
        fields = self.leave(m, rows, slot)
        slot = slot.delayed(m, self.leave_delay)
        word = Cat(slot.last, Mux(slot.last, slot.status, Status.OK)[:2], *fields)
        m.submodules.queue = queue = DeepQueue(len(word), self._queue_depth)
        m.d.comb += [queue.i.valid.eq(slot.valid), queue.i.payload.eq(word)]
        return queue

    def _admit(self, m: Module) -> Slot:
        """A short packet goes down the line as it is. A long one loses the beats in its middle."""
        i = self.i
        taken = named(m, i.valid & i.ready, "taken")
        count = Signal(bits_for_index(self.length))
        final = Signal(init=self.length == 1)  # the next beat should be the last
        excess = Signal()
        with m.If(taken & i.p.last):
            m.d.sync += [count.eq(0), final.eq(final.init), excess.eq(0)]
        with m.Elif(taken):
            m.d.sync += [
                count.eq(count + 1),
                final.eq(final | (count == max(0, self.length - 2))),
                excess.eq(final),
            ]
        status = Mux(excess, Status.LONG, Mux(final, Status.OK, Status.SHORT))[:2]
        return Slot(taken & (i.p.last | ~final), taken & i.p.last, status).delayed(m, 1)

    def _keep_credit(self, m: Module, admitted: Value, gone: Value) -> None:
        """`credit` is the rows that may still come, less one; so its sign bit says stop."""
        credit = Signal(range(-_CREDIT_DELAY - 1, self._credit), init=self._credit - 1)
        step = Cat(admitted ^ gone, admitted & ~gone).as_signed()
        m.d.sync += credit.eq(credit + step)
        stop = Signal()
        m.d.sync += stop.eq(credit[-1])
        m.d.comb += self.i.ready.eq(~stop)


def _passing_reset(m: Module, count: int) -> tuple[list[Value], Value]:
    """The reset, 1 to `count` cycles late, and a flag that is high until the last has come."""
    first, waiting = Signal(init=1, name="was_reset"), Signal(count, init=(1 << count) - 1)
    m.d.sync += [first.eq(0), waiting.eq(waiting >> 1)]
    resets: list[Value] = [first]
    while len(resets) < count:
        resets.append(delay(m, resets[-1], 1, "reset"))
    return resets, waiting[0]


def _pivot_control(m: Module, slot: Slot) -> tuple[Value, Slot]:
    """Whether a stage has no pivot, and what it sends.

    The pivot leaves in the cycle after its packet's last row. That place is free: it holds either
    nothing or the next pivot.
    """
    empty = Signal(init=1)
    with m.If(slot.valid):
        m.d.sync += empty.eq(slot.last)
    ended = delay(m, slot.last, 1, "ended", reset=True)
    return empty, Slot(slot.valid & ~empty | ended, ended, delay(m, slot.status, 1, "status"))
