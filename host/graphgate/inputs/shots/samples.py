"""Shots to test and to measure with. Each function takes the hash of a model."""

import itertools
import random
from collections.abc import Iterator

import numpy as np

from ...decoders.sampling import sample
from ...readers.shots.models import known_model
from .arrays import shots_with
from .shot import Shot


def cases(model: str, span: int, rng: random.Random) -> Iterator[tuple[str, Shot]]:
    graph = known_model(model)
    ranks, last = np.arange(len(graph.watched)), len(graph.watched) - 1
    hard = {
        "every defect": ranks >= 0,
        "no defect": ranks < 0,
        "the first and the last defect": (ranks == 0) | (ranks == last),
        "defects a span apart": ranks % span == 0,
        "defects just over a span apart": ranks % (span + 1) == 0,
    }
    yield from zip(hard, shots_with(graph, np.array(list(hard.values()))), strict=True)
    while True:
        seed, noise, share = rng.getrandbits(32), rng.choice((1, 2, 4)), rng.random()
        crowded = np.random.RandomState(seed).random((1, len(ranks))) < share
        yield f"{share:.0%} defects", shots_with(graph, crowded)[0]
        yield f"noise times {noise}", shots_with(graph, sample(graph, 1, seed, noise)[0])[0]


def every_shot(model: str, size: int) -> list[Shot]:
    """All those whose defects are among the first `size` watched detectors."""
    graph = known_model(model)
    size = min(size, len(graph.watched))
    rows = np.zeros((1 << size, len(graph.watched)), bool)
    rows[:, :size] = list(itertools.product((False, True), repeat=size))
    return shots_with(graph, rows)


def typical(model: str, rng: random.Random) -> Iterator[Shot]:
    """A report times only a few shots, so each is the median of many by its number of defects."""
    graph = known_model(model)
    while True:
        defects = sample(graph, 101, rng.getrandbits(32))[0]
        yield shots_with(graph, defects[np.argsort(defects.sum(axis=1), kind="stable")[50:51]])[0]
