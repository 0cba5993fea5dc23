"""Liu and Tarjan's algorithms, step for step, to count their rounds."""

from collections.abc import Iterable


def liu_tarjan(
    algorithm: str, size: int, edges: Iterable[tuple[int, int]], shortcuts: int = 1
) -> tuple[list[int], int]:
    """The labels that algorithm "s", "a", "p", "r" or "ra" ends with, and its rounds."""
    direct, roots_only = "a" in algorithm, "r" in algorithm
    parent, current, rounds = list(range(size)), list(edges), 0
    while True:
        old, rounds = list(parent), rounds + 1
        for u, v in current:
            low, high = sorted((u, v) if direct else (old[u], old[v]))
            if old[high] == high or not roots_only:
                parent[high] = min(parent[high], low)
        for _ in range(size.bit_length() if algorithm == "s" else shortcuts):
            parent = [parent[above] for above in parent]
        if direct:
            current = [(parent[u], parent[v]) for u, v in current if parent[u] != parent[v]]
        if parent == old:
            return parent, rounds
