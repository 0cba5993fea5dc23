"""What is known of a blob, or of a part of one: that of a run, and how two parts add up."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data

from ..parts import named
from ..parts.compare import below
from ..parts.records import packed, record
from .arithmetic import Arithmetic, Number
from .geometry import Geometry, power_sum
from .greys import GreyStore, Levels

#: About what the sums of a run's places take, for each value of `moments`.
_PLACES_CYCLES = {1: 5, 2: 15}


def _greatest(g: Geometry) -> dict[str, int]:
    """The left and the top are inverted, so that all zeros stand for no pixels at all.

    The bottom is not kept: it follows from the row in which the blob ends.
    """
    box = {"not_left": g.x_bits, "not_top": g.y_bits, "right": g.x_bits}
    return box | {"peak": g.depth} if g.is_grey else box


def sums_layout(g: Geometry) -> data.StructLayout:
    return data.StructLayout(g.sum_bits | _greatest(g))


def of_run(
    m: Module, g: Geometry, step: Any, run: Any, row: Value, greys: GreyStore | None, least: int
) -> tuple[Any, int]:
    """The sums of a step's `run` here, or zeros; and their delay, which is `least` or more."""
    f = Arithmetic(m, "run", blocks=g.is_grey or g.moments > 1)
    y = f.given(row, most=g.rows - 1)
    whole, is_run = f.given(run.as_value()), f.given(step.here)
    fields = _of_levels(f, g, greys.of_run(f, run, step.here), run, y) if greys else {}
    # The rest begins late, since a run takes fewer registers to wait than its sums do.
    ready = max([least, *(number.cycle for number in fields.values())])
    start = max(0, ready - _PLACES_CYCLES[g.moments])
    fields |= _of_places(f, g, f.at(is_run, start), run.shape()(f.at(whole, start)), y, start)
    delay = max(least, *(number.cycle for number in fields.values()))
    late, is_late_run = run.shape()(f.at(whole, delay - 1)), f.at(is_run, delay - 1)
    # With a run above, the top is that run's blob's.
    is_top = f.at(f.given(step.here & ~step.above), delay - 1)
    fields["not_top"] = f.step(Mux(is_top, ~packed(g.y_bits, f.at(y, delay - 1)), 0), delay - 1)
    fields["not_left"] = f.step(Mux(is_late_run, ~late.first, 0), delay - 1)
    fields["right"] = f.step(Mux(is_late_run, late.last, 0), delay - 1)
    return record(m, sums_layout(g), **{k: f.at(v, delay) for k, v in fields.items()}), delay


def _of_places(
    f: Arithmetic, g: Geometry, is_run: Value, run: Any, y: Number, start: int
) -> dict[str, Number]:
    """`run` and `is_run` are those of the cycle `start`."""

    def halved(terms: list[Number], most: int) -> Number:
        whole = f.total(terms, 2 * most + 1)
        return f.given(f.at(whole, whole.cycle) >> 1, whole.cycle, most)

    columns, span = g.columns, (run.last - run.first)[: g.x_bits]
    area = f.step(Mux(is_run, span + 1, 0), start, columns)
    twice_middle = f.step(run.first + run.last, start, 2 * columns - 2)
    sum_x = halved(f.product(area, twice_middle), power_sum(columns, 1))
    sum_y = f.total(f.product(area, y), columns * y.most)
    found = {"area": area, "sum_x": sum_x, "sum_y": sum_y}
    if g.moments == 1:
        return found

    # The squares of n columns add up to n * first * last + (n - 1) n (2n - 1) / 6. Modulo a power
    # of 2, a third is -(1 + 4)(1 + 4^2)(1 + 4^4)..., so the exact division takes a few adders.
    bits = power_sum(columns, 2).bit_length()
    most, steps = (1 << bits) - 1, f.step(span, start, columns - 1)
    triangle = halved(f.product(area, steps), power_sum(columns, 1))
    rest = f.total([triangle, *(term << 1 for term in f.product(triangle, steps))], most)
    for level in range(1, (bits - 1).bit_length()):
        rest = f.total([rest, rest << (1 << level)], most)
    ends = (f.given(side, start, columns - 1) for side in (run.first, run.last))
    found["sum_xx"] = f.minus(f.total(f.product(f.total(f.product(*ends)), area)), rest, most)
    return found | {"sum_xy": f.total(f.product(sum_x, y)), "sum_yy": f.total(f.product(sum_y, y))}


def _of_levels(
    f: Arithmetic, g: Geometry, levels: Levels, run: Any, y: Number
) -> dict[str, Number]:
    """A pixel's column is its word's last, less its place."""
    flux, by_place, *by_square = levels.moments
    most = [g.white * power_sum(g.columns, power) for power in range(3)]
    last = f.step((run.last + g.pixels - run.stop).as_unsigned(), 0, g.columns + g.pixels)
    flux_x = f.minus(f.total(f.product(flux, last)), by_place, most[1])
    flux_y = f.total(f.product(flux, y))
    found = {"flux": flux, "flux_x": flux_x, "flux_y": flux_y, "peak": levels.peak}
    if g.moments == 1:
        return found
    # x^2 = last * x - (last * place - place^2), and neither part is ever negative.
    back = f.minus(
        f.total(f.product(by_place, last)), by_square[0], (2 << most[2].bit_length()) - 1
    )
    found["flux_xx"] = f.minus(f.total(f.product(flux_x, last)), back, most[2])
    found["flux_xy"] = f.total(f.product(flux_x, y))
    return found | {"flux_yy": f.total(f.product(flux_y, y))}


def joined(m: Module, g: Geometry, stored: Any, run: Any) -> Any:
    """The sums of both. Only one of the two has a top."""
    fields = {name: stored[name] + run[name] for name in g.sum_bits}
    for name in _greatest(g):
        fields[name] = Mux(below(stored[name], run[name]), run[name], stored[name])
    return record(m, sums_layout(g), **fields | {"not_top": stored.not_top | run.not_top})


def accumulated(m: Module, g: Geometry, total: Any, part: Any, ending: Value) -> Any:
    """What the register `total` is next: `part` added to it, or after `ending`, `part` alone.

    A second register, which `ending` resets, feeds the adder. That saves a multiplexer per bit.
    """
    fields, afresh = {}, Signal(init=1)
    m.d.sync += afresh.eq(ending)
    for name, bits in g.sum_bits.items():
        if g.is_frugal:
            fields[name] = named(
                m, Mux(afresh, part[name], (total[name] + part[name])[:bits]), name
            )
            continue
        so_far = Signal(bits, name=f"{name}_so_far", reset_less=True)
        fields[name] = named(m, (so_far + part[name])[:bits], name)
        m.d.sync += so_far.eq(Mux(ending, 0, fields[name]))
    for name in _greatest(g):
        fields[name] = Mux(afresh | below(total[name], part[name]), part[name], total[name])
    return record(m, sums_layout(g), **fields)
