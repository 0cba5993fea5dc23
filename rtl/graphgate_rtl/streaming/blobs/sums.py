"""What is known of a blob, or of a part of one, and how two parts add up."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ...parts import delay, named
from .geometry import Geometry

_ADDED = ("area", "sum_x", "sum_y")
_GREATEST = ("not_left", "not_top", "right")

_PRODUCT_CYCLES = 3
#: The cycles that `of_run` takes.
RUN_CYCLES = 1 + _PRODUCT_CYCLES


def sums_layout(g: Geometry) -> data.StructLayout:
    """The left and the top are inverted, so that all zeros stand for no pixels at all.

    The bottom is not kept: it follows from the row in which the blob ends.
    """
    widths = (g.area_bits, g.sum_x_bits, g.sum_y_bits, g.x_bits, g.y_bits, g.x_bits)
    return data.StructLayout(dict(zip(_ADDED + _GREATEST, widths, strict=True)))


def of_run(m: Module, g: Geometry, is_run: Value, first: Value, last: Value, row: Value) -> Value:
    """The sums of the run from column `first` to column `last` of `row`; zeros unless `is_run`."""

    def of_a_run(value: Value, name: str, cycles: int = RUN_CYCLES) -> Value:
        return delay(m, Mux(is_run, value, 0), cycles, name)

    area = of_a_run((last - first + 1)[: g.columns.bit_length()], "area", 1)
    twice_middle = delay(m, first + last, 1, "twice_middle")
    sums = Signal(sums_layout(g), name="run")
    m.d.comb += [
        sums.area.eq(delay(m, area, _PRODUCT_CYCLES, "area")),
        sums.sum_x.eq(_product(m, area, twice_middle)[1:]),
        sums.sum_y.eq(_product(m, area, delay(m, row, 1, "row"))),
        sums.not_left.eq(of_a_run(~first, "not_left")),
        sums.not_top.eq(of_a_run(~row, "not_top")),
        sums.right.eq(of_a_run(last, "right")),
    ]
    return sums.as_value()


def _product(m: Module, a: Value, b: Value) -> Value:
    """Long multiplication in `_PRODUCT_CYCLES`: the terms, then each half of a tree of adders.

    The open tools do not use the registers inside a multiplier block, and without them such a
    block is slower than all the rest of the core.
    """
    terms = [delay(m, Mux(bit, b, 0), 1, "term") for bit in a]
    levels = (len(terms) - 1).bit_length()
    for half in (range(levels // 2), range(levels // 2, levels)):
        for level in half:
            apart = 1 << level
            terms = [
                named(m, Cat(low[:apart], low[apart:] + high[0]), "terms") if high else low
                for low, *high in (terms[k : k + 2] for k in range(0, len(terms), 2))
            ]
            terms = [Cat(term, Const(0, apart))[: len(b) + 2 * apart] for term in terms]
        terms = [delay(m, term, 1, "terms") for term in terms]
    return terms[0]


def accumulate(m: Module, total: data.View, part: data.View, afresh: Value) -> None:
    """Add `part` to the register `total`; or, `afresh`, begin again with it."""
    for name in _ADDED:
        m.d.sync += total[name].eq(Mux(afresh, part[name], total[name] + part[name]))
    for name in _GREATEST:
        greater = (total[name] - part[name])[-1]
        m.d.sync += total[name].eq(Mux(afresh | greater, part[name], total[name]))
