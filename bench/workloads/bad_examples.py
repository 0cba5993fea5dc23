"""The graphs on which Liu and Tarjan show that some algorithm for components is slow."""

import math

from graphgate.inputs.graph.samples import Edges, path


def slow_for_s(k: int) -> Edges:
    """Section 4.1: round i of S makes a path of length 2^k in the graph's i-th component."""
    edges, offset = [], 0
    size, part = 2**k + 1, path(list(range(2**k + 1)))
    for _ in range(k):
        edges += [(u + offset, v + offset) for u, v in part]
        offset += size
        part = [(v, v + size) for v in range(size)] + [(u + size, v + size) for u, v in part]
        size *= 2
    return edges


def bad_examples(size: int) -> dict[str, Edges]:
    line, width = path(list(range(size))), 3
    rungs = [(v, v + 1) for v in range(size - 1) if (v + 1) % width]
    return {
        "path": line,
        "slow for S": slow_for_s(int(math.log2(size + 1)) // 2),
        # Section 4.2: its diameter is 2, yet S, R and RA need log n shortcuts.
        "fan": line + [(v, size - 1) for v in range(size - 1)],
        # Section 5: against arbitrary writes, and against minima and maxima by turns.
        "star on the last vertex": [(v, size - 1) for v in range(size - 1)],
        "comb": path(list(range(0, size, 2))) + [(v, v + 1) for v in range(1, size - 1, 2)],
        # Section 5: against the claim that B takes O(log d) rounds on a graph of diameter d.
        "skinny grid": rungs + [(v, v + width) for v in range(size - width)],
    }
