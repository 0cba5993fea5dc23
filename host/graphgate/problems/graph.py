"""Graphs as they are read, and as the cores take them."""

import gc
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from ..support.errors import InputError
from ..support.wording import counted

Weight = int | float


@dataclass
class Graph:
    """A graph just as its source gives it, with its loops, repeats and order of edges.

    Edge k runs from `names[sources[k]]` to `names[targets[k]]`.
    """

    names: Sequence[Hashable]
    sources: list[int]
    targets: list[int]
    #: None where the source gives no weights.
    weights: list[Weight] | None = None
    #: None where the source does not say.
    directed: bool | None = None
    notes: list[str] = field(default_factory=list)
    #: The file's name, and the line of each edge, where they are known.
    origin: str = "the graph"
    lines: Sequence[int] | None = None
    #: Why the weights cannot be used, and how they were picked. Both matter only where weights do.
    weight_fault: str | None = None
    weight_notes: list[str] = field(default_factory=list)

    def place(self, edge: int) -> str:
        """Where edge number `edge` stands, for an error message."""
        line = self.lines[edge] if self.lines else 0
        return f"{self.origin}, line {line}" if line else self.origin

    def need_weights(
        self, if_none: str = "the input has no weights, so every edge weighs 1"
    ) -> list[str]:
        """The notes for a problem that uses the weights. Raises `InputError` if it cannot."""
        if self.weight_fault:
            raise InputError(self.weight_fault)
        return self.weight_notes + [if_none] * (self.weights is None and bool(self.sources))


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


@contextmanager
def no_collecting() -> Iterator[None]:
    """While millions of small objects are made, the garbage collector would take half the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
