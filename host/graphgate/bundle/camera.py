"""What a bundle with `--bus camera` has: its vectors, and the constraints of its two clocks."""

import random
from collections.abc import Iterator
from importlib import resources
from typing import Any

from graphgate_rtl.blobs.geometry import Geometry
from graphgate_rtl.core import Core
from graphgate_rtl.export.camera import CameraWrapper
from graphgate_rtl.export.packer import packed
from graphgate_rtl.status import Status

from ..catalogue import Entry
from .film import records_of, shoot
from .selftest import VERSION

# A larger frame would keep Icarus busy for minutes.
_USUAL_BEATS, _USUAL_ROWS = 6, 5
_TALLEST = 64


def constraints(module: str) -> dict[str, str]:
    """For Vivado and for Quartus, by name."""
    templates = resources.files(__package__) / "templates"
    return {
        f"{module}.{kind}": (templates / f"camera.{kind}").read_text().replace("@MODULE@", module)
        for kind in ("xdc", "sdc")
    }


def _frames(g: Geometry) -> Iterator[tuple[str, list[int], int, Status]]:
    """Each with the beats of its lines, and the number of those lines that the core gets."""
    most = g.beats_per_row(g.columns)
    beats, rows = min(most, _USUAL_BEATS), min(g.rows, _USUAL_ROWS)
    yield "a frame", [beats] * rows, rows, Status.OK
    yield "one beat", [1], 1, Status.OK
    yield "the widest", [most], 1, Status.OK
    yield "no lines", [], 0, Status.MALFORMED
    if g.rows > 2 and most > 1:
        yield "a short line", [2, 1, 2], 2, Status.SHORT
        yield "a long line", [1, 2, 1], 2, Status.LONG
    if most <= _TALLEST:
        yield "too wide", [most + 1] * 2, 1, Status.FULL
    if g.rows <= _TALLEST:
        yield "too tall", [1] * (g.rows + 1), g.rows, Status.FULL
        yield "the tallest", [1] * g.rows, g.rows, Status.OK
    yield "a frame again", [beats] * rows, rows, Status.OK


def vectors(entry: Entry, core: Core, wrapper: CameraWrapper) -> dict[str, Any]:
    rng, g, frames = random.Random(0), wrapper.geometry, list(_frames(wrapper.geometry))
    shots = [
        shoot(g, lines, (min(g.columns, g.pixels * (lines or [1])[0]), g.rows), seen, rng)
        for _, lines, seen, _ in frames
    ]
    found, answers = [], records_of(entry, core, shots)
    for number, (name, _, _, status) in enumerate(frames):
        shot, (*blobs, last) = shots[number], answers[number]
        min_area = min(number % 3, g.columns * g.rows)
        kept = [blob for blob in blobs if core.output_format.get(blob, "area") >= min_area]
        vector = {"name": name, "threshold": shot.threshold, "min_area": min_area}
        vector["rows"] = [[f"{beat:x}" for beat in row] for row in shot.rows]
        vector["line_cycles"] = wrapper.line_cycles(shot.seen.columns)
        vector["out"] = packed([*kept, last], wrapper.core.output_format.width, status).hex()
        found.append(vector)
    origin = "a simulation of the bare core, checked against the reference model"
    return {"version": VERSION, "answers_from": origin, "vectors": found}
