"""Independent sets and colourings: what makes one right, as many are, and Luby's algorithm."""

from collections.abc import Iterable, Iterator, Sequence


def _neighbours(size: int, edges: Iterable[tuple[int, int]]) -> list[set[int]]:
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for u, v in edges:
        if u != v:
            neighbours[u].add(v)
            neighbours[v].add(u)
    return neighbours


def independent_set_fault(edges: Iterable[tuple[int, int]], member: Sequence[int]) -> str | None:
    """Why the vertices with `member` set are not a maximal independent set; None if they are."""
    for v, neighbours in enumerate(_neighbours(len(member), edges)):
        inside = [w for w in neighbours if member[w]]
        if member[v] and inside:
            return f"vertices {v} and {min(inside)} are adjacent members"
        if not member[v] and not inside:
            return f"vertex {v} is no member, and has none beside it"
    return None


def xorshift(word: int) -> Iterator[int]:
    """Marsaglia's generator of 32 bits, from `word` on."""
    while True:
        yield word
        word ^= word << 13 & 0xFFFF_FFFF
        word ^= word >> 17
        word ^= word << 5 & 0xFFFF_FFFF


def luby(
    size: int, edges: Iterable[tuple[int, int]], draws: Iterator[Sequence[int]]
) -> tuple[set[int], int]:
    """Luby's independent set, and its rounds. Each round takes every vertex's priority from
    `draws`. The lower priority wins, and of two that are equal, the lower vertex."""
    neighbours, live, rounds = _neighbours(size, edges), set(range(size)), 0
    members: set[int] = set()
    while live:
        rank = [*zip(next(draws), range(size), strict=True)]
        winners = {v for v in live if all(rank[v] <= rank[u] for u in neighbours[v] & live)}
        live -= winners.union(*(neighbours[v] for v in winners))
        members, rounds = members | winners, rounds + 1
    return members, rounds


def coloring_fault(edges: Iterable[tuple[int, int]], colors: Sequence[int]) -> str | None:
    """Why `colors` is not proper, with no vertex's colour above its degree; None if it is."""
    for v, neighbours in enumerate(_neighbours(len(colors), edges)):
        if colors[v] > len(neighbours):
            return f"vertex {v} has the colour {colors[v]}, above its degree {len(neighbours)}"
        if alike := [w for w in neighbours if colors[w] == colors[v]]:
            return f"vertices {v} and {min(alike)} are adjacent and have the same colour"
    return None
