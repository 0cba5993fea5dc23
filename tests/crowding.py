"""Graphs whose edges, in their order, are hard for a core in banks."""

from graphgate.inputs.graph import SimpleGraph, samples


def as_listed(size, edges, weights=None):
    """With the edges in this order, and their repeats."""
    return SimpleGraph(range(size), list(edges), list(weights or [1] * len(edges)))


def grid(size, width):
    across = [(v, v + 1) for v in range(size - 1) if (v + 1) % width]
    return sorted(across + [(v, v + width) for v in range(size - width)])


def crowding_graphs(size):
    vertices, sparse = range(size), range(0, size, 64)
    return {
        "a star on the first vertex": [(0, v) for v in vertices[1:]],
        "a star on the last vertex": [(v, size - 1) for v in vertices[:-1]],
        "the same, its leaves falling": [(v, size - 1) for v in vertices[-2::-1]],
        "a rising path": samples.path(list(vertices)),
        "a falling path": samples.path(list(vertices))[::-1],
        "a path on multiples of 64": samples.path(list(sparse)),
        "all pairs of multiples of 64": [(u, v) for u in sparse for v in sparse if u < v],
        "a rising grid": grid(size, 32),
    }
