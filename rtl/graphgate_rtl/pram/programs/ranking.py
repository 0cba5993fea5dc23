"""The list-ranking cores of Reid-Miller, Miller and Modugno 2.1."""

from typing import Any, ClassVar

from ...packets import Field, PacketFormat
from ...params import Parameter, size_up_to
from ...parts.sums import OP, SUM_WIDTH, SUMS, rank_field
from ...status import Status
from ..core import LANES, MOST_CELLS, SEED, ArrayCore, log2_up
from ..lane import Lane
from .lists import LIST_STATUSES, Lists, jump_pointers, list_format, pointer, receive_lists, restore
from .splicing import (
    mating_columns,
    most_mating_rounds,
    rank_by_mating,
    rank_by_ruling,
    ruling_columns,
)


class Ranker(ArrayCore):
    """What the rankers share: their packets, and the search for predecessors."""

    parameters: ClassVar[tuple[Parameter, ...]] = (
        size_up_to(MOST_CELLS, "cells"),
        LANES,
        OP,
        SUM_WIDTH,
    )
    statuses = LIST_STATUSES

    def __init__(self, *, size: int, lanes: int = 4, op: str = "count", width: int = 16) -> None:
        self._setup(size=size, lanes=lanes, op=op, width=width)

    def _setup(self, **params: Any) -> None:
        self.check(**params)
        self._counts = params["op"] == "count"
        value = Field("value", params["width"], "the cell's value, unsigned")
        values = () if self._counts else (value,)
        rank = rank_field(self.size, params["op"], params["width"])
        answer = PacketFormat("a beat for each cell, in the same order", (rank,), most=self.size)
        super().__init__(list_format(self.size, *values), answer)

    def columns(self) -> dict[str, Any]:
        """The further columns that `rank` uses. They are 0 at its start."""
        return {}

    def round_bound(self) -> int:
        """The most rounds on any list, for any seed. Here they are those of pointer jumping."""
        return log2_up(self.size)

    @property
    def _queue(self) -> int:
        return -(-self.size // self.lanes)

    def rank(self, lists: Lists) -> None:
        raise NotImplementedError

    def program(self, p: Lane) -> None:
        link, width, more = pointer(self.size), self.output_format.fields[0].width, self.columns()
        cells = p.table("cells", self.size, succ=link, pred=link, rank=width, **more)

        def start(beat: Any) -> dict[str, Any]:
            return {"rank": ~beat.tail if self._counts else beat.value, **dict.fromkeys(more, 0)}

        count = receive_lists(self, p, cells, start)
        self.rank(Lists(p, cells, count, SUMS[self.params["op"]]))
        self.send(p, cells, count, lambda cell: {"rank": cell.rank})


class _SeededRanker(Ranker):
    parameters = (*Ranker.parameters, SEED)

    def __init__(
        self, *, size: int, lanes: int = 4, op: str = "count", width: int = 16, seed: int = 0
    ) -> None:
        self._setup(size=size, lanes=lanes, op=op, width=width, seed=seed)


class Wyllie(Ranker):
    """List ranking by Wyllie's pointer jumping: Reid-Miller, Miller and Modugno 2.1.2.

    In each round every cell adds its successor's rank to its own and points past it. At most
    ceil(log2 size) rounds are needed, and each visits every cell.
    """

    def rank(self, lists: Lists) -> None:
        jump_pointers(lists)


class RandomMate(_SeededRanker):
    """List ranking by random mate: Reid-Miller, Miller and Modugno 2.1.3.

    In each round every cell tosses a coin, and a female jumps over a male successor, which leaves
    the list. When only heads are left, the others are put back, each after its successor. Should
    the coins be unlucky for 8 ceil(log2 size) + 8 rounds, Wyllie's algorithm ranks the rest.
    """

    _PATIENCE = 8

    def columns(self) -> dict[str, Any]:
        return {"spliced": 1, "male": 1}

    @property
    def _lucky_rounds(self) -> int:
        return self._PATIENCE * (log2_up(self.size) + 1) or 1

    def round_bound(self) -> int:
        return self._lucky_rounds + super().round_bound()

    def rank(self, lists: Lists) -> None:
        p, cells, most = lists.p, lists.cells, self._lucky_rounds
        unfinished = p.shared("unfinished")
        p.phase("mate")
        with p.loop(most=most) as mating:
            p.count_round()
            p.set(unfinished, 0)
            with lists.each() as i:
                cells.write(i, male=p.toss())
            with lists.each() as i:
                me = cells.read(i)
                with p.when_any(~me.spliced & me.succ.valid):
                    after = cells.read(me.succ)
                    p.fail(Status.CYCLE, me.succ.cell == i)
                    jumps = p.wire(~me.male & after.male)
                    with p.when(~jumps | after.succ.valid):
                        p.set(unfinished, 1)
                    with p.when(jumps):
                        cells.write(i, rank=lists.add(me.rank, after.rank), succ=after.succ)
                        cells.write(me.succ, spliced=1)
            mating.again(unfinished & (p.rounds < most))
        with p.when_any(unfinished):
            jump_pointers(lists)

        p.phase("reconstruct")
        with p.loop(most=most) as restoring, lists.each() as i:
            me = cells.read(i)
            with p.when_any(me.spliced):
                restoring.again(~restore(lists, i, me))


class OptimalRandomMate(_SeededRanker):
    """List ranking with linear work and coins: Reid-Miller, Miller and Modugno 2.1.4.

    Each lane has a queue of size / lanes cells. In a round it tosses a coin for the top one, which
    splices itself out if it is male and its predecessor is not. The cells are then put back in the
    reverse order. A queue empties in two to four rounds a cell.
    """

    _PATIENCE = 16

    def columns(self) -> dict[str, Any]:
        return mating_columns(self.size)

    def round_bound(self) -> int:
        return most_mating_rounds(self._queue, self.lanes, self._PATIENCE)

    def rank(self, lists: Lists) -> None:
        rank_by_mating(lists, patience=self._PATIENCE)


class Deterministic(Ranker):
    """List ranking with linear work and no coins: Reid-Miller, Miller and Modugno 2.1.5.

    Each lane has a queue of size / lanes cells. A top with no other top beside it splices itself
    out. Chains of tops are cut into monotone pieces and those by ruling sets; each ruler splices
    out its subjects, forward or backward. What is left is compacted and ranked by Wyllie's
    algorithm, and the spliced cells are put back.
    """

    _PATIENCE = 6

    def columns(self) -> dict[str, Any]:
        return ruling_columns(self.size)

    def round_bound(self) -> int:
        return max(1, self._PATIENCE * self._queue) + super().round_bound()

    def rank(self, lists: Lists) -> None:
        rank_by_ruling(lists, patience=self._PATIENCE)
