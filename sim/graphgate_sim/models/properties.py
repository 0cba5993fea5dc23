"""Yes-or-no questions about a simple graph."""

from collections import Counter
from collections.abc import Sequence

from .components import component_labels

Edges = Sequence[tuple[int, int]]


def has_cycle(size: int, edges: Edges) -> bool:
    return len(edges) > size - len(set(component_labels(size, edges)))


def has_euler_cycle(size: int, edges: Edges) -> bool:
    """Whether every degree is even and all the edges lie in one component."""
    degrees, labels = Counter(v for edge in edges for v in edge), component_labels(size, edges)
    return all(d % 2 == 0 for d in degrees.values()) and len({labels[v] for v in degrees}) <= 1


def sides(size: int, edges: Edges) -> list[int] | None:
    """Each vertex's side, with a component's smallest on side 0; None if there is an odd cycle."""
    parity = depth_parities(size, edges)
    return None if any(parity[u] == parity[v] for u, v in edges) else parity


def depth_parities(size: int, edges: Edges) -> list[int]:
    """The parity of each vertex's distance from its component's smallest.

    An edge between two of one parity lies on an odd cycle. If there is none, they are the sides.
    """
    around: list[list[int]] = [[] for _ in range(size)]
    for u, v in edges:
        around[u].append(v)
        around[v].append(u)
    parity: dict[int, int] = {}
    for root in range(size):
        queue = [] if root in parity else [root]
        parity.setdefault(root, 0)
        for u in queue:
            for v in around[u]:
                if v not in parity:
                    parity[v] = 1 - parity[u]
                    queue.append(v)
    return [parity[v] for v in range(size)]
