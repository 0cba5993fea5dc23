"""Several architectures on the same inputs."""

import statistics
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..running.runs import Run, by_architecture
from .canvas import INK, color, figure, logarithmic

_MARKERS = "osD^v"
_MEASURES: dict[str, Callable[[Run], int | None]] = {
    "rounds": lambda run: run.counters.get("rounds"),
    "cycles": lambda run: run.cycles,
    "reads and writes": lambda run: run.work["reads"] + run.work["writes"] if run.work else None,
}


def draw(path: Path, runs: Sequence[Run]) -> None:
    """Bars for inputs of one size; for several sizes, how each measure grows."""
    by_arch = by_architecture(runs)
    measures = {name: of for name, of in _MEASURES.items() if any(of(r) is not None for r in runs)}
    grows = len({run.vertices for run in runs}) > 1
    height = max(3.6, 0.24 * len(by_arch) + 0.6) if grows else 1.3 + 0.28 * len(by_arch)
    with figure(path, 3.3 * len(measures) + 1.8, height) as drawing:
        panels = drawing.subplots(1, len(measures), squeeze=False, sharey=not grows)[0]
        for axes, (name, of) in zip(panels, measures.items(), strict=True):
            (_lines if grows else _bars)(axes, by_arch, of)
            axes.set_title(name, fontsize=10, color=INK)
        if grows:
            keys = panels[list(measures).index("cycles")].get_legend_handles_labels()
            drawing.legend(*keys, loc="outside right upper", frameon=False, fontsize=9)
        drawing.suptitle(runs[0].problem, fontsize=11, color=INK)


def _mean(runs: Sequence[Run], of: Callable[[Run], int | None]) -> float | None:
    values = [value for value in map(of, runs) if value is not None]
    return statistics.fmean(values) if values else None


def _bars(axes: Any, by_arch: dict[str, list[Run]], of: Callable[[Run], int | None]) -> None:
    means = [_mean(runs, of) for runs in by_arch.values()]
    colors = [color(k) for k in range(len(means))]
    bars = axes.barh(list(by_arch), [mean or 0 for mean in means], color=colors)
    axes.bar_label(bars, ["" if m is None else f" {m:,.0f}" for m in means], fontsize=8)
    axes.set(ylim=(len(means) - 0.4, -0.6), xticks=[])
    axes.margins(x=0.25)
    axes.spines[["top", "right", "bottom"]].set_visible(False)


def _lines(axes: Any, by_arch: dict[str, list[Run]], of: Callable[[Run], int | None]) -> None:
    for k, (arch, runs) in enumerate(by_arch.items()):
        sizes = sorted({run.vertices for run in runs})
        means = ((n, _mean([run for run in runs if run.vertices == n], of)) for n in sizes)
        if points := [(n, mean) for n, mean in means if n and mean]:
            style = {"color": color(k), "marker": _MARKERS[k // 10 % len(_MARKERS)], "ms": 4}
            axes.plot(*zip(*points, strict=True), label=arch, **style)
    axes.set(xlabel="vertices", xscale="log", yscale="log")
    logarithmic(axes.xaxis)
    logarithmic(axes.yaxis)
