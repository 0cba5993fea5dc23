"""The vectors of a bundle with `--bus video`: good frames, and a frame for each kind of glitch."""

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

from graphgate_rtl.blobs.geometry import Geometry
from graphgate_rtl.export.packer import packed
from graphgate_rtl.export.video import VideoWrapper
from graphgate_rtl.status import Status

from ..catalogue import Entry
from .film import Shot, hexes, records_of, shoot
from .selftest import VERSION

# Of a larger frame only the first rows are sent: a whole one would keep Icarus busy for minutes.
_FRAME_PIXELS = 4096


class _Frame(NamedTuple):
    name: str
    #: The beats of each row that is sent. Only the first beat of all may start a frame.
    lengths: list[int]
    #: None for beats that get no answer.
    status: Status | None
    starts: bool = True
    #: For `--any-size`: its columns and rows, if not the most.
    size: tuple[int, int] | None = None


def _frames(g: Geometry, any_size: bool) -> Iterator[_Frame]:
    beats = g.beats_per_row(g.columns)
    rows = [beats] * min(g.rows, max(2, _FRAME_PIXELS // g.columns))
    whole = len(rows) == g.rows
    usual = _Frame("a frame", rows, Status.OK if whole else Status.SHORT)
    yield _Frame("the end of a frame whose start was missed", [1, beats], None, starts=False)
    yield usual
    if any_size:
        columns, height = (g.columns + 1) // 2, min(g.rows, 3)
        smaller = [g.beats_per_row(columns)] * height
        yield _Frame("a smaller frame", smaller, Status.OK, size=(columns, height))
        yield _Frame("a frame too wide", [beats, 1], Status.FULL, size=(g.columns + 1, 1))
        yield _Frame("a frame of no rows", [1], Status.MALFORMED, size=(1, 0))
        yield _Frame("one pixel", [1], Status.OK, size=(1, 1))
    if whole:
        yield _Frame("rows too many", [beats, beats], Status.LONG, starts=False)
    yield _Frame("a long first row", [beats + 2, *rows[1:]], Status.LONG)
    if beats > 1:
        yield _Frame("a short last row", [*rows[1:], beats - 1], Status.SHORT)
    if g.rows > 1:
        yield _Frame("a frame of one row", [beats], Status.SHORT)
    if whole:
        yield _Frame("a long last row", [*rows[1:], beats + 1], Status.LONG)
        yield usual
    else:
        yield _Frame("a start, which ends the frame before", [1], None)


def vectors(entry: Entry, core: Any, wrapper: VideoWrapper) -> dict[str, Any]:
    """The blobs are those that the bare core finds in what arrives, as the model accepts them."""
    rng, g = random.Random(0), wrapper.geometry
    frames, shots = list(_frames(g, wrapper.any_size)), list[Shot]()
    for frame in frames:
        is_seen = frame.starts and frame.status not in (Status.FULL, Status.MALFORMED)
        size = (frame.size or (g.columns, g.rows)) if is_seen else (1, 0)
        shots.append(shoot(g, frame.lengths, size, len(frame.lengths), rng))

    found = []
    for frame, shot, records in zip(frames, shots, records_of(entry, core, shots), strict=True):
        rows: list[dict[str, Any]] = [{"pixels": hexes(g, row), "starts": []} for row in shot.rows]
        rows[0]["starts"] = [0] * frame.starts
        vector: dict[str, Any] = {"name": frame.name, "threshold": shot.threshold, "rows": rows}
        if wrapper.any_size:
            vector["size"] = frame.size or (g.columns, g.rows)
        answer = packed(records, wrapper.core.output_format.width, frame.status or Status.OK)
        vector["out"] = [] if frame.status is None else [answer.hex()]
        # The narrowest bus takes a cycle for each byte.
        vector["cycle_bound"] = core.frame_cycles(g.columns, len(rows) + 2) + len(answer)
        found.append(vector)
    origin = "a simulation of the bare core, checked against the reference model"
    return {"version": VERSION, "answers_from": origin, "vectors": found}
