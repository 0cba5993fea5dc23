"""The blob core against C, OpenCV and SciPy."""

import itertools
import statistics
from collections.abc import Iterable, Iterator

from graphgate.support.wording import settings, table
from graphgate_rtl.export.camera import BLANK_CYCLES, BLANK_LINES

from .. import results
from ..fpga.contenders import BLOBS, Contender
from ..fpga.wrapped import CAMERA
from ..workloads.images import COLUMNS, PHOTOGRAPHS, ROWS
from .bouts import Bout, bouts, footnotes
from .text import prose, ratio, span

NARROWEST, WIDEST, _, WEIGHTED, MOMENTS = BLOBS


def _rate(microseconds: Iterable[float]) -> float:
    """Millions of pixels per second, over frames that take these times."""
    return COLUMNS * ROWS / statistics.mean(microseconds)


def _photographs(shown: list[Bout]) -> list[Bout]:
    return [bout for bout in shown if bout.kind.rpartition(", ")[2] in PHOTOGRAPHS]


def _against_c(contender: Contender) -> str:
    shown = _photographs(bouts([contender]))
    in_c = sum(bout.c["microseconds"] for bout in shown)
    return ratio(in_c / sum(bout.microseconds() for bout in shown))


def _options(contender: Contender) -> str:
    own = {
        name: value for name, value in contender.params.items() if name not in ("size", "height")
    }
    return f"`{settings(own)}{f' {contender.wrapped.flags}' if contender.wrapped else ''}`"


def headline() -> str:
    wide, narrow = (_photographs(bouts([contender])) for contender in (WIDEST, NARROWEST))
    rate, slow = (_rate(bout.microseconds() for bout in shown) for shown in (wide, narrow))
    in_c = _rate(bout.c["microseconds"] for bout in wide)
    opencv = _rate(bout.libraries["OpenCV"] for bout in wide)
    sums = ((WEIGHTED, "centroids weighted by brightness"), (MOMENTS, "second moments too"))
    greys = (f"With {what} it has {_against_c(c)} the C's speed." for c, what in sums if bouts([c]))
    return f"""`blobs runs --pixels 32` takes {COLUMNS} x {ROWS} photographs at {rate:,.0f} million
        pixels per second (Mpx/s), in {wide[0].route["luts"]:,} LUTs: {ratio(rate / in_c)} the speed
        of the C, and {ratio(rate / opencv)} that of OpenCV. Each blob's record came within
        {max(bout.microseconds("worst") for bout in wide):.1f} µs of its last pixel. At one pixel
        per clock it takes {slow:,.0f} Mpx/s. {" ".join(greys)}"""


def cores() -> Iterator[str]:
    rows = []
    for contender in BLOBS:
        if shown := bouts([contender]):
            photographs = _photographs(shown)
            rate = _rate(bout.microseconds() for bout in photographs)
            in_c = _rate(bout.c["microseconds"] for bout in photographs)
            least = min(_rate([bout.microseconds()]) for bout in shown)
            route, waits = shown[0].route, [b for b in shown if "worst" in b.cycles]
            figures = (*(route[k] for k in ("luts", "brams", "dsps", "fmax_mhz")), rate, in_c)
            rows.append(
                (
                    _options(contender),
                    *(f"{figure:,.0f}" for figure in figures),
                    ratio(rate / in_c) + " †" * (not all(bout.is_consistent for bout in shown)),
                    f"{least:,.0f}",
                    span(max((bout.microseconds("worst") for bout in waits), default=None)),
                )
            )
    header = ("core", "LUTs", "BRAMs", "multipliers", "MHz", "all photographs", "the C on them")
    yield table((*header, "against C", "slowest input", "worst latency, µs"), rows)


def greys() -> Iterator[str]:
    def cells(bout: Bout | None) -> tuple[str, ...]:
        if not bout:
            return ("not measured", "", "")
        times = (bout.microseconds(), bout.c["microseconds"])
        return (*(f"{_rate([time]):,.0f}" for time in times), bout.against_c)

    pairs = itertools.zip_longest(PHOTOGRAPHS, bouts([WEIGHTED]), bouts([MOMENTS]))
    yield table(
        ("photograph", "`--depth 8`", "C", "against C", "with `--moments 2`", "C", "against C"),
        ((name, *cells(weighted), *cells(moments)) for name, weighted, moments in pairs),
    )


def camera() -> Iterator[str]:
    route, wrapper = results.load("wrapped").get(CAMERA.key), CAMERA.build()
    if not route:
        yield prose(f"`{CAMERA.key}` has not been routed for the Tang Nano 9K.")
        return
    columns, rows, mhz = wrapper.geometry.columns, wrapper.geometry.rows, route["fmax_mhz"]
    line = wrapper.line_cycles(columns)
    frames = 1e6 * mhz / ((rows + BLANK_LINES) * line + BLANK_CYCLES)
    yield prose(
        f"""`{CAMERA.key}` takes {route["luts"]:,} LUTs and {route["brams"]} block RAMs of the Tang
        Nano 9K's `{CAMERA.device}`. `aclk` reaches {mhz:.0f} MHz, and `pclk`
        {route["pclk_mhz"]:.0f} MHz. By the rule, a line takes {line:,} cycles of `aclk`. So on any
        image it keeps up with a sensor whose lines are {line / mhz:.1f} µs apart or more:
        {int(frames)} frames per second, or {frames * columns * rows / 1e6:.0f} Mpx/s."""
    )


def frames() -> Iterator[str]:
    shown = bouts([WIDEST])
    yield prose(f"Here is `--pixels {WIDEST.params['pixels']}` on each kind of frame.")
    header = ("input", "blobs", "FPGA", "C", "against C", "OpenCV", "SciPy")
    yield table(
        (*header, "Gb/s in", "latency, µs", "worst, µs"),
        (
            (
                bout.kind,
                f"{bout.cycles['blobs']:,.0f}",
                *(
                    f"{_rate([time]):,.0f}"
                    for time in (bout.microseconds(), bout.c["microseconds"])
                ),
                bout.against_c,
                *(f"{_rate([bout.libraries[name]]):,.0f}" for name in ("OpenCV", "SciPy")),
                bout.input_rate,
                *(f"{bout.microseconds(figure):.1f}" for figure in ("latency", "worst")),
            )
            for bout in shown
        ),
    )
    yield from footnotes(shown)
