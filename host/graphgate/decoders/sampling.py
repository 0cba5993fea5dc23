"""Random shots of an error graph. Unlike Stim's, a seed gives the same ones on every machine."""

from typing import Any

import numpy as np

from ..readers.shots.graph import ErrorGraph


def sample(graph: ErrorGraph, count: int, seed: int, noise: float = 1) -> tuple[Any, Any]:
    """Rows of defects, and the flips that go with each. `noise` makes all errors more frequent."""
    rng = np.random.RandomState(seed)  # its stream is frozen, and that of `Generator` is not
    # At this rate, an edge is struck an odd number of times with just its probability.
    rates = -np.log1p(-2 * np.minimum(graph.chances, 0.4999)) / 2
    edge = np.repeat(np.arange(len(rates)), rng.poisson(rates * noise * count))
    shot = rng.randint(count, size=len(edge), dtype=np.int64)
    defects = np.zeros((count, len(graph.watched) + 1), np.uint8)  # the boundary is last
    for ends in (graph.low, graph.high):
        np.bitwise_xor.at(defects, (shot, ends[edge]), 1)
    flips = np.full(count, graph.usual_flips, np.int64)
    np.bitwise_xor.at(flips, shot, graph.flips[edge])
    return defects[:, :-1].astype(bool), flips
