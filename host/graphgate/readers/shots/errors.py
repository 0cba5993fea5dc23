"""The errors of one of Stim's models, with its `repeat` blocks unrolled on arrays."""

from typing import Any, NamedTuple

import numpy as np

from graphgate_rtl.decoding.tables import MOST_DETECTORS

from ...support.errors import InputError
from .graph import ErrorGraph, graph_of

MOST_OBSERVABLES = 24
#: Once repeats are unrolled.
MOST_LINES = 20_000_000
DEEPEST = 32


class _Block(NamedTuple):
    """The arguments of `graph_of`, and how far the block shifts the detectors."""

    chances: Any
    ends: Any
    flips: Any
    shift: int


def graph_of_model(model: Any) -> ErrorGraph:
    """Of a `stim.DetectorErrorModel`."""
    check_limits(model)
    block = _unrolled(model)
    return graph_of(model.num_detectors, model.num_observables, *block[:3], f"{model}\n")


def check_limits(model: Any) -> None:
    """Of a model or a circuit. Stim counts without unrolling."""
    for count, most, what, example in (
        (model.num_detectors, MOST_DETECTORS, "detector", "D0"),
        (model.num_observables, MOST_OBSERVABLES, "observable", "L0"),
    ):
        if not count:
            raise InputError(f"the model has no {what}, such as {example}: nothing can be decoded")
        if count > most:
            raise InputError(f"the model has {count:,} {what}s, and the limit is {most:,}")
    if (lines := _lines(model, 0)) > MOST_LINES:
        raise InputError(
            f"the model has {lines:,} lines once its repeats are unrolled, and the limit is "
            f"{MOST_LINES:,}"
        )


def _lines(model: Any, depth: int) -> int:
    if depth > DEEPEST:
        raise InputError(f"the model's repeats are nested more than {DEEPEST} deep")
    return sum(
        line.repeat_count * _lines(line.body_copy(), depth + 1) if hasattr(line, "body_copy") else 1
        for line in model
    )


def _unrolled(model: Any) -> _Block:
    blocks, shift = [], 0
    plain: list[tuple[float, tuple[int, ...], int]] = []
    for line in model:
        if line.type == "error":
            for piece in line.target_groups():
                ends, flips = _effect(piece, shift)
                # A path through a hyperedge's detectors joins them too, and keeps rows short.
                for k in range(0, max(1, len(ends) - 1), 2):
                    plain.append((line.args_copy()[0], (-1, -1, -1, *ends[k : k + 3])[-3:], flips))
        elif line.type == "shift_detectors":
            shift += line.targets_copy()[0]
        elif line.type == "repeat":
            body = _unrolled(line.body_copy())
            if len(body.chances):
                times = line.repeat_count
                shifts = (shift + body.shift * np.arange(times))[:, None, None]
                moved = np.where(body.ends < 0, -1, body.ends + shifts).reshape(-1, 3)
                blocks.append((np.tile(body.chances, times), moved, np.tile(body.flips, times)))
            shift += body.shift * line.repeat_count
        if shift > 2 * MOST_DETECTORS:
            raise InputError(f"the model shifts its detectors past the limit, {MOST_DETECTORS:,}")
    chances, rows, masks = zip(*plain, strict=True) if plain else ((), (), ())
    own = (np.array(chances), np.array(rows, np.int32).reshape(-1, 3), np.array(masks, np.int32))
    columns = [np.concatenate(column) for column in zip(own, *blocks, strict=True)]
    return _Block(columns[0], columns[1], columns[2], shift)


def _effect(targets: list[Any], shift: int) -> tuple[list[int], int]:
    """The detectors and the observables that an error flips. What it names twice, it does not."""
    ends: set[int] = set()
    flips = 0
    for target in targets:
        if target.is_relative_detector_id():
            ends ^= {target.val + shift}
        else:
            flips ^= 1 << target.val
    return sorted(ends), flips
