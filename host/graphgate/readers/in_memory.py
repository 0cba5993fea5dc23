"""Whatever a caller holds a graph in, as what the readers give."""

import dataclasses
import math
import numbers
import sys
from collections.abc import Hashable
from typing import Any

from ..support.errors import InputError
from .builder import Builder
from .graph import Graph, Weight
from .source import MAX_VERTICES, Source
from .tables.dense import from_array, undirected_if_symmetric
from .weights import Attributes


def from_object(source: Source, data: Any) -> list[Graph]:
    if isinstance(data, Graph):
        return [dataclasses.replace(data, notes=list(data.notes))]
    # A caller who holds one of these has imported its library, and the others stay unloaded.
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    if networkx and isinstance(data, networkx.Graph):
        return [_from_networkx(source, data)]
    if sparse and sparse.issparse(data):
        return [_from_sparse(data)]
    if hasattr(data, "__array__"):
        return [_from_dense(data, source.zero_is_edge)]
    raise InputError(
        "the input must be a path, a NetworkX graph, a SciPy sparse array or a NumPy matrix, "
        f"not a {type(data).__name__}"
    )


def _weight(u: Hashable, v: Hashable, value: Any) -> Weight:
    if isinstance(value, numbers.Integral):
        return int(value)
    try:
        if not isinstance(value, str | bytes) and not math.isnan(value):
            return float(value)
    except TypeError:
        pass
    raise InputError(f"the weight {value!r} of the edge ({u!r}, {v!r}) is not a real number")


def _from_networkx(source: Source, graph: Any) -> Graph:
    index = {name: v for v, name in enumerate(graph)}
    names, edges, attributes = list(index), Builder(source), Attributes()
    for k, (u, v, data) in enumerate(graph.edges(data=True)):
        edges.add(0, index[u], index[v])
        for name, value in data.items():
            attributes.set(str(name), k, value)
    attributes.weigh(
        edges, which=lambda k: f" of the edge {names[edges.sources[k]], names[edges.targets[k]]}"
    )
    nodes = graph.nodes.values() if source.labels else ()
    given = (node.get("label", node.get("name")) for node in nodes)
    labels = {v: str(label) for v, label in enumerate(given) if label is not None}
    return edges.graph(edges.labels_or(names, labels), graph.is_directed())


def _from_sparse(matrix: Any) -> Graph:
    """Every stored entry is an edge, a stored zero too; repeats add up, as SciPy defines."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        shape = " x ".join(map(str, matrix.shape))
        raise InputError(f"the array is {shape}; an adjacency matrix is square")
    if matrix.shape[0] > MAX_VERTICES:
        raise InputError(f"the array has {matrix.shape[0]:,} rows; the limit is {MAX_VERTICES:,}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if matrix.format in ("bsr", "dia"):  # these store zeros that nobody listed
        entries.eliminate_zeros()
    rows, columns = entries.row.tolist(), entries.col.tolist()
    weights = list(map(_weight, rows, columns, entries.data.tolist()))
    return undirected_if_symmetric(Graph(range(matrix.shape[0]), rows, columns, weights, True))


def _from_dense(matrix: Any, zero_is_edge: bool) -> Graph:
    import numpy as np

    array = np.asanyarray(matrix)
    names: Any = range(len(array) if array.ndim else 0)
    if hasattr(matrix, "columns") and list(getattr(matrix, "index", ())) == list(matrix.columns):
        names = list(matrix.columns)  # a data frame names its vertices
    return from_array(Source("the matrix", b"", zero_is_edge=zero_is_edge), array, names)
