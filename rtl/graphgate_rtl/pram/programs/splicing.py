"""The two optimal ways to rank: each lane works through a queue of the cells that it owns."""

import enum
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from amaranth import Cat, Mux, Value

from ...params import bits_for_index
from ...status import Status
from ..core import log2_up
from ..lane import Lane
from ..values import bank_of
from .lists import Lists, Splicer, jump_pointers, toss_coin


def mating_columns(size: int) -> dict[str, Any]:
    """What `rank_by_mating` needs in a table, all 0 at the start."""
    return {**Splicer.columns(size), "male": 1}


def _next_in_queue(p: Lane, cell: Value) -> Value:
    """This lane's cell in the next row. Where it can, lane k owns bank k, so no two tops meet."""
    bits = log2_up(p.lanes)
    if p.lanes == 1 or p.lanes != 1 << bits:
        return cell + p.lanes
    row = p.wire(cell[bits:] + 1)
    return Cat((bank_of(row, bits) ^ p.number)[:bits], row)


def most_mating_rounds(queue: int, lanes: int, patience: int) -> int:
    """Those with coins, and then a turn of all the lanes for each cell of a queue."""
    return patience * queue + (queue << log2_up(lanes)) + 1


def rank_by_mating(lists: Lists, *, patience: int = 16, counted: bool = True) -> None:
    """Optimal random mate (Algorithm 2.3). A lane's queue has one cell of every row.

    After `patience` rounds for each cell of a queue, the lanes are male by turns, which ends it.
    """
    p, cells = lists.p, lists.cells
    turn_bits, lucky = log2_up(p.lanes), patience * lists.queue
    most = most_mating_rounds(lists.queue, p.lanes, patience)
    time = p.shared("time", range(most + 1))
    splicer = Splicer(lists)
    top = p.keep(p.number, range(lists.size + 2 * p.lanes))

    p.phase("splice")
    with p.loop(most=most) as splicing:
        male = p.keep(Mux(time < lucky, p.toss(), time[:turn_bits] == p.number))
        with p.when(top < lists.count):
            me = cells.read(top)
            # Every top is spliced out in the end, so it is stamped now, while its record travels.
            cells.write(top, male=male, **splicer.stamp())
            p.fail(Status.CYCLE, me.pred.valid & (me.pred.cell == top))
            with p.when(male):
                with p.when(me.pred.valid):
                    before = cells.read(me.pred)
                with p.when(~(me.pred.valid & before.male)):
                    splicer.push(top)
                    p.set(top, _next_in_queue(p, top))
                    splicer.unlink(me, before)
        splicing.again(top < lists.count)
        p.set(time, time + 1)
        if counted:
            p.count_round()
    splicer.reconstruct(most=min(most, lists.size))


class Role(enum.IntEnum):
    """What a cell shows its neighbours. A subject shows the way that its ruler works."""

    INACTIVE = 0
    ACTIVE = 1
    FORWARD = 2
    BACKWARD = 3


def ruling_columns(size: int) -> dict[str, Any]:
    """What `rank_by_ruling` needs in a table; `role` and `spliced` are 0 at the start."""
    width = bits_for_index(size)
    marks = {"role": 2, "covered": 1, "head": 1, "color": log2_up(width) + 1, "roster": width}
    return {**Splicer.columns(size), **marks}


def _find_ruling_sets(lists: Lists, top: Value, me: Any, left: Value, right: Value) -> Any:
    """Algorithm 2.5, for a top whose predecessor (`left`) or successor (`right`) is active too.

    A larger cell has the shorter queue, so chains run from larger cells to smaller ones. Returns
    whether this top rules, whether it is a subject, and the direction of its chain.
    """
    p, cells = lists.p, lists.cells
    leads = p.keep(right & (me.succ.cell < top))
    led = p.keep(left & (me.pred.cell > top))
    covered = leads | led
    cells.write(top, covered=covered)
    with p.when(left):
        before = cells.read(me.pred)
    with p.when(right):
        after = cells.read(me.succ)
    has_next = p.keep(Mux(covered, leads, left & ~before.covered))
    has_last = p.keep(Mux(covered, led, right & ~after.covered))
    following = p.wire(Mux(covered, me.succ.cell, me.pred.cell))

    color = p.keep(Mux(has_next, toss_coin(p, top, following), top[0]))
    cells.write(top, color=color, head=~has_last)
    with p.when(has_next & has_last):
        before, after = cells.read(me.pred), cells.read(me.succ)
    second = Mux(covered, before.head, after.head)
    least = p.keep(has_next & has_last & ~second & (color < before.color) & (color < after.color))
    way = Mux(covered, Role.FORWARD, Role.BACKWARD)
    return has_next & (least | ~has_last), has_last & ~least, way


def rank_by_ruling(lists: Lists, *, patience: int = 6) -> None:
    """Deterministic list ranking (Algorithms 2.4 to 2.6), then compaction and Wyllie's algorithm.

    Splicing stops when each queue is down to its last cell, or after `patience` rounds a cell.
    """
    p, cells, most = lists.p, lists.cells, max(1, patience * lists.queue)
    splicer = Splicer(lists)
    place = p.keep(p.number, range(lists.size + 2 * p.lanes))
    top, working = place[: bits_for_index(lists.size)], place + p.lanes < lists.count
    ruling = p.keep(Role.INACTIVE, 2)  # the way that this lane's top rules, if it does
    subject, turn = p.register("subject"), p.shared("turn", 2)

    p.phase("splice")
    with p.loop(most=most) as splicing:
        active = p.keep(working & (ruling == Role.INACTIVE))
        p.set(subject, 0)
        with p.when(working):
            me = cells.read(top)
        with p.when(active):
            cells.write(top, role=Role.ACTIVE)
            p.fail(Status.CYCLE, me.pred.valid & (me.pred.cell == top))
            with p.when(me.pred.valid):
                before = cells.read(me.pred)
            with p.when(me.succ.valid):
                after = cells.read(me.succ)
            left = p.wire(me.pred.valid & (before.role == Role.ACTIVE))
            right = p.wire(me.succ.valid & (after.role == Role.ACTIVE))
            with p.when_any(left | right):
                rules, ruled, way = _find_ruling_sets(lists, top, me, left, right)
                cells.write(top, role=Mux(ruled, way, Role.INACTIVE))
                p.set(ruling, Mux(rules, way, Role.INACTIVE))
                p.set(subject, ruled)

        # Isolated cells go first, then the subjects of forward rulers, then of backward ones.
        with p.loop(most=3) as turns:
            mine = Mux(turn == 0, active & ~subject & (ruling == 0), ruling == turn + 1)
            with p.when_any(mine):
                _splice_next(lists, splicer, top, ruling, subject)
            turns.again(ruling > turn + 1)
            p.set(turn, turn + 1)
        p.set(turn, 0)
        with p.when(subject):
            p.set(place, place + p.lanes)
        p.count_round()
        splicing.again(working & (p.rounds < most))

    jump_pointers(lists, _compacted(lists))
    splicer.reconstruct(most=min(3 * most, lists.size))


def _splice_next(lists: Lists, splicer: Splicer, top: Value, ruling: Any, leaves: Any) -> None:
    """Splice out a ruler's nearest subject, or else the top itself, which then `leaves`."""
    p, cells = lists.p, lists.cells
    forward, rules = ruling == Role.FORWARD, ruling != Role.INACTIVE
    me = cells.read(top)
    victim = p.wire(Mux(rules, Mux(forward, me.succ.cell, me.pred.cell), top))
    gone = cells.read(victim)
    with p.when(gone.pred.valid):
        before = cells.read(gone.pred)
    with p.when(gone.succ.valid):
        after = cells.read(gone.succ)
    splicer.splice_out(victim, gone, before)
    more = Mux(
        forward,
        gone.succ.valid & (after.role == Role.FORWARD),
        gone.pred.valid & (before.role == Role.BACKWARD),
    )
    p.set(leaves, ~rules)
    p.set(ruling, Mux(more, ruling, Role.INACTIVE))


def _compacted(lists: Lists) -> Any:
    """Number the cells that are left by a prefix sum, and return a sweep over just those."""
    p: Lane = lists.p
    left = p.shared("left", range(lists.size + 1))
    p.phase("compact")
    with lists.each() as i, p.when_any(~lists.cells.read(i).spliced):
        lists.cells.write(p.take_number(left), roster=i)

    @contextmanager
    def sweep(_: Lists) -> Iterator[Value]:
        with p.each(left, most=lists.size) as k:
            yield lists.cells.read(k).roster

    return sweep
