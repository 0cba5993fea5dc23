"""Reachability and shortest paths."""

import heapq
from collections.abc import Iterable


def distances(size: int, arcs: Iterable[tuple[int, int, int]]) -> list[dict[int, int]]:
    """For each vertex, its distance to each that it reaches. An arc is `(u, v, length)`."""
    leaving = _leaving(size, arcs)
    return [_settle(leaving, source) for source in range(size)]


def distances_from(size: int, arcs: Iterable[tuple[int, int, int]], source: int) -> dict[int, int]:
    return _settle(_leaving(size, arcs), source)


def _leaving(size: int, arcs: Iterable[tuple[int, int, int]]) -> list[list[tuple[int, int]]]:
    leaving: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    for u, v, length in arcs:
        leaving[u].append((v, length))
    return leaving


def _settle(leaving: list[list[tuple[int, int]]], source: int) -> dict[int, int]:
    """Dijkstra's algorithm."""
    settled: dict[int, int] = {}
    heap = [(0, source)]
    while heap:
        distance, u = heapq.heappop(heap)
        if u not in settled:
            settled[u] = distance
            for v, length in leaving[u]:
                if v not in settled:
                    heapq.heappush(heap, (distance + length, v))
    return settled


def reachable(size: int, arcs: Iterable[tuple[int, int]]) -> list[set[int]]:
    """For each vertex, those that it reaches, itself included."""
    leaving: list[set[int]] = [set() for _ in range(size)]
    for u, v in arcs:
        leaving[u].add(v)
    table = []
    for source in range(size):
        seen, stack = {source}, [source]
        while stack:
            fresh = leaving[stack.pop()] - seen
            seen |= fresh
            stack += fresh
        table.append(seen)
    return table
