"""The further algorithms of Liu and Tarjan 5, step for step, to count their rounds.

Each takes a simple graph, and returns the roots that it ends with, and its rounds.
"""

from collections.abc import Callable, Iterable

Edges = Iterable[tuple[int, int]]
Outcome = tuple[list[int], int]


def _both_ways(edges: Edges) -> list[tuple[int, int]]:
    return [arc for u, v in edges for arc in ((u, v), (v, u))]


def _until_settled(size: int, one_round: Callable[[list[int]], list[int]]) -> Outcome:
    parent, rounds = list(range(size)), 1
    while (following := one_round(parent)) != parent:
        parent, rounds = following, rounds + 1
    return parent, rounds


def _shortcut(parent: list[int]) -> list[int]:
    return [parent[above] for above in parent]


def hirschberg(size: int, edges: Edges) -> Outcome:
    """The cleanup comes before the shortcuts, which on a cycle would never end."""
    arcs = _both_ways(edges)

    def one_round(old: list[int]) -> list[int]:
        least: dict[int, int] = {}
        for a, b in ((old[v], old[w]) for v, w in arcs if old[v] != old[w]):
            least[a] = min(least.get(a, b), b)
        new = [least.get(v, old[v]) for v in range(size)]
        new = [v if new[v] > v and new[new[v]] == v else new[v] for v in range(size)]
        while _shortcut(new) != new:
            new = _shortcut(new)
        return new

    return _until_settled(size, one_round)


def awerbuch_shiloach(size: int, edges: Edges) -> Outcome:
    """Of several writes, the earliest edge's wins. A tree that gains a child is not flat."""
    arcs = _both_ways(edges)

    def connect(old: list[int], flat: set[int], may_take: Callable[[int, int], bool]) -> list[int]:
        new = list(old)
        for root, onto in ((old[v], old[w]) for v, w in reversed(arcs)):
            if root in flat and may_take(root, onto):
                new[root] = onto
        return new

    def one_round(old: list[int]) -> list[int]:
        deep = {old[old[v]] for v in range(size) if old[old[v]] != old[v]}
        flat = {v for v in range(size) if old[v] == v} - deep
        new = connect(old, flat, lambda root, onto: onto < root)
        flat -= {end for v in range(size) if new[v] != old[v] for end in (v, new[v])}
        return _shortcut(connect(new, flat, lambda root, onto: onto != root))

    return _until_settled(size, one_round)


def srt(size: int, edges: Edges) -> Outcome:
    arcs = _both_ways(edges)

    def one_round(old: list[int]) -> list[int]:
        new, parent = list(old), list(old)
        for v, w in arcs:
            new[v] = min(new[v], old[w])
        for v in range(size):
            parent[old[v]] = min(parent[old[v]], new[v])
        return [min(parent[v], old[new[v]]) for v in range(size)]

    return _until_settled(size, one_round)


def hybrid(size: int, edges: Edges) -> Outcome:
    """Algorithm H."""
    arcs = _both_ways(edges)

    def one_round(old: list[int]) -> list[int]:
        new = list(old)
        for v, w in arcs:
            if old[v] > old[w]:
                new[old[v]] = min(new[old[v]], old[w])
        return [min(old[v], new[v], new[old[v]], new[new[v]]) for v in range(size)]

    return _until_settled(size, one_round)


def _on_arcs(
    size: int,
    arcs: set[tuple[int, int]],
    added: Callable[[list[int], int], tuple[int, int]],
    is_final: Callable[[list[int], int, int], bool],
) -> Outcome:
    parent, rounds = list(range(size)), 0
    while True:
        rounds += 1
        for v, w in arcs:
            parent[v] = min(parent[v], w)
        arcs = {added(parent, v) if w == parent[v] else (w, parent[v]) for v, w in arcs}
        if all(is_final(parent, v, w) for v, w in arcs):
            return parent, rounds


def burkhardt(size: int, edges: Edges) -> Outcome:
    """Algorithm B, which adds an arc only where it deletes one, to stay within 2m arcs."""
    arcs = set(_both_ways(edges))
    return _on_arcs(size, arcs, lambda p, v: (p[v], v), lambda p, v, w: p[v] == p[w] in (v, w))


def asymmetric(size: int, edges: Edges) -> Outcome:
    """Algorithm AA."""
    arcs = {(max(edge), min(edge)) for edge in edges}
    return _on_arcs(size, arcs, lambda p, v: (v, p[p[v]]), lambda p, v, w: p[v] == w)


#: By the name of the architecture.
SURVEYED: dict[str, Callable[[int, Edges], Outcome]] = {
    "hirschberg": hirschberg,
    "awerbuch-shiloach": awerbuch_shiloach,
    "lt-srt": srt,
    "lt-h": hybrid,
    "lt-b": burkhardt,
    "lt-aa": asymmetric,
}
