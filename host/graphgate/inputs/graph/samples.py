"""Graphs to test with, as lists of edges."""

import itertools
import random
from collections.abc import Iterator

Edges = list[tuple[int, int]]

# Above this size a complete graph is too large to be a test.
_DENSE_LIMIT = 512


def path(order: list[int]) -> Edges:
    return list(itertools.pairwise(order))


def random_graph(size: int, rng: random.Random, edges_a_vertex: float) -> Edges:
    count = round(size * edges_a_vertex)
    return [(rng.randrange(size), rng.randrange(size)) for _ in range(count)]


def dense_graph(size: int, rng: random.Random) -> Edges:
    if size > _DENSE_LIMIT:
        return random_graph(size, rng, 8)
    pairs = [pair for pair in itertools.combinations(range(size), 2) if rng.random() < 0.5]
    return [pair if rng.random() < 0.5 else pair[::-1] for pair in pairs]


def triangulation(size: int, rng: random.Random) -> Edges:
    """A planar graph with all the edges that it can have: split faces, and then flipped edges."""
    if size < 3:
        return path(list(range(size)))
    # For each side of an edge, the third corner of the face there.
    across: dict[tuple[int, int], int] = {}

    def add_face(a: int, b: int, c: int) -> None:
        across.update({(a, b): c, (b, c): a, (c, a): b})

    add_face(0, 1, 2)
    add_face(2, 1, 0)
    for v in range(3, size):
        (a, b), c = rng.choice(list(across.items()))
        for u, w in ((a, b), (b, c), (c, a)):
            add_face(u, w, v)
    for a, b in rng.choices(list(across), k=2 * size):
        if (a, b) in across and (c := across[a, b]) != (d := across[b, a]) and (c, d) not in across:
            del across[a, b], across[b, a]
            add_face(a, d, c)
            add_face(b, c, d)
    names = rng.sample(range(size), size)
    return [(names[a], names[b]) for a, b in across if a < b]


def halving_tree(size: int) -> Edges:
    """Each half hooks into the next, so the last vertex meets a smaller name at every halving."""
    last = size - 1
    return [(last - v, last - v + (1 << v.bit_length() - 1)) for v in range(1, size)]


def hard_graphs(size: int, rng: random.Random) -> Iterator[tuple[str, Edges]]:
    """The shapes that break graph algorithms; the most telling come first."""
    vertices = list(range(size))
    shuffled = rng.sample(vertices, size)
    half, last = size // 2, size - 1
    yield "shuffled path", path(shuffled)
    yield "complete", list(itertools.permutations(vertices[-_DENSE_LIMIT:], 2))
    yield "empty", []
    yield "two shuffled cycles", path(shuffled[:half] + shuffled[:1]) + path(shuffled[half:] * 2)
    yield "star on the last vertex", [(last, v) for v in range(last)]
    yield "random tree", [(shuffled[rng.randrange(k)], shuffled[k]) for k in range(1, size)]
    yield "zigzag", path([v // 2 if v % 2 == 0 else last - v // 2 for v in vertices])
    yield "path", path(vertices)
    yield "cycle", path([*vertices, 0])
    yield "star on the first vertex", [(0, v) for v in range(1, size)]
    yield "matching", [(v, last - v) for v in range(half)]
    yield "binomial tree", [(last - v, last - (v & (v - 1))) for v in range(1, size)]
    yield "chain of triangles", path(shuffled) + path(shuffled[::2][::-1])
    yield "dense", dense_graph(size, rng)
    yield "halving tree", halving_tree(size)


def nearly_hard_graph(size: int, rng: random.Random) -> Edges:
    """A hard graph with a few vertices exchanged, and a few edges dropped, turned and added."""
    _, edges = rng.choice(list(hard_graphs(size, rng)))
    names = list(range(size))
    for _ in range(rng.randrange(3)):
        u, v = rng.randrange(size), rng.randrange(size)
        names[u], names[v] = names[v], names[u]
    kept = [(names[u], names[v]) for u, v in edges if rng.random() < 0.9]
    turned = [edge[::-1] if rng.random() < 0.2 else edge for edge in kept]
    return turned + random_graph(size, rng, rng.randrange(3) / size)


def spread_hard_graph(size: int, rng: random.Random) -> Edges:
    """A smaller hard graph on some of the vertices, in their order, so that any may be its last."""
    names = sorted(rng.sample(range(size), rng.randint(-(-size // 2), size)))
    _, edges = rng.choice(list(hard_graphs(len(names), rng)))
    return [(names[u], names[v]) for u, v in edges]


def every_graph(size: int, *, directed: bool = False) -> Iterator[Edges]:
    pick = itertools.permutations if directed else itertools.combinations
    pairs = [(u, v) for u, v in pick(range(size), 2)]
    for chosen in range(1 << len(pairs)):
        yield [pair for k, pair in enumerate(pairs) if chosen >> k & 1]


def cases(most: int, rng: random.Random) -> Iterator[tuple[str, int, Edges]]:
    """Graphs with their names and sizes: the hard ones, then random ones for ever."""
    for name, edges in hard_graphs(most, rng):
        yield name, most, edges
    for number in itertools.count():
        size = most if number % 4 else rng.randint(1, most)
        if number % 6 == 4:
            edges = spread_hard_graph(size, rng)
        elif number % 3 == 2:
            edges = nearly_hard_graph(size, rng)
        else:
            edges = random_graph(size, rng, rng.choice((0.4, 0.7, 1, 1, 1.5, 2, 4)))
        yield f"random {number}", size, edges
