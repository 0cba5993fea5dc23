"""Keeping track of which row of the matrix comes next."""

from typing import NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value

from ..params import bits_for_index
from . import named
from .words import everyone


class Row(NamedTuple):
    number: Value
    #: The masks of the row's own vertex, and of those above the diagonal.
    diagonal: Value
    later: Value
    is_last: Value


def count_rows(m: Module, size: int, taken: Value) -> Row:
    """The next row; it moves on in each cycle with `taken`, and from the last row to the first."""
    number = Signal(bits_for_index(size), name="row")
    later = Signal(size, init=(1 << size) - 2)
    is_last = ~later[-1]
    with m.If(taken):
        m.d.sync += [
            number.eq(Mux(is_last, 0, number + 1)),
            later.eq(Mux(is_last, everyone(size), later) << 1),
        ]
    return Row(number, named(m, Cat(later[1:], 1) & ~later, "diagonal"), later, is_last)
