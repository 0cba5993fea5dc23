"""Whatever a caller holds a graph in, as what the readers give."""

import dataclasses
import math
import numbers
import reprlib
import sys
from collections.abc import Hashable, Iterable, Mapping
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
    if isinstance(data, Mapping):
        return [_from_neighbours(source, data)]
    if isinstance(data, Iterable) and not isinstance(data, bytes | bytearray):
        return [_from_edges(source, data)]
    raise InputError(
        "the input must be a path, a list of edges, a dict of neighbours, a NetworkX graph, "
        f"a SciPy sparse array or a NumPy matrix, not a {type(data).__name__}"
    )


def is_an_edge(item: Any) -> bool:
    """A pair of names, or those and a weight."""
    is_short = isinstance(item, tuple | list) and len(item) in (2, 3)
    return is_short and isinstance(item[0], Hashable) and isinstance(item[1], Hashable)


def _from_edges(source: Source, edges: Iterable[Any], names: Iterable[Hashable] = ()) -> Graph:
    """As in an edge list's file, the problem says whether they have a direction."""
    index, found, lengths = {name: v for v, name in enumerate(names)}, Builder(source), set()
    for number, edge in enumerate(edges, 1):
        if not is_an_edge(edge):
            text = "is not (u, v) or (u, v, weight); give a matrix as a NumPy array"
            raise InputError(f"edge {number:,} of the list, {reprlib.repr(edge)}, {text}")
        lengths.add(len(edge))
        if len(lengths) > 1:
            raise InputError(f"some edges have a weight and some have none, as {edge!r} shows")
        u, v = (index.setdefault(name, len(index)) for name in edge[:2])
        found.add(0, u, v, _weight(*edge) if len(edge) == 3 else None)
    return found.graph(list[Any](index), None)


def _from_neighbours(source: Source, graph: Mapping[Any, Any]) -> Graph:
    """A vertex has a collection of neighbours, or a dict from each to the edge's weight."""
    edges: list[tuple[Any, ...]] = []
    for u, neighbours in graph.items():
        if isinstance(neighbours, str | bytes) or not isinstance(neighbours, Iterable):
            given = reprlib.repr(neighbours)
            raise InputError(f"the neighbours of {u!r} must be a list, set or dict, not {given}")
        if isinstance(neighbours, Mapping):  # as NetworkX has them, a weight may be in a dict
            weights = (
                w.get("weight", 1) if isinstance(w, Mapping) else w for w in neighbours.values()
            )
            edges += [(u, v, weight) for v, weight in zip(neighbours, weights, strict=True)]
        else:
            edges += [(u, v) for v in neighbours]
    found = _from_edges(source, edges, graph)
    return undirected_if_symmetric(dataclasses.replace(found, directed=True))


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
