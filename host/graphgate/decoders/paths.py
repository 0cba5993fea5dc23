"""Shortest paths in an error graph. A path's *key* is its weight, above the flips of its edges."""

import heapq
from collections.abc import Iterator
from typing import Any

import numpy as np

from graphgate_rtl.decoding.loops import Loop, longest_loop

from ..readers.shots.graph import BOUNDARY, ErrorGraph

NO_PATH = 1 << 62
_SOURCES = 64  # about so many searches run side by side


def rounds_of(graph: ErrorGraph) -> Loop:
    """The longest run of detectors whose edges repeat."""
    back = np.where(graph.low == BOUNDARY, 0, graph.high - graph.low)
    edges = np.stack([back, graph.weights, graph.flips], axis=1)
    cuts = np.searchsorted(graph.high, np.arange(1, len(graph.watched)))
    return longest_loop([each.tobytes() for each in np.split(edges, cuts)])


def to_boundary(graph: ErrorGraph) -> Any:
    """Each detector's key to the boundary, by Dijkstra's algorithm."""
    count = len(graph.watched)
    near: list[list[tuple[int, int, int]]] = [[] for _ in range(count + 1)]
    columns = (graph.low, graph.high, graph.weights << graph.observables, graph.flips)
    for low, high, weight, flips in zip(*(column.tolist() for column in columns), strict=True):
        near[low].append((high, weight, flips))
        near[high].append((low, weight, flips))
    keys, heap = [NO_PATH] * (count + 1), [(0, BOUNDARY)]
    while heap:
        key, here = heapq.heappop(heap)
        if keys[here] == NO_PATH:
            keys[here] = key
            for there, weight, flips in near[here]:
                if keys[there] == NO_PATH:
                    heapq.heappush(heap, (key + weight ^ flips, there))
    return np.array(keys[:count], np.int64)


def backward(graph: ErrorGraph, span: int) -> Iterator[tuple[int, Any]]:
    """The keys from each detector to those 1 to `span` ranks before it, some rows at a time.

    Each block of rows comes with its first rank. Blocks with the same edges around them share one
    search and one array, so repeated rounds cost next to nothing.
    """
    count, period = len(graph.watched), rounds_of(graph).period
    step = period * -(-_SOURCES // period) if period <= 8 * _SOURCES else _SOURCES
    margin = max(2 * graph.reach, _SOURCES)  # how far a path may stray beyond its ends
    known: dict[tuple[int, int, bytes], Any] = {}
    for first in range(0, count, step):
        sources = min(step, count - first)
        begin, end = max(0, first - span - margin), min(count, first + sources + margin)
        near = slice(*np.searchsorted(graph.high, (begin, end)))
        columns = (graph.low[near] - begin, graph.high[near] - begin)
        edges = np.stack([*columns, graph.weights[near] << graph.observables, graph.flips[near]])
        edges = edges[:, edges[0] >= 0]
        name = (first - begin, sources, edges.tobytes())
        if name not in known:
            places = np.arange(sources) + first - begin
            keys = _from_each(places, end - begin, edges)
            partners = places[:, None] - np.arange(1, span + 1)
            found = keys[np.maximum(partners, 0), np.arange(sources)[:, None]]
            known[name] = np.where(partners >= 0, found, NO_PATH)
        yield first, known[name]


def _from_each(sources: Any, count: int, edges: Any) -> Any:
    """Bellman and Ford's algorithm, with a column for each source."""
    arcs = np.concatenate([edges, edges[[1, 0, 2, 3]]], axis=1)
    arcs = arcs[:, np.argsort(arcs[0], kind="stable")]
    # No two arcs of a turn lead to the same detector, so each turn is one step on arrays.
    turn = np.arange(arcs.shape[1]) - np.searchsorted(arcs[0], arcs[0])
    turns = [arcs[:, turn == k] for k in range(turn.max(initial=-1) + 1)]
    keys = np.full((count, len(sources)), NO_PATH, np.int64)
    keys[sources, np.arange(len(sources))] = 0
    while True:
        before = keys.copy()
        for heads, tails, weights, flips in turns:
            keys[heads] = np.minimum(keys[heads], keys[tails] + weights[:, None] ^ flips[:, None])
        if np.array_equal(before, keys):
            return keys
