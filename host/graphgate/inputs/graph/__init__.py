"""Graphs as inputs: the way from a file or an object, and the form that the cores take."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...readers import read
from ...readers.formats import format_names
from ...readers.graph import Graph, Weight, no_collecting
from ...readers.in_memory import from_object, is_an_edge
from ...readers.source import Source
from ...support.errors import InputError
from ...support.wording import counted
from ..kind import Kind, Option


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

    @cached_property
    def plain_weights(self) -> list[int] | None:
        """The weights as integers, if they are all whole and not negative."""
        is_plain = all(weight >= 0 and weight % 1 == 0 for weight in self.weights)
        return [int(weight) for weight in self.weights] if is_plain else None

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


@dataclass(frozen=True)
class GraphKind(Kind):
    """Lists, trees and expressions come from the same readers, so their kinds build on this."""

    #: The format of a file that does not show its own, where that is not an edge list.
    usual_format: str | None = None

    plural = "graphs"
    options = (
        Option("format", f"where the file does not show it: {', '.join(format_names())}", "F"),
        Option("encoding", "for text that is not Unicode or cp1252", "E"),
        Option("zero_is_edge", "in a dense matrix"),
        Option(
            "columns", "a table's columns, by name or by place from 1", "SOURCE,TARGET[,WEIGHT]"
        ),
        Option("weight", "the column or attribute of the weights", "NAME"),
        Option("labels", "name vertices by label, not by id"),
    )

    def gather(self, item: Any, options: Mapping[str, Any]) -> list[Any]:
        how: dict[str, Any] = {each.name: options.get(each.name) for each in GraphKind.options}
        how["zero_is_edge"] = bool(how["zero_is_edge"])
        return gather(item, usual=self.usual_format, **how)

    def is_one_item(self, given: Any) -> bool:
        """An array of three axes is a stack of matrices. An edge's end is no tuple here."""
        is_a_graph = hasattr(given, "edges") or getattr(given, "ndim", 3) < 3
        if isinstance(given, list | tuple | set) and given:
            first = next(iter(given))
            is_a_graph = is_an_edge(first) and not isinstance(first[0], tuple)
        is_a_graph |= isinstance(given, Mapping)
        return is_a_graph or super().is_one_item(given)


GRAPHS = GraphKind()
