"""Reachability and shortest paths."""

import heapq
from collections.abc import Iterable


def distances(size: int, arcs: Iterable[tuple[int, int, int]]) -> list[dict[int, int]]:
    """For each vertex, its distance to each that it reaches, by Dijkstra's algorithm.

    An arc is `(u, v, length)`.
    """
    leaving: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    for u, v, length in arcs:
        leaving[u].append((v, length))
    table = []
    for source in range(size):
        settled: dict[int, int] = {}
        heap = [(0, source)]
        while heap:
            distance, u = heapq.heappop(heap)
            if u not in settled:
                settled[u] = distance
                for v, length in leaving[u]:
                    if v not in settled:
                        heapq.heappush(heap, (distance + length, v))
        table.append(settled)
    return table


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
