"""Large graphs, given as lists of edges in the order of their ends."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from graphgate.inputs.graph import SimpleGraph
from graphgate_sim.models.components import component_labels

from ..cpu.kernels import Family
from . import forests, graphs
from .base import Workload
from .graphs import RANDOM, REAL, kinds

_WEIGHTS = 1 << 16


def _ends(graph: SimpleGraph, size: int) -> Any:
    return np.array(graph.edges, np.uint16).ravel()


def _ends_and_weights(graph: SimpleGraph, size: int) -> Any:
    return np.concatenate([_ends(graph, size), np.array(graph.weights, np.uint16)])


def _labels(graph: SimpleGraph) -> list[int]:
    return component_labels(graph.vertex_count, graph.edges)


def _as_forest(graph: SimpleGraph, answer: Any) -> object:
    count, *places = answer.view(np.uint16).tolist()
    if max(places[:count], default=-1) >= graph.edge_count:
        return None
    return forests.essence(graph, [graph.edges[e] for e in places[:count]])


def _for_scipy(graph: SimpleGraph) -> Any:
    """SciPy takes a weight of 0 for no edge, so each is raised by 1."""
    places = np.array(graph.edges, np.int32).T
    return csr_array((np.array(graph.weights) + 1.0, places), (graph.vertex_count,) * 2)


def _scipy_components(graph: SimpleGraph) -> Callable[[], object]:
    matrix = _for_scipy(graph)
    if csgraph.connected_components(matrix, directed=False)[0] != len(set(_labels(graph))):
        raise RuntimeError("SciPy and the model disagree on the components")
    return lambda: csgraph.connected_components(matrix, directed=False)


def _scipy_forest(graph: SimpleGraph) -> Callable[[], object]:
    matrix = _for_scipy(graph)
    ends = (side.tolist() for side in csgraph.minimum_spanning_tree(matrix).nonzero())
    if forests.essence(graph, list(zip(*ends, strict=True))) != forests.model(graph):
        raise RuntimeError("SciPy and the model disagree on the forest")
    return lambda: csgraph.minimum_spanning_tree(matrix)


_COMPONENTS = Family(
    "components_edges.c",
    _ends,
    lambda size: 2 * size,
    lambda graph, answer: answer.view(np.uint16)[: graph.vertex_count].tolist(),
    _labels,
)
_FOREST = Family(
    "forest_edges.c", _ends_and_weights, lambda size: 2 * size + 2, _as_forest, forests.model
)

_SPARSE = {"sparse": graphs.sparse}
#: At a size that also comes as a matrix, a list's kind has another name.
_SPARSE_LIST = {"sparse list": graphs.sparse}
_MESHES = {"ordered path": graphs.ordered_path, "grid": graphs.grid}

WORKLOADS = (
    Workload("components", "edges", 256, kinds(_SPARSE_LIST), _COMPONENTS),
    *(Workload("components", "edges", size, kinds(_SPARSE), _COMPONENTS) for size in (1024, 4096)),
    Workload(
        "components",
        "edges",
        16384,
        kinds(RANDOM | _MESHES | REAL),
        _COMPONENTS,
        {"SciPy": _scipy_components},
    ),
    *(Workload("min-forest", "edges", n, kinds(_SPARSE, _WEIGHTS), _FOREST) for n in (256, 1024)),
    Workload(
        "min-forest",
        "edges",
        16384,
        kinds(_SPARSE | {"grid": graphs.grid} | REAL, _WEIGHTS),
        _FOREST,
        {"SciPy": _scipy_forest},
    ),
)
