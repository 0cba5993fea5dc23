"""Planarity, by adding paths to a drawing (Demoucron, Malgrange and Pertuiset)."""

import itertools
from collections.abc import Iterator, Sequence

from .blocks import blocks

Neighbours = dict[int, set[int]]


def is_planar(size: int, edges: Sequence[tuple[int, int]]) -> bool:
    """A simple graph is planar exactly if each of its blocks is."""
    if size > 2 and len(edges) > 3 * size - 6:
        return False
    neighbours: Neighbours = {v: set() for v in range(size)}
    for u, v in edges:
        neighbours[u].add(v)
        neighbours[v].add(u)
    large = (set(block) for block in blocks(size, edges) if len(block) > 4)
    return all(_can_be_drawn({v: neighbours[v] & block for v in block}) for block in large)


def _can_be_drawn(undrawn: Neighbours) -> bool:
    """From one edge on, draw a path through some piece of the rest, across a face that takes it.

    A piece that fits only one face goes first. If all fit several, any choice is safe.
    """
    first = min(undrawn)
    drawn, faces = {first, min(undrawn[first])}, [[first, min(undrawn[first])]]
    _erase(undrawn, faces[0])
    while pieces := list(_pieces(undrawn, drawn)):
        faces_at: dict[int, set[int]] = {v: set() for v in drawn}
        for number, face in enumerate(faces):
            for v in face:
                faces_at[v].add(number)
        fits = [set.intersection(*(faces_at[v] for v in feet)) for feet, _ in pieces]
        room, (_, path) = min(zip(fits, pieces, strict=True), key=lambda pair: len(pair[0]))
        if not room:
            return False
        face = faces.pop(min(room))
        face = face[face.index(path[0]) :] + face[: face.index(path[0])]
        end, inner = face.index(path[-1]), path[1:-1]
        faces += [face[: end + 1] + inner[::-1], face[end:] + face[:1] + inner]
        drawn.update(path)
        _erase(undrawn, path)
    return True


def _erase(undrawn: Neighbours, path: list[int]) -> None:
    for u, v in itertools.pairwise(path):
        undrawn[u].remove(v)
        undrawn[v].remove(u)


def _pieces(undrawn: Neighbours, drawn: set[int]) -> Iterator[tuple[set[int], list[int]]]:
    """Each undrawn edge between drawn vertices, and each component of the undrawn vertices.

    A piece is the drawn vertices that it touches, and a path through it between two of them.
    """
    came_from: dict[int, int] = {}
    for start in drawn:
        for first in undrawn[start]:
            if first in drawn:
                yield {start, first}, [start, first]
            elif first not in came_from:
                came_from[first], queue, feet = start, [first], {}
                for v in queue:
                    for w in undrawn[v]:
                        if w in drawn:
                            feet[w] = v
                        elif w not in came_from:
                            came_from[w] = v
                            queue.append(w)
                end = min(feet.keys() - {start})
                path = [end, feet[end]]
                while path[-1] != start:
                    path.append(came_from[path[-1]])
                yield set(feet), path
