"""The blob core against C, OpenCV and SciPy."""

import statistics
from collections.abc import Iterable, Iterator

from graphgate.support.wording import table

from ..fpga.contenders import BLOBS
from ..workloads.images import COLUMNS, PHOTOGRAPHS, ROWS
from .bouts import Bout, bouts, footnotes
from .text import prose, ratio, span

NARROWEST, WIDEST = BLOBS[:2]


def _rate(microseconds: Iterable[float]) -> float:
    """Millions of pixels per second, over frames that take these times."""
    return COLUMNS * ROWS / statistics.mean(microseconds)


def _photographs(shown: list[Bout]) -> list[Bout]:
    return [bout for bout in shown if bout.kind in PHOTOGRAPHS]


def headline() -> str:
    wide, narrow = (_photographs(bouts([contender])) for contender in (WIDEST, NARROWEST))
    rate, slow = (_rate(bout.microseconds() for bout in shown) for shown in (wide, narrow))
    in_c = _rate(bout.c["microseconds"] for bout in wide)
    opencv = _rate(bout.libraries["OpenCV"] for bout in wide)
    return f"""`blobs runs --pixels 32` takes {COLUMNS} x {ROWS} photographs at {rate:,.0f} million
        pixels per second (Mpx/s), in {wide[0].route["luts"]:,} LUTs: {ratio(rate / in_c)} the speed
        of the C, and {ratio(rate / opencv)} that of OpenCV. Each blob's record came within
        {max(bout.microseconds("worst") for bout in wide):.1f} µs of its last pixel. At one pixel
        per clock it takes {slow:,.0f} Mpx/s."""


def cores() -> Iterator[str]:
    rows = []
    for contender in BLOBS:
        if shown := bouts([contender]):
            photographs = _photographs(shown)
            rate = _rate(bout.microseconds() for bout in photographs)
            in_c = _rate(bout.c["microseconds"] for bout in photographs)
            least = min(_rate([bout.microseconds()]) for bout in shown)
            figures = (*(shown[0].route[k] for k in ("luts", "brams", "fmax_mhz")), rate, in_c)
            rows.append(
                (
                    f"`--pixels {contender.params['pixels']}`",
                    *(f"{figure:,.0f}" for figure in figures),
                    ratio(rate / in_c),
                    f"{least:,.0f}",
                    span(max(bout.microseconds("worst") for bout in shown)),
                )
            )
    header = ("core", "LUTs", "BRAMs", "MHz", "all photographs", "the C on them", "against C")
    yield table((*header, "slowest input", "worst latency, µs"), rows)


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
