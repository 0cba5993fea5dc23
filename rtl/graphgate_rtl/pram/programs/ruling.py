"""Ruling sets by deterministic coin tossing."""

from amaranth import Mux

from ...packets import Field, PacketFormat
from ...params import size_up_to
from ..core import LANES, MOST_CELLS, ArrayCore
from ..lane import Lane
from .lists import (
    LIST_STATUSES,
    Lists,
    jump_pointers,
    list_format,
    pointer,
    receive_lists,
    toss_coin,
)


class CoinTossing(ArrayCore):
    """Cole and Vishkin's colouring and its ruling set: Reid-Miller, Miller and Modugno 2.1.5.

    A cell's colour starts as its number. In each round it becomes the lowest place at which it
    differs from its predecessor's, with the bit there, until at most six colours are left. The
    rulers are the local minima, heads among them. No two are adjacent, and every cell is at most
    `k` links after one. Pointer jumping then makes sure that the cells held no cycle.
    """

    parameters = (size_up_to(MOST_CELLS, "cells"), LANES)
    statuses = LIST_STATUSES

    def __init__(self, *, size: int, lanes: int = 4) -> None:
        self.check(size=size, lanes=lanes)
        #: The number of rounds, and of the colours that they leave.
        self.tosses, self.colors = 1, 2 * size.bit_length()
        while self.colors > 6:
            self.tosses, self.colors = self.tosses + 1, 2 * (self.colors - 1).bit_length()
        #: The colours can rise from a ruler's 0 to the greatest, and fall to 1 before the next.
        self.k = 2 * self.colors - 3
        fields = (
            Field("color", 3, "the cell's colour, which differs from its neighbours'"),
            Field("ruler", 1, "1 if the cell is a ruler"),
        )
        answer = PacketFormat("a beat for each cell, in the same order", fields, most=self.size)
        super().__init__(list_format(size), answer)

    def round_bound(self) -> int:
        """Every list takes exactly so many."""
        return self.tosses

    def program(self, p: Lane) -> None:
        link, width = pointer(self.size), self.size.bit_length()
        cells = p.table("cells", self.size, succ=link, pred=link, color=width, fresh=width, ruler=1)
        lists = Lists(p, cells, receive_lists(self, p, cells, lambda beat: {}))

        p.phase("color")
        with lists.each() as i:
            cells.write(i, color=Mux(cells.read(i).pred.valid, i + 1, 0))
        with p.loop(most=self.tosses) as tossing:
            with lists.each() as i:
                me = cells.read(i)
                with p.when(me.pred.valid):
                    before = cells.read(me.pred)
                cells.write(i, fresh=Mux(me.pred.valid, toss_coin(p, me.color, before.color), 0))
            with lists.each() as i:
                cells.write(i, color=cells.read(i).fresh)
            p.count_round()
            tossing.again(p.rounds < self.tosses)

        p.phase("rule")
        with lists.each() as i:
            me = cells.read(i)
            with p.when(me.pred.valid):
                before = cells.read(me.pred)
            with p.when(me.succ.valid):
                after = cells.read(me.succ)
            below_last = ~me.pred.valid | (me.color[:3] < before.color[:3])
            below_next = ~me.succ.valid | (me.color[:3] < after.color[:3])
            cells.write(i, ruler=below_last & below_next)

        jump_pointers(lists, counted=False)
        self.send(p, cells, lists.count, lambda cell: {"color": cell.color, "ruler": cell.ruler})
