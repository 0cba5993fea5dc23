"""Shots from files and arrays, and as arrays."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...readers.shots import files
from ...readers.shots.graph import ErrorGraph
from ...readers.shots.models import read_model
from ...support.errors import InputError
from ...support.wording import counted
from .shot import Shot


def defects_of(shots: Sequence[Shot]) -> Any:
    """Of shots of one model: a row for each, with a bool for each watched detector."""
    graph = shots[0].graph
    return graph.defects(files.bit_rows([shot.bits for shot in shots], graph.detectors))


def shots_with(graph: ErrorGraph, defects: Any) -> list[Shot]:
    """The inverse of `defects_of`. The detectors that cannot matter are silent."""
    rows = np.zeros((len(defects), graph.detectors), bool)
    rows[:, graph.watched] = defects ^ graph.inverted
    return [Shot(graph, bits) for bits in _numbers(rows)]


def _numbers(rows: Any) -> list[int]:
    return files.numbers(np.packbits(rows, axis=1, bitorder="little"))


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _rows(given: Any, graph: ErrorGraph, format: str | None, *, of_flips: bool) -> list[int]:
    if _is_path(given):
        return files.read_rows(given, format, graph.detectors, graph.observables, of_flips=of_flips)
    width, noun = (graph.observables, "observable") if of_flips else (graph.detectors, "detector")
    try:
        rows = np.asarray(given)
    except ValueError:
        raise InputError(f"the rows of {noun}s are not all of one length") from None
    if rows.ndim == 1:  # the only observable of many shots, or one shot
        rows = rows[:, None] if of_flips and width == 1 else rows[None]
    if rows.ndim != 2 or rows.shape[1] != width:
        raise InputError(
            f"the model has {counted(width, noun)}, so an array needs a row of as many bits for "
            f"each shot, and not the shape {np.shape(given)}"
        )
    if rows.dtype != bool and (rows.dtype.kind not in "iuf" or not np.isin(rows, (0, 1)).all()):
        raise InputError(f"an array of {noun}s may hold only 0 and 1")
    return _numbers(rows.astype(bool))


def gather(item: Any, options: Mapping[str, Any]) -> list[Shot]:
    if "model" not in options:
        raise InputError("decode needs --model, the error model of the shots")
    graph, parts = read_model(options["model"]), [item]
    if isinstance(item, Iterable) and not _is_path(item) and not isinstance(item, np.ndarray):
        item = list(item)
        parts = item if all(map(_is_path, item)) else [item]
    if (out := options.get("out")) is not None:
        files.format_of_flips(out)
        read = filter(_is_path, (*parts, options["model"], options.get("actual")))
        if os.path.realpath(out) in map(os.path.realpath, read):
            raise InputError("--out names a file that is also read")
    format = options.get("format")
    shots = [
        Shot(graph, row) for part in parts for row in _rows(part, graph, format, of_flips=False)
    ]
    if "actual" in options:
        actual = _rows(options["actual"], graph, None, of_flips=True)
        if len(actual) != len(shots):
            raise InputError(
                f"--actual has {counted(len(actual), 'shot')}, and the input {len(shots):,}"
            )
        for shot, flips in zip(shots, actual, strict=True):
            shot.actual = flips
    return shots
