"""A shot: its detectors round by round, its defects, and their matching."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.patches import FancyArrowPatch

from graphgate_rtl.core import Core

from ..inputs.shots import Shot
from ..problems.decode import matching_of
from ..readers.shots import MissingExtra, library
from ..readers.shots.graph import ErrorGraph
from .canvas import COLORS, FAINT, INK, figure

_INCHES = 9
_ROUNDS_PER_ROW = 6
_MOST_LABELS, _MOST_ARCS = 60, 2000
_PAIRED, _ALONE = COLORS[0], COLORS[5]


def draw(path: Path, shot: Shot, core: Core, title: str) -> None:
    places, labels = _layout(shot.graph)
    pairs = matching_of(core, shot).pairs
    paired = [rank for pair in pairs for rank in pair]
    alone = sorted(set(shot.defects) - set(paired))
    across, down = np.ptp(places, axis=0) + 2 if len(places) else (1, 1)
    size = float(np.clip(20_000 / max(1, len(places)), 4, 70))
    with figure(path, _INCHES, _INCHES * min(max(down / across, 0.2), 1.1) + 1.3) as drawing:
        axes = drawing.subplots()
        axes.scatter(*places.T, size / 5, FAINT, label="silent", rasterized=len(places) > 5000)
        axes.scatter(*places[paired].T, size, _PAIRED, label="paired by the reference model")
        axes.scatter(*places[alone].T, size, _ALONE, marker="s", label="sent to the boundary")
        if len(pairs) > _MOST_ARCS:
            axes.plot(*places[np.array(pairs)].transpose(2, 1, 0), color=_PAIRED, linewidth=0.4)
        for ends in pairs if len(pairs) <= _MOST_ARCS else ():
            how = {"arrowstyle": "-", "connectionstyle": "arc3,rad=-0.25", "color": _PAIRED}
            axes.add_patch(FancyArrowPatch(*places[list(ends)], **how, linewidth=1.5))
        for text, place in labels if len(labels) <= _MOST_LABELS else ():
            axes.text(*place, text, ha="center", va="bottom", fontsize=8, color=INK)
        axes.margins(0.04, 0.2)
        axes.invert_yaxis()
        axes.set_axis_off()
        axes.set_title(title, fontsize=9, pad=18)
        drawing.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)


def _layout(graph: ErrorGraph) -> tuple[Any, list[tuple[str, Any]]]:
    """Where each watched detector goes, and some words with their places.

    Stim's custom is that a detector's coordinates are one or two of space, and then its round.
    """
    known: list[list[float]] = []
    with suppress(MissingExtra):
        every = library("stim").DetectorErrorModel(graph.text).get_detector_coordinates()
        known = [every[number] for number in graph.watched.tolist()]
    count = min(3, *map(len, known), 3)
    if not known or count < 2 or len({tuple(each[:count]) for each in known}) < len(known):
        line = np.stack([np.arange(len(graph.watched)), np.zeros(len(graph.watched))], axis=1)
        return line, [(f"D{n}\n", place) for n, place in zip(graph.watched, line, strict=True)]
    # Only the order of the coordinates is kept, so that any units serve.
    columns = np.array([each[:count] for each in known]).T
    *space, rounds = (np.unique(column, return_inverse=True)[1] for column in columns)
    x, y = space if count == 3 else (np.zeros_like(rounds), space[0])
    total = rounds.max() + 1
    per_row = max(_ROUNDS_PER_ROW, int(np.sqrt(total * (y.max() + 3) / (x.max() + 3))) + 1)
    row, column = np.divmod(np.arange(total), per_row if total > 2 * _ROUNDS_PER_ROW else total)
    corners = np.stack([column * (x.max() + 3), row * (y.max() + 3)], axis=1)
    tops = corners + np.array([x.max() / 2, -0.6])
    labels = [(f"round {k + 1}", top) for k, top in enumerate(tops)]
    return corners[rounds] + np.stack([x, y], axis=1), labels
