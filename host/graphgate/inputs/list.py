"""Linked lists as inputs: checking a file's, and making some to test with."""

import itertools
import random
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from graphgate_sim.models.lists import lists_of

from ..readers.graph import Graph, Weight
from ..support.errors import InputError
from ..support.wording import shown
from .graph import GraphKind

Successors = list[int | None]


class ListKind(GraphKind):
    plural = "lists"


LINKED_LISTS = ListKind()


@dataclass
class LinkedLists:
    """Cells that form lists. A tail's successor is None, and so is a value that was not given."""

    names: Sequence[Hashable]
    successors: Successors
    values: Sequence[Weight | None] = ()
    notes: list[str] = field(default_factory=list)
    #: How the values are to be combined.
    op: str = "count"

    @property
    def vertex_count(self) -> int:
        return len(self.names)

    @property
    def edge_count(self) -> int:
        return len(self.successors) - self.successors.count(None)

    def links(self) -> list[tuple[Hashable, Hashable]]:
        pairs = zip(self.names, self.successors, strict=True)
        return [(name, self.names[after]) for name, after in pairs if after is not None]


def linked_lists(graph: Graph) -> LinkedLists:
    """The lists whose links are `graph`'s edges; an edge's weight is its first cell's value."""
    size = len(graph.names)
    if not size:
        raise InputError(f"{graph.origin}: there are no cells")
    successors: Successors = [None] * size
    before: Successors = [None] * size
    values: list[Weight | None] = [None] * size
    hint = " (the input is undirected, and a list is not)" if graph.directed is False else ""

    def name(cell: int | None) -> str:
        return shown(graph.names[cell or 0])

    for edge, (cell, after) in enumerate(zip(graph.sources, graph.targets, strict=True)):
        if successors[cell] is not None:
            fault = f"{name(cell)} has two successors, {name(successors[cell])} and {name(after)}"
            raise InputError(f"{graph.place(edge)}: the cell {fault}{hint}")
        if before[after] is not None and not _is_nil(graph, after):
            fault = f"{name(before[after])} and {name(cell)} share the successor {name(after)}"
            raise InputError(f"{graph.place(edge)}: the cells {fault}{hint}")
        values[cell] = graph.weights[edge] if graph.weights is not None else 1
        successors[cell], before[after] = after, cell

    kept = [cell for cell in range(size) if not _is_nil(graph, cell)]
    number: dict[int | None, int] = {cell: k for k, cell in enumerate(kept)}
    links: Successors = [number.get(successors[cell]) for cell in kept]
    if not kept or any(successors[cell] is not None for cell in range(size) if cell not in number):
        raise InputError(f"{graph.origin}: `nil` marks the end of a list, and cannot be a cell")
    listed = {kept[cell] for cells in lists_of(links) for cell in cells}
    for edge, cell in enumerate(graph.sources):
        if cell not in listed:
            raise InputError(f"{graph.place(edge)}: the cells form a cycle through {name(cell)}")
    names = [graph.names[cell] for cell in kept]
    return LinkedLists(names, links, [values[cell] for cell in kept], list(graph.notes))


def _is_nil(graph: Graph, cell: int) -> bool:
    return graph.names[cell] == "nil"


def chained(size: int, *lists: Sequence[int]) -> Successors:
    """The successors of `size` cells, where each of `lists` names one list's cells in order."""
    successors: Successors = [None] * size
    for cells in lists:
        for cell, after in itertools.pairwise(cells):
            successors[cell] = after
    return successors


def shuffled_list(size: int, rng: random.Random) -> Successors:
    return chained(size, rng.sample(range(size), size))


def hard_lists(size: int, lanes: int, rng: random.Random) -> Iterator[tuple[str, Successors]]:
    """In order, every lane's top is beside the next one's; by lanes, no two tops ever meet."""
    cells = range(size)
    yield "shuffled", shuffled_list(size, rng)
    yield "in order", chained(size, cells)
    yield "reversed", chained(size, cells[::-1])
    yield "one cell", [None]
    yield "zigzag", chained(size, [c // 2 if c % 2 else size - 1 - c // 2 for c in cells])
    yield "pairs", chained(size, *(cells[k : k + 2] for k in cells[::2]))
    yield "by lanes", chained(size, sorted(cells, key=lambda cell: cell % lanes))
    yield "rows shuffled", chained(size, sorted(cells, key=lambda c: (c // lanes, rng.random())))
    yield "no links", chained(size)


def list_cases(most: int, lanes: int, rng: random.Random) -> Iterator[tuple[str, Successors]]:
    """The hard ones, then random ones for ever."""
    yield from hard_lists(most, lanes, rng)
    for number in itertools.count():
        size = most if number % 4 else rng.randint(1, most)
        cut = rng.choice((0, 0.1, 0.4))
        links = [None if rng.random() < cut else s for s in shuffled_list(size, rng)]
        yield f"random {number}", links


def every_list(size: int) -> Iterator[Successors]:
    for order in itertools.permutations(range(size)):
        for cuts in itertools.product((False, True), repeat=size - 1):
            ends = [0, *(k for k, cut in enumerate(cuts, 1) if cut), size]
            lists = [order[a:b] for a, b in itertools.pairwise(ends)]
            if lists == sorted(lists):
                yield chained(size, *lists)
