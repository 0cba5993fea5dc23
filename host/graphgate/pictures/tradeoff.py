"""A sweep's points, as area against time."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .canvas import INK, color, figure, logarithmic, short

Line = Mapping[str, Any]
_MOST_LABELS = 30


def _varies(option: str, timed: Sequence[tuple[Line, float]]) -> bool:
    return len({line["params"].get(option) for line, _ in timed}) > 1


def draw(path: Path, timed: Sequence[tuple[Line, float]], best: Sequence[Line]) -> None:
    """`timed` has each report with its time. Only the options that vary are written out."""
    with figure(path, 8, 5) as drawing:
        axes = drawing.subplots()
        if not timed:
            axes.set_title("no point could be measured")
            return
        for number, arch in enumerate(dict.fromkeys(line["arch"] for line, _ in timed)):
            own = [(line, time) for line, time in timed if line["arch"] == arch]
            places = [(line["luts"], time) for line, time in own]
            axes.scatter(*zip(*places, strict=True), color=color(number), label=arch, zorder=3)
            # Architectures share the size, so it is written even for one that has a single point.
            varied = [k for k in own[0][0]["params"] if _varies(k, timed if k == "size" else own)]
            for (line, _), place in zip(own, places, strict=True):
                if line in best or len(timed) <= _MOST_LABELS:
                    text = ", ".join(f"{key} {line['params'][key]}" for key in varied)
                    axes.annotate(
                        short(text, 40), place, (8, 6), textcoords="offset points", fontsize=8
                    )
        ringed = [(line["luts"], time) for line, time in timed if line in best]
        ring = {"s": 170, "facecolors": "none", "edgecolors": INK, "label": "best of its size"}
        axes.scatter(*zip(*ringed, strict=True), **ring)
        first = timed[0][0]
        unit = "µs" if first["fmax_mhz"] else "cycles"
        axes.set(
            xlabel="LUTs", ylabel=f"{unit} per input, back to back", xscale="log", yscale="log"
        )
        axes.set_title(f"{first['problem']} on {first['device']}")
        axes.margins(0.15)
        logarithmic(axes.xaxis)
        logarithmic(axes.yaxis)
        drawing.legend(loc="outside right upper", frameon=False)
