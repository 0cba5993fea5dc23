"""The decoder against PyMatching and C."""

from collections.abc import Iterator

import numpy as np

from graphgate.pictures.canvas import COLORS, figure, logarithmic
from graphgate.support.wording import table

from .. import results
from ..decoding import curves
from ..decoding.decoders import BOARDS, LENGTHS, correlated_key
from ..decoding.works import ENTRY, WORKS, Work
from ..fpga.routes import key_of
from ..results import Results
from .plots import IMAGES
from .text import ratio


def _route(work: Work, got: Results) -> Results | None:
    return results.load("routes").get(key_of(ENTRY, work.point)) if work.point else got["route"]


def headline() -> str:
    got = results.load("decoders")[WORKS[1].name]
    route = _route(WORKS[1], got)
    assert route
    time, latency = (cycles / route["fmax_mhz"] for cycles in (got["interval"], got["latency"][1]))
    return f"""`decode trellis` decodes a surface code of distance 7 in
        {route["luts"]:,} LUTs, with {got["mistakes"] / got["matching_mistakes"]:.2f}x the mistakes
        of PyMatching and {ratio(got["matching_us"] / time)} its speed. 99.9% of its answers come
        within {latency:.2f} µs of the last round. On large batches it has
        {ratio(got["c_us"] / time)} the speed of the C."""


def _column(work: Work, got: Results) -> dict[str, str]:
    route, correlated = _route(work, got), results.load("decoders")[correlated_key(work)]
    shape = {name: got["params"][name] for name in ("window", "ages", "span", "bits", "lanes")}
    column = {
        "; ".join(shape): "; ".join(map(str, shape.values())),
        "shots, and defects in each": f"{got['shots']:,}; {got['defects']:.1f}",
        "mistakes, and PyMatching's": f"{got['mistakes']:,}; {got['matching_mistakes']:,}",
        "**mistakes over PyMatching's**": f"{got['mistakes'] / got['matching_mistakes']:.3f}",
        "PyMatching with correlations; without": "{:,}; {:,}".format(*correlated),
        "cycles per shot, and the bound": f"{got['interval']:.1f}; {got['cycle_bound']:,}",
        "µs per shot: PyMatching; the C": f"{got['matching_us']}; {got['c_us']}",
        "PyMatching on one whole shot, µs: 99.9%": f"{got['matching_latency_us']}",
    }
    if not route:
        return column
    mhz = route["fmax_mhz"]
    time, is_stale = got["interval"] / mhz, route.get("design", got["design"]) != got["design"]
    return column | {
        "LUTs; block RAMs": f"{route['luts']:,}; {route['brams']}",
        "MHz": f"{mhz:.0f}" + " (of an earlier design)" * is_stale,
        "µs per shot": f"{time:.3f}",
        "**shots per second over PyMatching's**": ratio(got["matching_us"] / time),
        "shots per second over the C's": ratio(got["c_us"] / time),
        "latency, µs: median; 99.9%; worst input": "; ".join(
            f"{cycles / mhz:.2f}" for cycles in got["latency"]
        ),
        "load on the worst input": f"{got['busiest'] / mhz / work.rounds:.0%}",
    }


def tables() -> Iterator[str]:
    stored = results.load("decoders")
    columns = {w.name: _column(w, stored[w.name]) for w in WORKS if w.name in stored}
    rows = dict.fromkeys(row for column in columns.values() for row in column)
    yield table(
        ("", *columns),
        ((row, *(column.get(row, "not routed") for column in columns.values())) for row in rows),
    )


def fits() -> Iterator[str]:
    stored = results.load("decoders")
    places = [(model, "alone on an ECP5-85F", model) for model in LENGTHS.values()]
    places += [
        (model, f"`--board {board}`, with its link", board) for board, model in BOARDS.items()
    ]
    yield table(
        ("`--model`", "where", "LUTs", "block RAMs", "MHz reached"),
        (
            (
                f"`{model}`",
                where,
                *(f"{stored[key][k]:,.0f}" for k in ("luts", "brams", "fmax_mhz")),
            )
            for model, where, key in places
            if key in stored
        ),
    )


def draw() -> None:
    if not (stored := results.load("curves")):
        return
    with figure(IMAGES / "decoding-curves.svg", 6.5, 4.2) as drawing:
        axes = drawing.subplots()
        for colour, distance in zip(COLORS, curves.DISTANCES, strict=False):
            noises = [p for p in curves.NOISES if curves.key_of(distance, p) in stored]
            for decoder, style in (("graphgate", "o-"), ("PyMatching", "x--")):
                points = [stored[curves.key_of(distance, p)][decoder.lower()] for p in noises]
                errors, shots = np.array(points).reshape(-1, 2).T
                how = {"color": colour, "label": f"d = {distance}, {decoder}", "linewidth": 1}
                axes.errorbar(noises, errors / shots, 2 * errors**0.5 / shots, fmt=style, **how)
        axes.set(xscale="log", yscale="log")
        axes.set(xlabel="physical error rate, p", ylabel="mistakes per shot of d rounds")
        logarithmic(axes.xaxis)
        logarithmic(axes.yaxis)
        axes.set_xticks(curves.NOISES)
        axes.legend(frameon=False, fontsize=9)
