"""Maximum matchings of bipartite graphs."""

from collections.abc import Sequence


def has_augmenting_path(
    sides: Sequence[int], edges: Sequence[tuple[int, int]], mates: dict[int, int]
) -> bool:
    """By Berge's theorem, a matching is maximum exactly if it has none. `mates` has both ways."""
    across: list[list[int]] = [[] for _ in sides]
    for u, v in edges:
        across[v if sides[u] else u].append(u if sides[u] else v)
    queue = [v for v, side in enumerate(sides) if not side and v not in mates]
    seen = set(queue)
    for u in queue:
        for v in across[u]:
            if v not in mates:
                return True
            if mates[v] not in seen:
                seen.add(mates[v])
                queue.append(mates[v])
    return False
