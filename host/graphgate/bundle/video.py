"""The vectors of a bundle with `--bus video`: good frames, and a frame for each kind of glitch."""

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

from graphgate_rtl.blobs.geometry import Geometry
from graphgate_rtl.core import Core
from graphgate_rtl.export.packer import packed
from graphgate_rtl.status import Status

from ..catalogue import Entry
from ..inputs.image import Bitmap
from ..inputs.image.patterns import noise
from ..running.backends import simulation, simulator_named
from ..running.designs import design_of
from .selftest import VERSION

# Of a larger frame only the first rows are sent: a whole one would keep Icarus busy for minutes.
_FRAME_PIXELS = 4096
_DENSITY = 0.55


class _Frame(NamedTuple):
    name: str
    #: The beats of each row that is sent. Only the first beat of all may start a frame.
    lengths: list[int]
    #: None for beats that get no answer.
    status: Status | None
    starts: bool = True


def _frames(g: Geometry) -> Iterator[_Frame]:
    beats = g.beats_per_row(g.columns)
    rows = [beats] * min(g.rows, max(2, _FRAME_PIXELS // g.columns))
    whole = len(rows) == g.rows
    usual = _Frame("a frame", rows, Status.OK if whole else Status.SHORT)
    yield _Frame("the end of a frame whose start was missed", [1, beats], None, starts=False)
    yield usual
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


def vectors(entry: Entry, core: Core) -> dict[str, Any]:
    """The blobs are those that the bare core finds in what arrives, as the model accepts them."""
    rng, g = random.Random(0), Geometry.of(core.params)
    found, images = [], []
    for frame in _frames(g):
        threshold, seen = rng.randrange(1, 254), []
        rows: list[dict[str, Any]] = []
        for length in frame.lengths:
            count = length * g.pixels
            [bits] = noise(count, 1, _DENSITY, rng).rows
            dark, bright = (0, threshold), (threshold + 1, 255)
            greys = bytes(rng.choice(bright if bits >> x & 1 else dark) for x in range(count))
            rows.append({"pixels": greys.hex(), "starts": [0] if frame.starts and not rows else []})
            seen.append(bits & (1 << g.columns) - 1)
        # A row of background follows a frame that is cut short.
        images.append(Bitmap(g.columns, [*seen, 0][: g.rows] if frame.starts else [0]))
        found.append((frame, {"name": frame.name, "threshold": threshold, "rows": rows}))

    packets = [entry.feed.pack(core, image) for image in images]
    replies = simulation(design_of(core), simulator_named(None)).exchange(packets)
    for (frame, vector), image, reply in zip(found, images, replies, strict=True):
        entry.problem.answer(core, image, reply)
        answer = packed(reply.beats, core.output_format.width, frame.status or Status.OK)
        vector["out"] = [] if frame.status is None else [answer.hex()]
        # The narrowest bus takes a cycle for each byte.
        vector["cycle_bound"] = (len(frame.lengths) + 4) * (g.columns + 8) + len(answer)
    origin = "a simulation of the bare core, checked against the reference model"
    return {"version": VERSION, "answers_from": origin, "vectors": [vector for _, vector in found]}
