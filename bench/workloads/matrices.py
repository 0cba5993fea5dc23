"""Small graphs, given as matrices."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from graphgate.inputs.graph import SimpleGraph
from graphgate_sim.models.components import component_labels
from graphgate_sim.models.paths import distances, reachable
from graphgate_sim.models.strong import strong_labels

from ..cpu.kernels import Family
from . import forests
from .base import Workload
from .graphs import RANDOM, kinds, weighted_edges

#: In a matrix of bytes, this is no edge, or no path that is shorter.
_NONE = 255


def _matrix(graph: SimpleGraph, values: Sequence[Any] | bool, absent: int) -> Any:
    matrix = np.full((graph.vertex_count,) * 2, absent, np.uint8)
    u, v = np.array(graph.edges, int).reshape(-1, 2).T
    matrix[u, v] = values
    if not graph.directed:
        matrix[v, u] = values
    return matrix


def _bits(graph: SimpleGraph, size: int) -> Any:
    return np.packbits(_matrix(graph, True, 0), 1, "little")


def _weights(graph: SimpleGraph, size: int) -> Any:
    matrix = _matrix(graph, graph.weights, _NONE)
    np.fill_diagonal(matrix, 0)
    return matrix


def _as_list(graph: SimpleGraph, answer: Any) -> list[int]:
    return answer.tolist()


def _as_rows(graph: SimpleGraph, answer: Any) -> list[int]:
    return [int.from_bytes(row, "little") for row in answer.reshape(graph.vertex_count, -1)]


def _as_forest(graph: SimpleGraph, parents: Any) -> object:
    links = [(min(link), max(link)) for link in enumerate(parents.tolist()) if link[0] != link[1]]
    return forests.essence(graph, links)


def _closure(graph: SimpleGraph) -> list[int]:
    return [sum(1 << v for v in row) for row in reachable(graph.vertex_count, graph.edges)]


def _distances(graph: SimpleGraph) -> list[int]:
    rows = distances(graph.vertex_count, weighted_edges(graph))
    return [min(row.get(v, _NONE), _NONE) for row in rows for v in range(graph.vertex_count)]


_family = partial(Family, multiple=16)
_COMPONENTS = _family(
    "components_matrix.c",
    _bits,
    lambda size: size,
    _as_list,
    lambda graph: component_labels(graph.vertex_count, graph.edges),
)
_STRONG = _family(
    "strong.c",
    _bits,
    lambda size: size,
    _as_list,
    lambda graph: strong_labels(graph.vertex_count, graph.edges),
)
_CLOSURE = _family("closure.c", _bits, lambda size: size * size // 8, _as_rows, _closure)
_DISTANCES = _family("distances.c", _weights, lambda size: size * size, _as_list, _distances)
_FOREST = _family("forest_matrix.c", _weights, lambda size: size, _as_forest, forests.model)

WORKLOADS = tuple(
    Workload(problem, "matrix", size, its_kinds, family)
    for problem, sizes, its_kinds, family in (
        ("components", (8, 16, 32, 64, 256), kinds(RANDOM), _COMPONENTS),
        ("min-forest", (8, 16, 32, 64), kinds(RANDOM, _NONE), _FOREST),
        ("strong", (16, 64), kinds(RANDOM, directed=True), _STRONG),
        ("closure", (16, 64), kinds(RANDOM, directed=True), _CLOSURE),
        ("shortest-paths", (8, 16, 32), kinds(RANDOM, 30, directed=True), _DISTANCES),
    )
    for size in sizes
)
