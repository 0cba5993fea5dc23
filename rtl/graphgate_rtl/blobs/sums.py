"""What is known of a blob, or of a part of one, and how two parts add up."""

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import data

from ..parts import named
from ..parts.compare import below
from ..parts.pipeline import Pipeline, Stages
from ..parts.records import record
from .geometry import Geometry

_ADDED = ("area", "sum_x", "sum_y")
_GREATEST = ("not_left", "not_top", "right")

#: The stages of `of_run`. A product's terms are added up in two halves of a tree.
RUN = Stages(measure=1, multiply=1, add=1, total=1)


def sums_layout(g: Geometry) -> data.StructLayout:
    """The left and the top are inverted, so that all zeros stand for no pixels at all.

    The bottom is not kept: it follows from the row in which the blob ends.
    """
    widths = (g.area_bits, g.sum_x_bits, g.sum_y_bits, g.x_bits, g.y_bits, g.x_bits)
    return data.StructLayout(dict(zip(_ADDED + _GREATEST, widths, strict=True)))


def of_run(m: Module, g: Geometry, is_run: Value, first: Value, last: Value, row: Value) -> Value:
    """The sums of the run from column `first` to column `last` of `row`; zeros unless `is_run`."""
    p = Pipeline(m, "run", RUN)
    measure, end = p.measure, p.end
    measure.area = Mux(is_run, (last - first + 1)[: g.columns.bit_length()], 0)
    measure.box = [Mux(is_run, side, 0) for side in (~first, ~row, last)]
    measure.twice_middle, measure.row = first + last, row
    _multiply(m, p, "twice_sum_x", p.multiply.area, p.multiply.twice_middle)
    _multiply(m, p, "sum_y", p.multiply.area, p.multiply.row)
    added = (end.area, end.twice_sum_x[0][1:], end.sum_y[0])
    fields = dict(zip(_ADDED + _GREATEST, (*added, *end.box), strict=True))
    return record(m, sums_layout(g), **fields).as_value()


def _multiply(m: Module, p: Pipeline, name: str, a: Value, b: Value) -> None:
    """Long multiplication. `name` is the list of the terms, of which one is left in the end.

    The open tools do not use the registers inside a multiplier block, and without them such a
    block is slower than all the rest of the core.
    """
    setattr(p.multiply, name, [Mux(bit, b, 0) for bit in a])
    levels = (len(a) - 1).bit_length()
    for stage, half in ((p.add, range(levels // 2)), (p.total, range(levels // 2, levels))):
        terms = getattr(stage, name)
        for level in half:
            apart = 1 << level
            terms = [
                named(m, Cat(low[:apart], low[apart:] + high[0]), "terms") if high else low
                for low, *high in (terms[k : k + 2] for k in range(0, len(terms), 2))
            ]
            terms = [Cat(term, Const(0, apart))[: len(b) + 2 * apart] for term in terms]
        setattr(stage, name, terms)


def accumulate(m: Module, total: data.View, part: data.View, afresh: Value) -> None:
    """Add `part` to the register `total`; or, `afresh`, begin again with it."""
    for name in _ADDED:
        m.d.sync += total[name].eq(Mux(afresh, part[name], total[name] + part[name]))
    for name in _GREATEST:
        greater = below(total[name], part[name])
        m.d.sync += total[name].eq(Mux(afresh | greater, part[name], total[name]))
