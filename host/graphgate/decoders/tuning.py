"""Choosing a decoder's span, bits and window, by trying them on random shots of its model."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from graphgate_rtl.decoding.core import MOST_STATES
from graphgate_rtl.decoding.tables import MOST_SPAN, Tables
from graphgate_sim.models.decoding import states
from graphgate_sim.models.decoding_arrays import ArrayTrellis

from ..readers.shots import library
from ..readers.shots.graph import BOUNDARY, ErrorGraph
from .gains import Gains
from .matching import Matcher
from .paths import backward, rounds_of
from .sampling import sample

#: Windows with their limits on ages. Each has up to twice the logic of the one before, and the
#: last nearly fills an ECP5-85F.
LADDER = (
    *((2, 3), (3, 4), (4, 5), (5, 6), (6, 7), (7, 9), (8, 11), (8, 12)),
    *((9, 14), (10, 16), (11, 18), (12, 20), (12, 21), (13, 22)),
)
#: A trellis may make one per cent more mistakes than matching for each so many of its states.
_STATES_PER_PERCENT = 25
#: A shorter span, and coarser gains, may change so many answers for each mistake. Rounding changes
#: only answers that were nearly ties, so it does far less harm.
_SPAN_CHANGES, _BITS_CHANGES = 0.01, 0.07
_FEWEST_BITS, _FINE_BITS = 6, 12
_PROBE = (7, 9)  # the trellis on which spans and bits are compared
_ROUNDS = 7  # of those that repeat, how many are sampled
# The sample ends at whichever of these comes first.
_MOST_MISTAKES, _MOST_DEFECTS, _MOST_BITS, _MOST_SHOTS = 3000, 8_000_000, 400_000_000, 500_000
_BATCHES = 20
#: Where a batch shows next to no mistakes, it is drawn again with more noise.
_NOISES = (1, 1.5, 2, 3, 4)
_FEW = 3  # mistakes that say nothing


class Choice(NamedTuple):
    window: int
    ages: int
    span: int
    bits: int
    #: The shots that the choice was tried on, how much noisier they were than the model, and the
    #: mistakes that it and matching made on them.
    shots: int
    noise: float
    mistakes: int
    matching_mistakes: int

    @property
    def is_much_worse(self) -> bool:
        return self.mistakes > 1.25 * self.matching_mistakes + 3 * _FEW


class _Batch(NamedTuple):
    defects: Any
    actual: Any
    matching_mistakes: int


def choose(whole: ErrorGraph, given: Mapping[str, int]) -> Choice:
    """Those of `window`, `ages`, `span` and `bits` that are `given` stay as they are."""
    graph = shortened(whole, _ROUNDS)
    noise, batches = _sample(graph)
    least = given.get("span") or chain_span(whole)
    widest = min(max(2 * least, 4 * graph.reach), MOST_SPAN, max(1, len(whole.watched) - 1))
    gains = Gains(graph, given.get("span") or widest)

    some = batches[: _BATCHES // 3]
    expected = sum(batch.matching_mistakes for batch in some)

    def answers(bits: int, span: int) -> Any:
        trellis = ArrayTrellis(gains.tables(bits, span), *_PROBE)
        return np.concatenate([trellis.flips(batch.defects) for batch in some])

    span, bits, best = least, given.get("bits"), answers(_FINE_BITS, gains.span)
    while ((fine := answers(_FINE_BITS, span)) != best).sum() > _SPAN_CHANGES * expected + 1:
        span = min(span + span // 4 + 1, gains.span)
    wrong = (fine != np.concatenate([batch.actual for batch in some])).sum()
    bits = bits or next(
        coarse
        for coarse in range(_FEWEST_BITS, _FINE_BITS + 1)
        if (answers(coarse, span) != fine).sum() <= _BITS_CHANGES * wrong + 1
    )

    tables, rungs = gains.tables(bits, span), list(_rungs(given))
    theirs = sum(batch.matching_mistakes for batch in batches)
    for window, ages in rungs:
        allowed = theirs * len(states(window, ages)) / _STATES_PER_PERCENT / 100 + 1
        excess = 0
        for excess in _excesses(tables, window, ages, batches):
            if excess > 1.5 * allowed + 3 * _FEW and (window, ages) != rungs[-1]:
                break
        if excess <= allowed:
            break
    shots = sum(len(batch.actual) for batch in batches)
    return Choice(window, ages, span, bits, shots, noise, theirs + excess, theirs)


def _rungs(given: Mapping[str, int]) -> Iterator[tuple[int, int]]:
    if window := given.get("window"):
        yield window, given["ages"]
    elif ages := given.get("ages"):
        windows = range(1, min(ages, LADDER[-1][0]) + 1)
        yield from ((w, ages) for w in windows if len(states(w, ages)) <= MOST_STATES)
    else:
        yield from LADDER


def _excesses(tables: Tables, window: int, ages: int, batches: list[_Batch]) -> Iterator[int]:
    """After each batch, how many more mistakes than matching the trellis has made."""
    trellis, excess = ArrayTrellis(tables, window, ages), 0
    for batch in batches:
        excess += int((trellis.flips(batch.defects) != batch.actual).sum())
        excess -= batch.matching_mistakes
        yield excess


def _sample(graph: ErrorGraph) -> tuple[float, list[_Batch]]:
    matcher = Matcher(graph)

    def batch(seed: int, noise: float) -> _Batch:
        defects = min(2 * noise * graph.chances.sum(), len(graph.watched))
        count = min(_MOST_SHOTS, _MOST_DEFECTS / (defects + 1), _MOST_BITS / len(graph.watched))
        fired, actual = sample(graph, int(count / _BATCHES) + 1, seed, noise)
        return _Batch(fired, actual, int((matcher.flips(fired) != actual).sum()))

    for noise in _NOISES:
        if (batches := [batch(0, noise)])[0].matching_mistakes >= _FEW:
            break
    while len(batches) < _BATCHES and sum(b.matching_mistakes for b in batches) < _MOST_MISTAKES:
        batches.append(batch(len(batches), noise))
    return noise, batches


def shortened(graph: ErrorGraph, rounds: int) -> ErrorGraph:
    """With only so many of the rounds that repeat, so that a long run gets a short one's core."""
    loop = rounds_of(graph)
    rounds = max(rounds, -(-4 * graph.reach // loop.period))
    if loop.times <= rounds:
        return graph
    cut, resume = (loop.start + loop.period * turns for turns in (rounds, loop.times))
    kept = (graph.high < cut) | (graph.high >= resume)
    low, high = graph.low[kept], graph.high[kept]
    shift = np.where(high >= resume, resume - cut, 0)
    count = len(graph.watched) - (resume - cut)
    return dataclasses.replace(
        graph,
        detectors=count,
        watched=np.arange(count),
        inverted=np.zeros(count, bool),
        low=np.where(low == BOUNDARY, BOUNDARY, low - shift),
        high=high - shift,
        weights=graph.weights[kept],
        flips=graph.flips[kept],
    )


def distance(graph: ErrorGraph) -> int | None:
    """The fewest errors that flip an observable and no detector, if any do."""
    try:
        return len(
            library("stim").DetectorErrorModel(graph.pruned_text()).shortest_graphlike_error()
        )
    except ValueError:
        return None


def chain_span(whole: ErrorGraph) -> int:
    """The least span that decodes, as matching does, every chain of under half the distance.

    Such a chain shows only its two ends. They must be within the span if pairing them gains, and
    gives another answer than sending both to the boundary.
    """
    faults = max(1, ((distance(shortened(whole, _ROUNDS)) or 0) - 1) // 2)
    graph = shortened(whole, _ROUNDS + faults)
    far = max(1, min(faults * graph.reach, len(graph.watched) - 1, MOST_SPAN))
    steps = dataclasses.replace(graph, weights=np.ones_like(graph.weights))
    lengths = np.concatenate([keys for _, keys in backward(steps, far)]) >> graph.observables
    matters = Gains(graph, far).exact() & (1 << graph.observables) - 1 != 0
    return int(np.flatnonzero((matters & (lengths <= faults)).any(axis=0)).max(initial=0)) + 1
