"""A graph that is larger than the core, answered piece by piece.

The host cuts out the next edges whose ends fit the core. The core answers that piece, and the host
renumbers the graph by the answer: vertices that the core has joined are one vertex from then on.
"""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.progress import counting

from ..catalogue import Entry, entries_for
from ..inputs.graph import SimpleGraph
from ..problems.base import GraphProblem
from ..readers.graph import no_collecting
from ..support.errors import InputError, Mismatch
from .choose import choose
from .runs import Backend, Run, run_on

PROBLEMS = ("components", "spanning-forest", "min-forest")
#: The size of a core that holds a matrix, or a processor for each vertex, unless one is given.
_MATRIX_SIZE = 64
#: A core's `width` is chosen for pieces of this many edges a vertex.
_PIECE_EDGES = 16
_BAR = 20

Edge = tuple[int, int]


def refuse_other_problems(problem: str) -> None:
    if problem not in PROBLEMS:
        raise InputError(f"--passes is for {', '.join(PROBLEMS)}, not for {problem}")


def core_for_passes(
    problem: str, arch: str | None, graphs: Sequence[SimpleGraph], params: Mapping[str, Any]
) -> tuple[Entry, Core]:
    """The core with the user's `params`, and otherwise as large as is of use."""
    size = params.get("size")
    if not isinstance(size, int):
        entries = entries_for(problem, arch)
        limits = (
            e.parameters["size"].high if "edges" in e.feed.name else _MATRIX_SIZE for e in entries
        )
        size = min(max(2, *(graph.vertex_count for graph in graphs)), max(limits))
    entry, core = choose(problem, arch, [SimpleGraph(range(max(0, size)), [], [])], params)
    if "width" in entry.parameters and "width" not in params:  # room for a piece's ranks
        most = core.params.get("edges", core.size * (core.size - 1) // 2)
        width = max(core.params["width"], (min(most, _PIECE_EDGES * core.size) - 1).bit_length())
        core = entry.build({**core.params, "width": width})
    return entry, core


def run_in_passes(backend: Backend, entry: Entry, core: Core, graph: SimpleGraph) -> Run:
    problem = entry.problem
    assert isinstance(problem, GraphProblem)
    cutter, runs, forest = _Cutter(core, graph, problem.weighted), list[Run](), list[Edge]()

    def answer(piece: SimpleGraph, originals: dict[Edge, Edge]) -> None:
        [run], _ = run_on(backend, entry, core, [piece], {})
        result: Any = run.result
        if problem.name == "components":
            joins = [(members[0], v) for members in result.components for v in members[1:]]
        else:
            joins = [edge[:2] for edge in result.edges]
            forest.extend(originals[min(edge), max(edge)] for edge in joins)
        cutter.renumber(joins)
        runs.append(dataclasses.replace(run, result=None))  # type: ignore[arg-type]

    def progress() -> str:
        done = _BAR * cutter.taken // max(1, graph.edge_count)
        return f"pass {len(runs) + 1} [{'#' * done:.<{_BAR}}]"

    with no_collecting():
        pieces = cutter.pieces()
        answer(*next(pieces))  # it has steps of its own, in which the simulation is built
        with counting(progress):
            for piece in pieces:
                answer(*piece)

    whole: Any = SimpleNamespace(size=graph.vertex_count)
    found = cutter.labels() if problem.name == "components" else sorted(forest)
    try:
        problem.check(whole, graph, found)
    except Mismatch as error:
        raise Mismatch(f"the passes of {entry.title} disagree with the model: {error}") from None
    return dataclasses.replace(
        runs[0],
        vertices=graph.vertex_count,
        edges=graph.edge_count,
        cycles=sum(run.cycles for run in runs),
        compute_cycles=sum(run.compute_cycles for run in runs),
        counters={name: sum(run.counters[name] for run in runs) for name in runs[0].counters},
        result=problem.result(whole, graph, found, {}),
        notes=list(graph.notes),
        extent=problem.input_kind.extent(graph),
        passes=len(runs),
    )


class _Cutter:
    """Goes through the edges once. For a minimum forest the lightest come first, so that a piece's
    forest is part of the whole one; its edges then have their places as weights, and never tie.
    """

    def __init__(self, core: Core, graph: SimpleGraph, is_weighted: bool) -> None:
        self._size, self._edges, self.taken = core.size, graph.edges, 0
        self._most_edges = core.params.get("edges", graph.edge_count)
        if is_weighted:
            order = sorted(range(graph.edge_count), key=graph.weights.__getitem__)
            self._edges = [graph.edges[k] for k in order]
            self._most_edges = min(self._most_edges, 1 << core.params.get("width", 32))
        #: A vertex's new number is that of the vertex that it was joined to, and so on.
        self._joined_to = list(range(graph.vertex_count))

    def _number(self, v: int) -> int:
        joined_to = self._joined_to
        while (up := joined_to[v]) != v:
            joined_to[v] = v = joined_to[up]
        return v

    def renumber(self, joins: Sequence[Edge]) -> None:
        for pair in joins:
            low, high = sorted(map(self._number, pair))
            self._joined_to[high] = low

    def labels(self) -> list[int]:
        return [self._number(v) for v in range(len(self._joined_to))]

    def pieces(self) -> Iterator[tuple[SimpleGraph, dict[Edge, Edge]]]:
        """At least one, each cut when asked for, with the graph's edge for each of its own."""
        while True:
            vertices, originals = self._cut()
            if originals or not self.taken:
                yield _piece(sorted(vertices), originals), originals
            if self.taken == len(self._edges):
                return

    def _cut(self) -> tuple[set[int], dict[Edge, Edge]]:
        """An edge that has become a loop, or a repeat of an earlier one, is left out."""
        vertices, originals, number = set[int](), dict[Edge, Edge](), self._number
        for place in range(self.taken, len(self._edges)):
            edge = self._edges[place]
            u, v = number(edge[0]), number(edge[1])
            pair = (u, v) if u < v else (v, u)
            if u != v and pair not in originals:
                more = (u not in vertices) + (v not in vertices)
                if len(vertices) + more > self._size or len(originals) == self._most_edges:
                    break
                vertices.update(pair)
                originals[pair] = edge
            self.taken = place + 1
        return vertices, originals


def _piece(names: list[int], originals: Mapping[Edge, Edge]) -> SimpleGraph:
    number = {name: k for k, name in enumerate(names)}
    placed = sorted(((number[u], number[v]), place) for place, (u, v) in enumerate(originals))
    return SimpleGraph(names, [edge for edge, _ in placed], [place for _, place in placed])
