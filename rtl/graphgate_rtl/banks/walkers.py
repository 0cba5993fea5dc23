"""List ranking by many walkers at once, on a sparse set of rulers."""

import enum
from typing import Any, ClassVar

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ..packets import Field, PacketFormat, vertex_field
from ..params import size_up_to
from ..parts.pipeline import Stage
from ..parts.records import record
from ..parts.sums import OP, SUM_WIDTH, SUMS, identity, rank_field
from ..status import Status
from .machine import BankCore
from .phases import Always
from .rule import BANKS, Controls
from .visit import SWEEP, Visit


class _Phase(enum.Enum):
    LINK = "link"
    WALK = "walk"
    JUMP = "rank the rulers"
    FINISH = "finish"


# The kinds of message (to, other, sum), besides SWEEP.
_GO = 1  # by the phase, `other` is the predecessor, a walker's ruler, or a cell that asks
_TELL = 2  # the successor of `to` has the successor `other`, and the sum `sum`

_SPACING_BITS = 4  # one cell in 16 is a ruler
# A fixed shuffle. With it no even stride through the addresses avoids the rulers for long.
_SHUFFLE = (11, 4, 14, 1, 8, 7, 2, 13, 5, 15, 0, 10, 6, 9, 12, 3)
_UNFINISHED = "unfinished"


class Walkers(BankCore):
    """List ranking in `lanes` banks at once, with a sparse ruling set.

    One cell in 16, chosen by a hash of its address, is a ruler. Each cell first tells its successor
    where it is. Then a walker goes backward from each ruler and each tail as far as the next ruler,
    and leaves in each cell its starting point and the sum up to there. The rulers, now a short
    list, are ranked by pointer jumping. Last, each cell adds its ruler's rank to its own sum.

    `rounds` counts the rounds of pointer jumping.
    """

    parameters = (size_up_to(65536, "cells"), BANKS, OP, SUM_WIDTH)
    statuses: ClassVar[tuple[Status, ...]] = (
        *(Status.OK, Status.SHORT, Status.LONG, Status.RANGE, Status.FULL),
        *(Status.CYCLE, Status.SHARED),
    )
    PHASES = (Always.RECEIVE, *_Phase, Always.SEND)
    SIGNS = (Status.SHARED, Status.RANGE, _UNFINISHED)

    def __init__(self, *, size: int, lanes: int = 16, op: str = "count", width: int = 16) -> None:
        self.check(size=size, lanes=lanes, op=op, width=width)
        self.last_field = vertex_field("last_cell", size, "n - 1; read in the first beat only")
        cells = [
            Field("next", self.last_field.width, "the cell's successor; ignored in a tail", lanes),
            Field("tail", 1, "1 if the cell has no successor", lanes),
            *([Field("value", width, "the cell's value, unsigned", lanes)] * (op != "count")),
        ]
        rank = rank_field(size, op, width)
        beats = f"n / {lanes} beats, rounded up; element k of beat b is about cell {lanes}b + k"
        super().__init__(
            PacketFormat(f"{beats}, and is ignored past the last", (*cells, self.last_field)),
            PacketFormat(
                f"{beats}, and is 0 past the last",
                (Field("ranks", rank.width, rank.doc, lanes),),
                most=-(-self.size // lanes),
            ),
            {"rounds": 32},
        )
        cell = self.address_bits
        self.message_layout = data.StructLayout(
            {"to": cell, "other": cell, "has_other": 1, "sum": rank.width, "kind": 2}
        )
        # `sum` runs from the cell up to, and without, its present successor.
        self.word_layout = data.StructLayout(
            {"succ": cell, "has_succ": 1, "pred": cell, "has_pred": 1, "sum": rank.width}
        )
        self._spacing_bits = min(_SPACING_BITS, cell - self.bank_bits)
        self._most_rounds = cell - self._spacing_bits + 1
        self._rounds = Signal(range(self._most_rounds + 1), name="jumps")

    def round_bound(self) -> int:
        return self._most_rounds

    def cycle_bound(self, beats: int) -> int:
        """A cell is visited to be linked, by one walker, and twice to finish."""
        jumping = 2 * self._most_rounds * -(-self.rows >> self._spacing_bits) * self.lanes
        phases = len(self.PHASES) + self._most_rounds
        return self.cycles_for(4 * self.size + jumping, phases) + beats * self.hop_cycles

    def _ruler_in(self, bank: int, row: Value) -> Value:
        """Of each 16 rows of a bank one is a ruler: the low bits of the one beside `row`."""
        bits = self._spacing_bits
        place: Value = Const(_SHUFFLE[(bank + bank // len(_SHUFFLE)) % len(_SHUFFLE)])
        for k, bit in enumerate(row[bits:]):
            place ^= Mux(bit, _SHUFFLE[(bank + 3 * k) % len(_SHUFFLE)], 0)
        return (place | Const(0, bits))[:bits]

    def stride(self) -> Value:
        return Mux(self.during(_Phase.JUMP), 1 << self._spacing_bits, 1)

    def steer(self, m: Module, controls: Controls) -> None:
        """The packet must have a beat for each row."""
        judged = controls.sweep.announce.ahead(1)  # by now `last` is the packet's
        is_due = judged.row == controls.last[self.bank_bits :]
        is_wrong = judged.taken & (is_due != judged.final)
        status = Mux(judged.final, Status.SHORT, Status.LONG)
        m.d.comb += controls.fault.eq(Mux(is_wrong, status, Status.OK))

    def swept(self, m: Module, visit: Visit, sweep: Any) -> tuple[Any, Value]:
        k, bits, row, beat = visit.number, self._spacing_bits, sweep.row, sweep.beat
        low = Mux(visit.phase.among(_Phase.JUMP), self._ruler_in(k, row), row[:bits])
        tail, successor = beat.tail[k], beat.next[k] | Const(0, self.address_bits)
        message = record(
            m,
            self.message_layout,
            to=Cat(Const(k, self.bank_bits), low, row[bits:]),
            other=successor,
            has_other=~tail,
            sum=~tail if self.params["op"] == "count" else beat.value[k],
            kind=SWEEP,
        )
        return message, ~tail & Cat(successor[self.address_bits :], 0).any()

    def cases(self, m: Module, visit: Visit) -> None:
        compute, decide, op = visit.pipeline.compute, visit.pipeline.decide, self.params["op"]
        row = compute.message.to[self.bank_bits :]
        compute.is_ruler = row[: self._spacing_bits] == self._ruler_in(visit.number, row)
        compute.total = SUMS[op](compute.word.sum, compute.message.sum)[: len(compute.word.sum)]
        given, word, is_ruler, total = decide.message, decide.word, decide.is_ruler, decide.total
        cell, other, has_other = given.to, given.other, given.has_other
        succ, has_succ, pred, has_pred = word.succ, word.has_succ, word.pred, word.has_pred
        own_sum = word.sum

        with visit.case(SWEEP, Always.RECEIVE):
            visit.write(succ=other, has_succ=has_other, pred=other, has_pred=0, sum=given.sum)
            visit.report(Status.RANGE, when=decide.stray)

        # Each cell tells its successor where it is.
        with visit.case(SWEEP, _Phase.LINK):
            visit.send(to=succ, other=cell, kind=_GO, when=has_succ)
        with visit.case(_GO, _Phase.LINK):
            visit.write(pred=other, has_pred=1)
            visit.report(Status.SHARED, when=has_pred)
        with visit.case(_GO, _Phase.LINK, outside=True):
            visit.report(Status.RANGE)

        # A walker from a ruler has summed nothing yet. One from a tail has no ruler.
        with visit.case(SWEEP, _Phase.WALK):
            walker = {"to": pred, "other": cell, "has_other": is_ruler, "kind": _GO}
            with m.If(is_ruler):
                visit.send(**walker, sum=identity(op, len(total)), when=has_pred)
            with m.Else():
                visit.send(**walker, sum=own_sum, when=has_pred & ~has_succ)
        # It erases the way behind it, or a later row of the sweep would take a cell for a tail.
        with visit.case(_GO, _Phase.WALK):
            visit.write(succ=other, has_succ=has_other, has_pred=has_pred & is_ruler, sum=total)
            walker = {"to": pred, "other": other, "has_other": has_other, "kind": _GO}
            visit.send(**walker, sum=total, when=has_pred & ~is_ruler)

        # A cell asks its successor, and jumps over it: first the rulers, and at last all cells.
        jumping = (_Phase.JUMP, _Phase.FINISH)
        with visit.case(SWEEP, *jumping):
            visit.send(to=succ, other=cell, kind=_GO, when=has_succ)
        with visit.case(_GO, *jumping):
            visit.send(to=other, other=succ, has_other=has_succ, sum=own_sum, kind=_TELL)
        with visit.case(_TELL, *jumping):
            visit.write(succ=other, has_succ=has_other, sum=total)
            visit.report(_UNFINISHED, when=has_other)

    def next_phase(self, m: Module, ending: Value, signs: dict[Any, Value]) -> tuple[Value, Value]:
        """Each round halves the rulers' lists. What is unfinished after them all is a cycle."""
        jumping, unfinished = self.during(_Phase.JUMP), signs[_UNFINISHED]
        with m.If(self.during(Always.RECEIVE)):
            m.d.sync += self._rounds.eq(0)
        with m.Elif(ending & jumping):
            m.d.sync += self._rounds.eq(self._rounds + 1)
        again = jumping & unfinished & (self._rounds != self._most_rounds - 1)
        return again, Mux(self.during(_Phase.FINISH) & unfinished, Status.CYCLE, Status.OK)

    def counted(self, name: str) -> Value:
        return self._rounds

    def answers(self, stage: Stage) -> list[Value]:
        return [stage.word.sum]
