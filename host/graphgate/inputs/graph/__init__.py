"""Graphs, as the cores take them."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...readers import read
from ...readers.graph import Graph, Weight, no_collecting
from ...readers.in_memory import from_object
from ...readers.source import Source
from ...support.errors import InputError
from ...support.wording import counted


@dataclass
class SimpleGraph:
    """A graph with no loops or repeats, its edges sorted; if undirected, each has u < v."""

    names: Sequence[Hashable]
    edges: list[tuple[int, int]]
    weights: list[Weight]
    directed: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def vertex_count(self) -> int:
        return len(self.names)

    @property
    def edge_count(self) -> int:
        return len(self.edges)

    @cached_property
    def ranks(self) -> list[int]:
        """Each edge's weight as its place among the distinct weights, from 0."""
        rank = {weight: k for k, weight in enumerate(sorted(set(self.weights)))}
        return [rank[weight] for weight in self.weights]

    @classmethod
    def numbered(
        cls,
        size: int,
        edges: Iterable[tuple[int, int]],
        weights: Iterable[Weight] | None = None,
        *,
        directed: bool = False,
    ) -> "SimpleGraph":
        """The graph on the vertices 0 to `size` - 1; loops and repeats in `edges` are harmless."""
        pairs = list(edges)
        given = None if weights is None else list(weights)
        graph = Graph(range(size), [u for u, _ in pairs], [v for _, v in pairs], given)
        return simplify(graph, directed=directed)


def simplify(graph: Graph, *, directed: bool = False) -> SimpleGraph:
    """Drop loops and merge parallel edges to the lightest, noting what was done."""
    import numpy as np

    size, one_way = len(graph.names), directed and graph.directed is not False
    u, v = np.array(graph.sources, np.int64), np.array(graph.targets, np.int64)
    listed = np.flatnonzero(u != v)
    keys = (u * size + v if one_way else np.minimum(u, v) * size + np.maximum(u, v))[listed]
    order = keys.argsort()
    listed, keys = listed[order], keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    keys = keys[firsts]
    weights = np.ones(len(keys), object)  # Python's own numbers, which are exact at any size
    if graph.weights is not None and len(keys):
        weights = np.minimum.reduceat(np.array(graph.weights, object)[listed], firsts)

    notes = list(graph.notes)
    if graph.directed and not directed:
        notes.append("the graph is directed; direction was ignored")
    if loops := len(u) - len(listed):
        notes.append(f"dropped {counted(loops, 'loop')}")
    if merged := len(listed) - len(keys):
        kept = ", keeping the lightest" if graph.weights is not None else ""
        notes.append(f"merged {counted(merged, 'parallel edge')}{kept}")
    if directed and not one_way:
        notes.append("the graph is undirected; each edge was taken both ways")
        keys = np.concatenate([keys, keys % size * size + keys // size])
        keys, weights = np.sort(keys), np.tile(weights, 2)[keys.argsort()]

    with no_collecting():
        edges = list(zip((keys // size).tolist(), (keys % size).tolist(), strict=True))
    return SimpleGraph(graph.names, edges, weights.tolist(), directed, notes)


def gather(
    data: Any,
    format: str | None,
    encoding: str | None,
    zero_is_edge: bool,
    usual: str | None,
    columns: str | Sequence[str | int] | None = None,
    weight: str | int | None = None,
    labels: bool = False,
) -> list[Any]:
    """The inputs in `data`: many in a file, else one."""
    if isinstance(data, str | os.PathLike):
        how: dict[str, Any] = {"columns": columns, "weight": weight, "labels": labels}
        return read(data, format, encoding=encoding, zero_is_edge=zero_is_edge, usual=usual, **how)
    if format or encoding:
        raise InputError("format and encoding apply only to a path")
    source = Source("the graph", b"", zero_is_edge=zero_is_edge)
    source.choose(columns, weight, labels)
    found = from_object(source, data)
    source.check_choices(found)
    return found
