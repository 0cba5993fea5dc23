"""Models that need no file: `surface:DISTANCE:ROUNDS:P`, and `example:ROUNDS`."""

import re
from typing import Any

import numpy as np

from ...support.errors import InputError
from . import library, ones
from .graph import ErrorGraph, graph_of

_FORMS = {
    "surface": (r"surface:([2-9]|1\d):([1-9]\d{0,5}):(0?\.[0-4]\d*|\de-\d)", "surface:5:5:0.003"),
    "example": (r"example:([1-9]\d{0,3})", "example:4"),
}


def cook(recipe: str) -> Any:
    """A circuit or a graph; None if this is no recipe."""
    name, colon, _ = recipe.partition(":")
    if not colon or name not in _FORMS:
        return None
    form, instance = _FORMS[name]
    if not (given := re.fullmatch(form, recipe)):
        raise InputError(f"the model {recipe!r} is no file, nor a recipe like {instance}")
    if name == "example":
        return example(int(given[1]))
    return surface_code(int(given[1]), int(given[2]), float(given[3]))


def surface_code(distance: int, rounds: int, p: float, task: str = "rotated_memory_z") -> Any:
    """Stim's circuit, in which each gate, reset, measurement and idle round fails with chance p."""
    noises = ("after_clifford_depolarization", "before_round_data_depolarization")
    flips = ("before_measure_flip_probability", "after_reset_flip_probability")
    return library("stim").Circuit.generated(
        f"surface_code:{task}", distance=distance, rounds=rounds, **dict.fromkeys(noises + flips, p)
    )


def example(rounds: int) -> ErrorGraph:
    """A small model that needs no Stim, and has a little of everything, for `verify`.

    Each round compares the neighbours among four copies of a bit. The first and the third copy are
    observables. A fourth detector cannot matter, and one error is more likely than not.
    """
    errors: list[tuple[float, tuple[int, ...], int]] = [(0.9, (1,), 0b10)]
    for first in range(0, 4 * rounds, 4):
        a, b, c, idle = range(first, first + 4)
        errors += [(0.04, (a,), 0b01), (0.05, (a, b), 0), (0.06, (b, c), 0b10), (0.03, (c,), 0)]
        errors += [(0.1, (idle,), 0)]
        errors += [(0.07, (each - 4, each), 0) for each in (a, b, c) if first]
    text = "".join(
        " ".join([f"error({p})", *(f"D{d}" for d in ends), *(f"L{k}" for k in ones(flips))]) + "\n"
        for p, ends, flips in errors
    )
    columns = zip(*((p, (-1, *ends)[-2:], flips) for p, ends, flips in errors), strict=True)
    chances, ends, flips = map(np.array, columns)
    return graph_of(4 * rounds, 2, chances, ends, flips, text)
