"""The benchmark's plots."""

import itertools
from collections import defaultdict
from pathlib import Path
from typing import Any

from graphgate.pictures.canvas import COLORS, INK, figure, logarithmic
from graphgate.support.wording import counted

from ..fpga.study import GRAPHS, SHORTCUTS
from ..results import ROOT, Results

IMAGES = ROOT / "docs" / "images"

Series = dict[str, dict[int, float]]

_PAGE_INCHES = 8.5  # so wide a picture is shown at its own size
_LEGEND_COLUMNS = 3


def _lines(axes: Any, series: Series, references: Series, label: str) -> None:
    for k, (name, points) in enumerate(series.items()):
        style = {"color": COLORS[k % len(COLORS)], "marker": "os^"[k // len(COLORS)]}
        axes.plot(*zip(*sorted(points.items()), strict=True), label=name, markersize=5, **style)
    for dashes, (name, points) in zip(("x--", "+:"), references.items(), strict=False):
        axes.plot(*zip(*sorted(points.items()), strict=True), dashes, color=INK, label=name)
    axes.set(xlabel="size", ylabel=label, yscale="log")
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.grid(alpha=0.25)
    logarithmic(axes.yaxis)


def growth(path: Path, cores: list[Results], cpu: Series) -> None:
    """Area and time against size. Along a line, nothing but the size changes."""
    area: Series = defaultdict(dict)
    time: Series = defaultdict(dict)
    usual_ops: dict[str, str | None] = {}
    one_problem = len({core["problem"] for core in cores}) == 1
    for core in cores:
        name = core["arch"] if one_problem else f"{core['problem']} {core['arch']}"
        if "lanes" in core["params"]:
            name += f", {counted(core['params']['lanes'], 'lane')}"
        # A core's first operation is its usual one, and goes unnamed.
        if (op := core["params"].get("op")) != usual_ops.setdefault(name, op):
            name += f", {op}"
        size = core["params"]["size"]
        area[name][size], time[name][size] = core["luts"], core["interval"] / core["fmax_mhz"]
    legend_rows = -(-(len(area) + len(cpu)) // _LEGEND_COLUMNS)
    with figure(path, _PAGE_INCHES, 3.4 + 0.25 * legend_rows) as drawing:
        left, right = drawing.subplots(1, 2)
        _lines(left, area, {}, "LUTs")
        _lines(right, time, cpu, "µs per input, back to back")
        below = {"loc": "outside lower center", "ncols": _LEGEND_COLUMNS, "frameon": False}
        drawing.legend(*right.get_legend_handles_labels(), **below)


def shortcuts(path: Path, study: Results) -> None:
    """Rounds and cycles against the shortcuts in a round, summed over the real graphs."""
    totals: dict[str, list[dict[str, int]]] = defaultdict(list)
    for core in study.values():
        if "lanes" in core:
            runs = core["graphs"].values()
            totals[core["arch"]].append(
                {f: sum(r[f] for r in runs) for f in ("rounds", "compute_cycles")}
            )
    with figure(path, _PAGE_INCHES, 3.2) as drawing:
        for axes, fact in zip(drawing.subplots(1, 2), ("rounds", "compute_cycles"), strict=True):
            for color, (arch, points) in zip(itertools.cycle(COLORS), totals.items()):
                means = [point[fact] / len(GRAPHS) for point in points]
                if len(means) == len(SHORTCUTS):
                    axes.plot(SHORTCUTS, means, "o-", color=color, label=arch)
                else:
                    axes.axhline(means[0], color=color, linestyle="--", label=arch)
            axes.set(xlabel="shortcuts per round", ylabel=f"mean {fact.replace('_', ' ')}")
            axes.set(xticks=SHORTCUTS, ylim=(0, None))
            axes.grid(alpha=0.25)
        drawing.legend(*axes.get_legend_handles_labels(), loc="outside right upper", frameon=False)
