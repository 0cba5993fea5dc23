"""Shiloach and Vishkin's algorithm as Liu and Tarjan 5 state it, step for step."""

from collections.abc import Callable, Iterable


def shiloach_vishkin(size: int, edges: Iterable[tuple[int, int]]) -> tuple[list[int], int]:
    """The roots that it ends with, and its rounds. Of several writes, the earliest edge's wins."""
    arcs = [arc for u, v in edges for arc in ((u, v), (v, u))]

    def shortcut(old: list[int]) -> list[int]:
        return [old[above] for above in old]

    def connect(old: list[int], may_hook: Callable[[int, int], bool]) -> list[int]:
        new = list(old)
        for root, onto in ((old[v], old[w]) for v, w in reversed(arcs)):
            if old[root] == root != onto and may_hook(root, onto):
                new[root] = onto
        return new

    def one_round(start: list[int]) -> list[int]:
        hooked = connect(shortcut(start), lambda root, onto: onto < root)
        changed = {_root(hooked, v) for v in range(size) if hooked[v] != start[v]}
        return shortcut(connect(hooked, lambda root, onto: root not in changed))

    parent, rounds = list(range(size)), 1
    while (following := one_round(parent)) != parent:
        parent, rounds = following, rounds + 1
    return parent, rounds


def _root(parent: list[int], v: int) -> int:
    while parent[v] != v:
        v = parent[v]
    return v
