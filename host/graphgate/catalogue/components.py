"""The cores that were built for connected components alone."""

from graphgate_rtl.filters.census import Census
from graphgate_rtl.filters.divide import Divide
from graphgate_rtl.matrix.frontier import Frontier
from graphgate_rtl.streaming.union_find import UnionFind

from ..feeds.edges import EDGES
from ..feeds.rows import ROWS
from ..problems.components import COMPONENTS
from .entry import Entry

ENTRIES = (
    Entry(
        COMPONENTS,
        "divide",
        Divide,
        ROWS,
        source="HMS 2.2",
        summary="recursive filters at a row per clock, then merges on a tree",
        trials=({"size": 19}, {"size": 2}, {"size": 3}, {"size": 8}, {"size": 65}),
        measured=({"size": 16}, {"size": 64}, {"size": 256}),
    ),
    Entry(
        COMPONENTS,
        "census",
        Census,
        ROWS,
        source="ours, on the census functions of HMS 1.2",
        summary="a label register for each vertex, and one broadcast merge per step",
        measured=({"size": 16}, {"size": 64}, {"size": 256}),
    ),
    Entry(
        COMPONENTS,
        "frontier",
        Frontier,
        ROWS,
        source="a search with bit masks",
        summary="matrices in block RAM, five searches in turn, a graph every n cycles",
        trials=({"size": 19}, {"size": 2}, {"size": 3}, {"size": 16}, {"size": 33}),
        measured=({"size": 16}, {"size": 64}, {"size": 256}),
    ),
    Entry(
        COMPONENTS,
        "union-find",
        UnionFind,
        EDGES,
        source="Rem's algorithm",
        summary="a stream of any number of edges, parents in block RAM",
        trials=({"size": 21}, {"size": 2}, {"size": 3}, {"size": 32}),
        measured=({"size": 256}, {"size": 1024}, {"size": 16384}),
    ),
)
