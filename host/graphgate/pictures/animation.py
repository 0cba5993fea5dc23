"""The forest of parents, round by round, as a GIF."""

import tempfile
from collections.abc import Hashable, Sequence
from pathlib import Path

from PIL import Image

from ..problems.base import Instance, Marks
from ..running.traces import Tables, Trace
from . import answer

#: The columns that point up a forest, or along a list, in order of preference.
_POINTERS = ("parent", "edge.parent", "succ")
_MOST_FRAMES = 40
_MILLISECONDS, _LAST_MILLISECONDS = 900, 2500

Column = Sequence[int | None]


def draw(path: Path, instance: Instance, marks: Marks, trace: Trace, title: str) -> None:
    """`marks` are the answer's, which place a list or a tree. Of many rounds, some are shown."""
    moments = [trace.start, *trace.rounds]
    table, column = _shown(moments, instance.vertex_count)
    count, last = min(len(moments), _MOST_FRAMES), len(moments) - 1
    places, before, frames = answer.places_of(instance, marks), None, []
    with tempfile.TemporaryDirectory() as folder:
        for number in (k * last // max(1, count - 1) for k in range(count)):
            values = moments[number].get(table, {}).get(column, ())[: instance.vertex_count]
            when = f"after round {number} of {last}" if number else "at the start"
            picture, heading = Path(folder, "frame.png"), f"{table}.{column} {when}\n{title}"
            frame = _marks(instance.names, values, before, column in _POINTERS)
            answer.draw(picture, instance, frame, heading, places)
            with Image.open(picture) as drawn:
                frames.append(drawn.convert("RGB"))
            before = values
    times = [_MILLISECONDS] * (len(frames) - 1) + [_LAST_MILLISECONDS]
    frames[0].save(path, "GIF", save_all=True, append_images=frames[1:], duration=times, loop=0)


def _shown(moments: list[Tables], size: int) -> tuple[str, str]:
    """A pointer that changes, or else any column of the vertices that does, or else the first."""
    final = moments[-1]
    names = [t for t in final if t in ("vertices", "cells")] or [t for t in final if t != "edges"]

    def preference(place: tuple[str, str]) -> tuple[bool, int]:
        table, column = place
        is_still = all(
            each[table][column][:size] == final[table][column][:size] for each in moments
        )
        return is_still, (*_POINTERS, column).index(column)

    return min(
        ((table, column) for table in names or final for column in final[table]), key=preference
    )


def _marks(names: Sequence[Hashable], values: Column, before: Column | None, points: bool) -> Marks:
    """The vertices whose value has changed are ringed. Those of one tree share a colour."""
    changed = [n for n, a, b in zip(names, values, before or (), strict=False) if a != b]
    if not points:
        known = {n: value for n, value in zip(names, values, strict=False) if value is not None}
        return Marks(ringed=changed, values=known)
    tops = [v if up is None or up >= len(values) else up for v, up in enumerate(values)]
    arrows = [(names[v], names[up]) for v, up in enumerate(tops) if up != v]
    for _ in range(len(tops).bit_length()):
        tops = [tops[up] for up in tops]
    trees: dict[int, list[Hashable]] = {}
    for name, top in zip(names, tops, strict=False):
        trees.setdefault(top, []).append(name)
    groups = [members for members in trees.values() if len(members) > 1]
    return Marks(groups, arrows, arrows=True, ringed=changed)
