"""A graph, list or tree with its answer."""

from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from ..inputs.graph import SimpleGraph
from ..problems.base import Instance, Marks
from .canvas import COLORS, FAINT, INK, color, figure, short
from .layout import Edges, directed_layout, graph_layout

_NAMED_UP_TO = 160
_VECTORS_UP_TO = 5000  # more lines than this go into an SVG as one image
_PLAIN = "#dfe5ec"
_LINK = "#8a939e"
_HALO = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.3}


def places_of(instance: Instance, marks: Marks) -> Any:
    size, marked = len(instance.names), _marked(instance, marks)
    if isinstance(instance, SimpleGraph):
        return graph_layout(size, instance.edges or marked)
    places = directed_layout(size, marked)
    return graph_layout(size, marked) if places is None else places


def _marked(instance: Instance, marks: Marks) -> list[tuple[int, int]]:
    number = {name: v for v, name in enumerate(instance.names)}
    return [(number[u], number[v]) for u, v in marks.edges]


def draw(path: Path, instance: Instance, marks: Marks, title: str, places: Any = None) -> None:
    names: Sequence[Hashable] = instance.names
    size, number = len(names), {name: v for v, name in enumerate(names)}
    marked, plain, arrows = _marked(instance, marks), [], False
    if isinstance(instance, SimpleGraph):
        plain, arrows = instance.edges, instance.directed
    if places is None:
        places = places_of(instance, marks)

    low, high = (places.min(axis=0) - 0.6, places.max(axis=0) + 0.6) if size else ((0, 0), (1, 1))
    span = np.subtract(high, low)
    unit = min(0.75, 11 / span[0], 9 / span[1])  # inches
    dot = float(np.clip(72 * unit * 0.26, 1.2, 13))  # points
    with figure(path, max(6.5, unit * span[0]), max(2, unit * span[1]) + 0.7) as drawing:
        axes = drawing.subplots()
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set_axis_off()
        axes.set_title(title, fontsize=11, color=INK)
        gap = dot / 72 / unit * 0.6
        _edges(axes, places, plain, FAINT, min(0.9, dot / 5), gap * arrows)
        bold = max(0.4, min(1.7, dot / 4))
        _edges(axes, places, marked, INK if plain else _LINK, bold, gap * marks.arrows)

        fills, rims = [_PLAIN] * size, [0.4 if size <= _NAMED_UP_TO else 0.0] * size
        for k, group in enumerate(sorted(marks.groups, key=len)[::-1]):
            for name in group:
                fills[number[name]] = color(k)
        for name in marks.ringed:
            rims[number[name]] = max(0.6, dot / 5)
        style = {"edgecolors": INK, "zorder": 3, "rasterized": size > _VECTORS_UP_TO}
        axes.scatter(*places.T, s=dot**2, c=fills, linewidths=rims, **style)
        if size <= _NAMED_UP_TO:
            _texts(axes, places, names, marks, dot, unit)
        elif not marks.groups:
            _shades(axes, places, [marks.values.get(name) for name in names], max(dot, 3.5))


def _shades(axes: Any, places: Any, values: Sequence[object], dot: float) -> None:
    """Where there is no room to write the values, colours stand for them."""
    numbers = {v: it for v, it in enumerate(values) if isinstance(it, int | float)}
    shown = {v: float(number) for v, number in numbers.items() if abs(number) < 1e300}
    if shown:
        style = {"linewidths": 0, "zorder": 4, "rasterized": len(shown) > _VECTORS_UP_TO}
        dots = axes.scatter(*places[list(shown)].T, s=dot**2, c=list(shown.values()), **style)
        axes.figure.colorbar(dots, label="the answer", shrink=0.6, fraction=0.03)


def _edges(axes: Any, places: Any, edges: Edges, ink: str, width: float, gap: float) -> None:
    """With a `gap`, each edge ends that far from its second vertex, in an arrow's head."""
    if not edges:
        return
    lines = places[np.array(edges)]
    if gap:
        along = lines[:, 1] - lines[:, 0]
        along *= gap / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
        lines[:, 1] -= along
        tips, across = lines[:, 1], along[:, ::-1] * (0.45, -0.45)
        barbs = [np.stack([tips, tips - 1.1 * along + side * across], axis=1) for side in (1, -1)]
        lines = np.concatenate([lines, *barbs])
    rasterized = len(lines) > _VECTORS_UP_TO
    axes.add_collection(LineCollection(lines, colors=ink, linewidths=width, rasterized=rasterized))


def _texts(
    axes: Any, places: Any, names: Sequence[Hashable], marks: Marks, dot: float, unit: float
) -> None:
    font = float(np.clip(15 * unit, 5.5, 9))
    labels = [short(name) for name in names]
    crowded = max(map(len, labels), default=0) * font * 0.55 > 72 * unit * 1.6 and marks.arrows
    slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    for name, label, place in zip(names, labels, places, strict=True):
        style = {"textcoords": "offset points", "fontsize": font, "ha": "center", "bbox": _HALO}
        axes.annotate(label, place, (0, -0.5 * dot - 2), va="top", color=INK, **style | slant)
        if name in marks.values:
            style |= {"color": COLORS[5], "weight": "bold", "va": "bottom"}
            axes.annotate(short(marks.values[name]), place, (0, 0.5 * dot + 1), **style)
