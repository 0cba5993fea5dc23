"""What makes an independent set maximal, and a colouring proper. Many answers are right."""

from collections.abc import Iterable, Sequence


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


def coloring_fault(edges: Iterable[tuple[int, int]], colors: Sequence[int]) -> str | None:
    """Why `colors` is not proper, with no vertex's colour above its degree; None if it is."""
    for v, neighbours in enumerate(_neighbours(len(colors), edges)):
        if colors[v] > len(neighbours):
            return f"vertex {v} has the colour {colors[v]}, above its degree {len(neighbours)}"
        if alike := [w for w in neighbours if colors[w] == colors[v]]:
            return f"vertices {v} and {min(alike)} are adjacent and have the same colour"
    return None
