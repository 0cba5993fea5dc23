"""A mesh of processors with links to their four neighbours, and sorting on it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..params import bits_for_index
from ..parts import named
from ..parts.sequencer import Sequencer, Step, length
from ..parts.words import Words, when


@dataclass(frozen=True)
class Grid:
    """`rows` x `columns` processors, each with `slots` records side by side.

    The records form `rows` x `width` places. Lane `(slot * columns + column) * rows + row` is the
    place at x = `column * slots + slot`. The *snake* runs down x = 0, up x = 1, and so on.

    Each of the methods from `north` to `after` takes a plane, and gives every place the bit of
    that neighbour, or 0 where it has none.
    """

    rows: int
    columns: int
    slots: int = 1
    #: Makes the value for a constant plane.
    _constant: Callable[[int, int], Value] = Const

    def within(self, m: Module) -> "Grid":
        """The same grid, with its constants tied in `m`."""

        @cache
        def tied(bits: int, lanes: int) -> Value:
            return Words([Const(bits, lanes)]).tied(m, "places").planes[0]

        return replace(self, _constant=tied)

    @property
    def processors(self) -> int:
        return self.rows * self.columns

    @property
    def width(self) -> int:
        return self.columns * self.slots

    @property
    def lanes(self) -> int:
        return self.rows * self.width

    def places(self) -> list[tuple[int, int]]:
        """The row and the x of each lane."""
        xs = [c * self.slots + slot for slot in range(self.slots) for c in range(self.columns)]
        return [(row, x) for x in xs for row in range(self.rows)]

    def mask(self, where: Callable[[int, int], object]) -> Value:
        bits = sum(bool(where(*place)) << k for k, place in enumerate(self.places()))
        return self._constant(bits, self.lanes)

    def ranks(self) -> Words:
        """Each place's position on the snake."""
        last = self.rows - 1
        ranks = (x * self.rows + (last - row if x % 2 else row) for row, x in self.places())
        constants = Words.constants(ranks, bits_for_index(self.lanes))
        return constants.each(lambda plane: self._constant(plane.value, self.lanes))

    def slot(self, words: Words, slot: int) -> Words:
        return words.lanes(slot * self.processors, (slot + 1) * self.processors)

    def north(self, plane: Value) -> Value:
        return Cat(0, plane[:-1]) & self.mask(lambda row, x: row > 0)

    def south(self, plane: Value) -> Value:
        return Cat(plane[1:], 0) & self.mask(lambda row, x: row < self.rows - 1)

    def west(self, plane: Value) -> Value:
        last_slot = self.lanes - self.processors
        return Cat(
            Const(0, self.rows), plane[last_slot : self.lanes - self.rows], plane[:last_slot]
        )

    def east(self, plane: Value, beyond: Value | None = None) -> Value:
        """`beyond` has a bit for each row, which enters at the east edge."""
        edge = Const(0, self.rows) if beyond is None else beyond
        return Cat(plane[self.processors :], plane[self.rows : self.processors], edge)

    def before(self, plane: Value) -> Value:
        down = self.mask(lambda row, x: x % 2 == 0)
        turn = self.mask(lambda row, x: row == x % 2 * (self.rows - 1))
        return self.north(plane) & down | self.south(plane) & ~down | self.west(plane) & turn

    def after(self, plane: Value) -> Value:
        down = self.mask(lambda row, x: x % 2 == 0)
        turn = self.mask(lambda row, x: row == (1 - x % 2) * (self.rows - 1))
        return self.south(plane) & down | self.north(plane) & ~down | self.east(plane) & turn

    def sorting_steps(self) -> list[Step]:
        """Shearsort: each pair of phases halves the number of columns that are out of order."""
        steps: list[Step] = [("columns", self.rows)]
        dirty = self.width
        while dirty > 1:
            steps += [("rows", dirty), ("columns", self.rows)]
            dirty = -(-dirty // 2)
        return steps

    def sorting_cycles(self) -> int:
        return length(self.sorting_steps())


def sort(
    m: Module, grid: Grid, records: Words, less: Callable[[Words, Words], Value], start: Value
) -> None:
    """Sort the registers `records` along the snake, in the `sorting_cycles` after `start`.

    In each cycle, alternate pairs of neighbours compare and exchange. This overrides any earlier
    assignment to `records` while it lasts.
    """
    m.submodules.shearsort = steps = Sequencer(grid.sorting_steps())
    m.d.comb += steps.start.eq(start)
    vertical = named(m, steps.during("columns"), "vertical")
    odd = Signal()
    m.d.sync += odd.eq(~odd & steps.busy)

    def pairs(parity: int) -> Value:
        in_columns = grid.mask(lambda row, x: row % 2 == parity and row < grid.rows - 1)
        return Mux(
            vertical, in_columns, grid.mask(lambda row, x: x % 2 == parity and x < grid.width - 1)
        )

    def onward(plane: Value) -> Value:
        return Mux(vertical, grid.south(plane), grid.east(plane))

    def backward(plane: Value) -> Value:
        return Mux(vertical, grid.north(plane), grid.west(plane))

    partner = records.each(onward).named(m, "partner")
    upward = when(vertical, grid.mask(lambda row, x: x % 2))
    swaps = named(m, Mux(odd, pairs(1), pairs(0)) & (less(partner, records) ^ upward), "swaps")
    swapped = records.replaced(m, swaps, partner).replaced(
        m, backward(swaps), records.each(backward)
    )
    with m.If(steps.busy):
        m.d.sync += records.eq(swapped)
