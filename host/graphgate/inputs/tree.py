"""Rooted trees as inputs: checking a file's, and making some to test with."""

import itertools
import random
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from graphgate_sim.models.trees import children_of, preorder

from ..readers.graph import Graph
from ..support.errors import InputError
from ..support.wording import shown
from .graph import GraphKind

Parents = list[int | None]


class TreeKind(GraphKind):
    plural = "trees"


ROOTED_TREES = TreeKind()


@dataclass
class RootedTree:
    """The root's parent is None, and children are in the order of their numbers."""

    names: Sequence[Hashable]
    parents: Parents
    #: What each vertex carries: a value or None, or a term of an expression.
    values: Sequence[Any] = ()
    notes: list[str] = field(default_factory=list)
    #: Where a vertex stands in its file, for an error message.
    place: Callable[[int], str] = lambda vertex: "the tree"
    #: The vertices in the order in which results list them, if that is not their own.
    listing: Sequence[int] | None = None
    #: What the input was read from, where results quote it.
    source: Any = None
    #: What is to be found for each vertex.
    op: str | None = None

    @property
    def vertex_count(self) -> int:
        return len(self.names)

    @property
    def edge_count(self) -> int:
        return len(self.names) - 1

    def listed(self) -> Sequence[int]:
        return range(len(self.names)) if self.listing is None else self.listing

    def links(self) -> list[tuple[Hashable, Hashable]]:
        kept = ((self.parents[v], v) for v in self.listed())
        return [(self.names[parent], self.names[v]) for parent, v in kept if parent is not None]


def rooted_tree(graph: Graph) -> RootedTree:
    """The tree whose edges run from parent to child; an edge's weight is its child's value.

    Vertices are numbered in the order of their edges, which keeps siblings in the file's order.
    """
    hint = " (the input is undirected, and a rooted tree is not)" if graph.directed is False else ""
    edge_to: dict[int, int] = {}

    def name(vertex: int) -> str:
        return shown(graph.names[vertex])

    nil = {v for v, label in enumerate(graph.names) if label == "nil" and v not in graph.targets}
    for edge, (parent, child) in enumerate(zip(graph.sources, graph.targets, strict=True)):
        if child in edge_to:
            first = graph.sources[edge_to[child]]
            fault = f"has two parents, {name(first)} and {name(parent)}"
            fault = f"is listed twice under {name(parent)}" if first == parent else fault
            raise InputError(f"{graph.place(edge)}: the vertex {name(child)} {fault}{hint}")
        edge_to[child] = edge

    order = [v for v in range(len(graph.names)) if v not in edge_to and v not in nil] + [*edge_to]
    if not order:
        raise InputError(f"{graph.origin}: there are no vertices")
    number: dict[int, int] = {v: k for k, v in enumerate(order)}
    parents = [number.get(graph.sources[edge_to[v]]) if v in edge_to else None for v in order]
    first_edge = dict(
        zip(reversed(graph.sources), reversed(range(len(graph.sources))), strict=True)
    )

    def place(vertex: int) -> str:
        edge = edge_to.get(order[vertex], first_edge.get(order[vertex]))
        return graph.origin if edge is None else graph.place(edge)

    if (v := _on_cycle(parents)) is not None:
        raise InputError(f"{place(v)}: the edges form a cycle through {name(order[v])}")
    roots = [v for v, parent in enumerate(parents) if parent is None]
    if len(roots) > 1:
        both = " and ".join(name(order[v]) for v in roots[:2])
        raise InputError(f"{place(roots[1])}: a tree has one root, and {both} have no parent")
    weights = graph.weights or [1] * len(graph.sources)
    values = [weights[edge_to[v]] if v in edge_to else None for v in order]
    listing = [number[v] for v in sorted(number)]
    names = [graph.names[v] for v in order]
    return RootedTree(names, parents, values, list(graph.notes), place, listing)


def _on_cycle(parents: Parents) -> int | None:
    """A vertex on a cycle, if there is one."""
    vertex = min(set(range(len(parents))) - set(preorder(parents)), default=None)
    seen = set()
    while vertex is not None and vertex not in seen:
        seen.add(vertex)
        vertex = parents[vertex]
    return vertex


def relabelled(parents: Parents, order: Sequence[int]) -> Parents:
    """The same tree, with vertex `order[k]` as number k."""
    number: dict[int | None, int] = {v: k for k, v in enumerate(order)}
    return [number.get(parents[v]) for v in order]


def shuffled(parents: Parents, rng: random.Random) -> Parents:
    return relabelled(parents, rng.sample(range(len(parents)), len(parents)))


def random_tree(size: int, degrees: tuple[int, ...] | None, rng: random.Random) -> Parents:
    """A shuffled tree of `size` vertices, or of one fewer where no vertex may have one child."""
    parents: Parents = [None]
    full = degrees is not None and 1 not in degrees
    places = [0] if full or degrees is None else [0, 0]
    while len(parents) + full < size:
        pick = rng.randrange(len(places))
        places[pick], places[-1] = places[-1], places[pick]
        parent = places[-1] if degrees is None else places.pop()
        for _ in range(1 + full):
            places += [len(parents)] * (1 if full or degrees is None else 2)
            parents.append(parent)
    return shuffled(parents, rng)


def fits(parents: Parents, degrees: tuple[int, ...] | None) -> bool:
    return degrees is None or all(len(each) in degrees for each in children_of(parents))


def hard_trees(
    size: int, degrees: tuple[int, ...] | None, rng: random.Random
) -> Iterator[tuple[str, Parents]]:
    """The shapes that try a contraction, as far as they have the given degrees."""
    odd, hub = size - 1 + size % 2, max(1, int(size**0.5))

    def grown(count: int, parent: Callable[[int], int]) -> Parents:
        return [None, *map(parent, range(1, count))]

    caterpillar = grown(odd, lambda v: (v - 1) // 2 * 2)
    path = grown(size, lambda v: v - 1)
    shapes = {
        "random": random_tree(size, degrees, rng),
        "shuffled path": shuffled(path, rng),
        "star": grown(size, lambda v: 0),
        "caterpillar": caterpillar,
        "complete": grown(odd, lambda v: (v - 1) // 2),
        "one vertex": grown(1, int),
        "left caterpillar": relabelled(caterpillar, range(odd)[::-1]),
        "shuffled caterpillar": shuffled(caterpillar, rng),
        "path": path,
        "reversed path": relabelled(path, range(size)[::-1]),
        # The long prong's pointers gather at the fork, which then joins their chain.
        "fork": grown(size, lambda v: 1 if v == 2 + size // 5 else v - 1),
        "spider": grown(size, lambda v: max(0, v - hub)),
        "path of stars": shuffled(grown(size, lambda v: (v - 1) // hub * hub), rng),
        "binomial": grown(size, lambda v: v & (v - 1)),
    }
    return ((name, parents) for name, parents in shapes.items() if fits(parents, degrees))


def tree_cases(
    most: int, degrees: tuple[int, ...] | None, rng: random.Random
) -> Iterator[tuple[str, Parents]]:
    """The hard ones, then random ones for ever."""
    yield from hard_trees(most, degrees, rng)
    for number in itertools.count():
        size = most if number % 4 else rng.randint(1, most)
        yield f"random {number}", random_tree(size, degrees, rng)


def every_tree(size: int, degrees: tuple[int, ...] | None, rng: random.Random) -> Iterator[Parents]:
    """Every shape in each numbering that puts parents first, and each of those shuffled."""
    for choice in itertools.product(*map(range, range(1, size))):
        parents: Parents = [None, *choice]
        if fits(parents, degrees):
            yield parents
            yield shuffled(parents, rng)
