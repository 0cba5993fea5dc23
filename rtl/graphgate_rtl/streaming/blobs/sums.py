"""What is known of a blob, or of a part of one, and how two parts add up."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data

from ...census import delay
from .geometry import Geometry

_ADDED = ("area", "sum_x", "sum_y")
_GREATEST = ("not_left", "not_top", "right")

#: The cycles that `of_run` takes.
RUN_CYCLES = 3


def sums_layout(g: Geometry) -> data.StructLayout:
    """The left and the top are inverted, so that all zeros stand for no pixels at all.

    The bottom is not kept: it follows from the row in which the blob ends.
    """
    widths = (g.area_bits, g.sum_x_bits, g.sum_y_bits, g.x_bits, g.y_bits, g.x_bits)
    return data.StructLayout(dict(zip(_ADDED + _GREATEST, widths, strict=True)))


def of_run(m: Module, g: Geometry, first: Value, last: Value, row: Value) -> Value:
    """The sums of the run from column `first` to column `last` of `row`."""
    # The multipliers have a spare register on each side, as they may lie far from the logic.
    area = delay(m, (last - first + 1)[: g.columns.bit_length()], 2, "area")
    twice_middle = delay(m, first + last, 2, "twice_middle")
    sums = Signal(sums_layout(g), name="run")
    m.d.comb += [
        sums.area.eq(delay(m, area, 1, "area")),
        sums.sum_x.eq(delay(m, (area * twice_middle)[1:], 1, "sum_x")),
        sums.sum_y.eq(delay(m, area * delay(m, row, 2, "row"), 1, "sum_y")),
        sums.not_left.eq(delay(m, ~first, RUN_CYCLES, "not_left")),
        sums.not_top.eq(delay(m, ~row, RUN_CYCLES, "not_top")),
        sums.right.eq(delay(m, last, RUN_CYCLES, "right")),
    ]
    return sums.as_value()


def accumulate(m: Module, total: data.View, part: data.View, afresh: Value) -> None:
    """Add `part` to the register `total`; or, `afresh`, begin again with it."""
    for name in _ADDED:
        m.d.sync += total[name].eq(Mux(afresh, part[name], total[name] + part[name]))
    for name in _GREATEST:
        greater = (total[name] - part[name])[-1]
        m.d.sync += total[name].eq(Mux(afresh | greater, part[name], total[name]))
