"""Linked lists on the array: their packets, their table, and the steps that rankers share."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Const, Mux, Value
from amaranth.lib import data

from ...packets import Field, PacketFormat, vertex_field
from ...params import bits_for_index
from ...status import Status
from ..core import ArrayCore, log2_up
from ..lane import Lane, Table

NIL = 0
LIST_STATUSES = (Status.OK, Status.RANGE, Status.FULL, Status.CYCLE, Status.SHARED)


def pointer(size: int) -> data.StructLayout:
    """A cell's number, or nil. It can stand as an index as it is."""
    return data.StructLayout({"cell": bits_for_index(size), "valid": 1})


def to(cell: Any, valid: Any = 1) -> dict[str, Any]:
    """A pointer to `cell`."""
    return {"cell": cell, "valid": valid}


def list_format(size: int, *more: Field) -> PacketFormat:
    return PacketFormat(
        f"1 to {size} beats; beat i is cell i",
        (
            vertex_field("next", size, "the cell's successor; it is ignored in a tail"),
            Field("tail", 1, "1 if the cell has no successor"),
            *more,
        ),
    )


@dataclass(frozen=True)
class Lists:
    """Cells with the columns `succ` and `pred`; to be ranked, also `rank` and `spliced`.

    A cell's `rank` is the sum from it up to, and without, its present successor.
    """

    p: Lane
    cells: Table
    count: Value | int
    add: Callable[[Any, Any], Any] = operator.add

    @property
    def size(self) -> int:
        return self.cells.length

    @property
    def queue(self) -> int:
        """The most cells that one lane owns."""
        return -(-self.size // self.p.lanes)

    def each(self, *, stale: bool = False) -> Any:
        return self.p.each(self.count, most=self.size, stale=stale)


def receive_lists(
    core: ArrayCore, p: Lane, cells: Table, more: Callable[[Any], dict[str, Any]]
) -> Value:
    """Take a packet of `list_format`, link each cell to its predecessor, and count the cells."""

    def record(beat: Any) -> dict[str, Any]:
        p.fail(Status.RANGE, ~beat.tail & (beat.next >= cells.length))
        return {"succ": to(beat.next, ~beat.tail), "pred": NIL, **more(beat)}

    count = core.receive(p, cells, record)
    p.phase("link")
    with p.each(count, most=cells.length) as i:
        succ = cells.read(i).succ
        with p.when(succ.valid):
            p.fail(Status.RANGE, succ.cell >= count)
            with p.when(succ.cell < count):
                after = cells.read(succ, peers=True)
                cells.write(succ, pred=to(i))
                p.fail(Status.SHARED, after.pred.valid | after.peers.any())
    return count


def _every_cell(lists: Lists) -> Any:
    return lists.each(stale=True)


def jump_pointers(
    lists: Lists, chosen: Callable[[Lists], Any] = _every_cell, *, counted: bool = True
) -> None:
    """Wyllie's algorithm (2.1) on those of the `chosen` cells that are not spliced out.

    A record is read and written whole, so a row is right whether or not it sees an earlier row's
    jump. Seeing it only saves rounds.
    """
    p, cells, limit = lists.p, lists.cells, log2_up(lists.size)
    columns = cells.store.layout.members
    jumps = p.shared("jumps", range(limit + 2))
    p.phase("jump")
    with p.loop(most=limit + 1) as jumping:
        with chosen(lists) as i:
            me = cells.read(i)
            with p.when(me.succ.valid & ~me.spliced if "spliced" in columns else me.succ.valid):
                after = cells.read(me.succ)
                total = {"rank": lists.add(me.rank, after.rank)} if "rank" in columns else {}
                cells.write(i, succ=after.succ, **total)
                jumping.again(after.succ.valid)
                p.fail(Status.CYCLE, after.succ.valid & (jumps + 1 == limit))
        p.set(jumps, jumps + 1)
        if counted:
            p.count_round()


def restore(lists: Lists, cell: Any, me: Any) -> Value:
    """Give a spliced cell its final rank if its successor has one; return whether it had."""
    with lists.p.when(me.succ.valid):
        after = lists.cells.read(me.succ)
    ready = lists.p.wire(~me.succ.valid | ~after.spliced)
    with lists.p.when(ready):
        rank = Mux(me.succ.valid, lists.add(me.rank, after.rank), me.rank)
        lists.cells.write(cell, rank=rank, spliced=0)
    return ready


class Splicer:
    """Splices cells out of doubly linked lists, and later puts them back in the reverse order.

    Each lane's splices form a stack, linked through the column `earlier`.
    """

    def __init__(self, lists: Lists) -> None:
        self._lists = lists
        self._latest = lists.p.keep(NIL, pointer(lists.size))

    @staticmethod
    def columns(size: int) -> dict[str, Any]:
        return {"spliced": 1, "earlier": pointer(size)}

    def splice_out(self, cell: Any, me: Any, before: Any) -> None:
        """`me` is the record of `cell`, and `before` that of its predecessor, if it has one."""
        self.unlink(me, before)
        self._lists.cells.write(cell, **self.stamp())
        self.push(cell)

    def unlink(self, me: Any, before: Any) -> None:
        """Join a cell's neighbours to each other."""
        p, cells = self._lists.p, self._lists.cells
        with p.when(me.pred.valid):
            cells.write(me.pred, rank=self._lists.add(before.rank, me.rank), succ=me.succ)
        with p.when(me.succ.valid):
            cells.write(me.succ, pred=me.pred)

    def stamp(self) -> dict[str, Any]:
        """What must be written to the next cell that this lane will `push`."""
        return {"spliced": 1, "earlier": self._latest}

    def push(self, cell: Any) -> None:
        self._lists.p.set(self._latest, to(cell))

    def reconstruct(self, *, most: int) -> None:
        """`most` is the number of steps in which cells can have been spliced out."""
        p, latest = self._lists.p, self._latest
        p.phase("reconstruct")
        with p.loop(most=most) as restoring, p.when(latest.valid):
            me = self._lists.cells.read(latest)
            ready = restore(self._lists, latest, me)
            restoring.again(~ready | me.earlier.valid)
            with p.when(ready):
                p.set(latest, me.earlier)


def toss_coin(p: Lane, own: Value, other: Value) -> Value:
    """Cole and Vishkin's new colour: the lowest place where two colours differ, and `own`'s bit."""
    differ = p.wire(own ^ other)
    lowest = p.wire(differ & (~differ + 1), len(differ))
    place = [
        (lowest & Const(sum(1 << k for k in range(len(own)) if k >> bit & 1), len(own))).any()
        for bit in range(log2_up(len(own)))
    ]
    return p.wire(Cat((lowest & own).any(), *place))
