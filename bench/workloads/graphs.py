"""Kinds of graph."""

import math
import random
from collections.abc import Callable, Mapping
from functools import cache

from graphgate.inputs.graph import SimpleGraph, samples, simplify
from graphgate.readers import read

from .base import Kind, public_file

#: Makes a graph for a size: its vertices, which may be fewer, and its edges.
Shape = Callable[[int, random.Random], tuple[int, samples.Edges]]


def sparse(size: int, rng: random.Random) -> tuple[int, samples.Edges]:
    return size, samples.random_graph(size, rng, 1)


def dense(size: int, rng: random.Random) -> tuple[int, samples.Edges]:
    return size, samples.dense_graph(size, rng)


def shuffled_path(size: int, rng: random.Random) -> tuple[int, samples.Edges]:
    return size, samples.path(rng.sample(range(size), size))


def ordered_path(size: int, rng: random.Random) -> tuple[int, samples.Edges]:
    return size, samples.path(list(range(size)))


def grid(size: int, rng: random.Random) -> tuple[int, samples.Edges]:
    """A square, numbered row by row."""
    side = math.isqrt(size)
    across = [(v, v + 1) for v in range(side * side) if (v + 1) % side]
    return side * side, across + [(v, v + side) for v in range(side * (side - 1))]


@cache
def published(file: str) -> SimpleGraph:
    return simplify(read(public_file(f"graphs/{file}"))[0])


def renumbered(file: str) -> Shape:
    """Copies of a published graph that differ, so that a branch predictor cannot learn it."""

    def shape(size: int, rng: random.Random) -> tuple[int, samples.Edges]:
        graph = published(file)
        names = rng.sample(range(graph.vertex_count), graph.vertex_count)
        return graph.vertex_count, [(names[u], names[v]) for u, v in graph.edges]

    return shape


RANDOM: dict[str, Shape] = {"sparse": sparse, "dense": dense, "path": shuffled_path}
REAL = {
    file.split(".")[0]: renumbered(file) for file in ("as20graph.txt", "hep-th.graph", "zenios.mtx")
}


def kinds(shapes: Mapping[str, Shape], levels: int = 0, directed: bool = False) -> dict[str, Kind]:
    """With `levels`, each edge has a random weight below that."""

    def kind(shape: Shape) -> Kind:
        def make(size: int, rng: random.Random) -> SimpleGraph:
            vertices, edges = shape(size, rng)
            weights = [rng.randrange(levels) for _ in edges] if levels else None
            return SimpleGraph.numbered(vertices, edges, weights, directed=directed)

        return make

    return {name: kind(shape) for name, shape in shapes.items()}


def weighted_edges(graph: SimpleGraph) -> list[tuple[int, int, int]]:
    return [(u, v, int(w)) for (u, v), w in zip(graph.edges, graph.weights, strict=True)]
