"""Reading and writing across the mesh of processors, by sorting messages."""

from typing import Any

from amaranth import Elaboratable, Module, Mux, Signal, Value
from amaranth.lib import data

from ..checks import relies_on
from ..parts import delay, named
from ..parts.sequencer import Sequencer, Step, length
from ..parts.words import Words, everyone
from .grid import Grid, sort
from .records import Records

#: After the sort, each message takes this long to see which neighbours share its address.
_COMPARE = 1


class Router(Elaboratable):
    """Every place of a grid posts a message, and learns the least `data` posted to its `address`.

    That serves both to read from a vertex and to write a minimum to it. The messages are sorted,
    the first at each address spreads its data to the rest, and a second sort takes them home.

    Members
    -------
    start : in; reads `address` and `data`
    least : out; valid from `cycles(grid)` + 1 cycles after `start` until the next one
    """

    def __init__(self, grid: Grid, address_bits: int, data_bits: int) -> None:
        self._grid = grid
        self.start = Signal()
        self.address = Words.registers(grid.lanes, address_bits, "address")
        self.data = Words.registers(grid.lanes, data_bits, "data")
        self.least = Words.registers(grid.lanes, data_bits, "least")

    @staticmethod
    def _steps(grid: Grid) -> list[Step]:
        sorting, diameter = grid.sorting_cycles(), (grid.rows - 1) + (grid.width - 1)
        return [("sort", sorting), ("compare", _COMPARE), ("spread", diameter), ("return", sorting)]

    @classmethod
    def cycles(cls, grid: Grid) -> int:
        return length(cls._steps(grid))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        grid = self._grid.within(m)
        m.submodules.steps = steps = Sequencer(self._steps(grid))
        m.d.comb += steps.start.eq(self.start)

        home = grid.ranks()
        widths = {"data": len(self.data), "address": len(self.address), "sender": len(home)}
        layout = data.StructLayout(widths)
        messages = Records.of(
            layout,
            data=self.least,
            address=Words.registers(grid.lanes, len(self.address), "bound_for"),
            sender=Words.registers(grid.lanes, len(home), "sender"),
        )
        posted = Records.of(layout, data=self.data, address=self.address, sender=home)
        spread = _spread(m, grid, messages)
        with m.If(self.start):
            m.d.sync += messages.words.eq(posted.words)
        with m.Elif(steps.during("spread")):
            m.d.sync += messages["data"].eq(spread)

        def less(first: Words, second: Words) -> Value:
            """Outward by address and then data; homeward by sender."""
            a, b = Records(layout, first), Records(layout, second)
            homeward = a["sender"].below(m, b["sender"])
            outward = a["data", "address"].below(m, b["data", "address"])
            return Mux(steps.during("return"), homeward, outward)

        sort(m, grid, messages.words, less, self.start | steps.during("spread") & steps.ending)
        _check_steps(m, grid, steps, messages)
        return m


def _check_steps(m: Module, grid: Grid, steps: Sequencer, messages: Records) -> None:
    """Each step has the time of its worst case, and must have done its work by then."""
    earlier = Records(messages.layout, messages.words.each(grid.before))
    has_earlier = grid.before(everyone(grid.lanes))
    unsorted = messages["data", "address"].below(m, earlier["data", "address"])
    unheard = messages["address"].same(earlier["address"]) & ~messages["data"].same(earlier["data"])
    for step, wrong, otherwise in (
        ("sort", unsorted, "a sort left messages out of order"),
        ("spread", unheard & has_earlier, "an address's data did not reach all its messages"),
        ("return", ~messages["sender"].same(grid.ranks()), "a message did not get home"),
    ):
        has_ended = delay(m, steps.during(step) & steps.ending, 1, "has_ended", reset=True)
        relies_on(m, ~has_ended | ~wrong.any(), otherwise)


def _spread(m: Module, grid: Grid, messages: Records) -> Words:
    """The sorted messages' data a step later: each copies an earlier neighbour with its address.

    Steps west, and failing that back along the snake, lead to an address's first message.
    """
    address, spread = messages["address"], messages["data"]
    for neighbour in (grid.before, grid.west):
        shares = address.same(address.each(neighbour)) & neighbour(everyone(grid.lanes))
        shares = named(m, shares, "shares", registered=True)
        spread = spread.replaced(m, shares, messages["data"].each(neighbour))
    return spread
