"""Numbering the vertices of a file that names them."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from .builder import Builder, quoted

INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_DECIMAL = re.compile(r"[-+]?[0-9]{1,100}(?:\.[0-9]{0,100})?(?:[eE][-+]?[0-9]{1,2})?")


def whole(name: str) -> int | None:
    """The whole number that `name` spells, as 2, 2.0, +2, 02 and 2e0 do."""
    if INTEGER.fullmatch(name):
        return int(name)
    if _DECIMAL.fullmatch(name) and (value := Decimal(name)) == int(value):
        return int(value)
    return None


def vertices_named(edges: Builder, names: list[str]) -> tuple[list[str], Sequence[int]]:
    """The vertices of a file that declares none, and which of them each of `names` is.

    If all are whole numbers they are in numeric order, else in that of first appearance.
    """
    values = []
    for name in names:
        if (value := whole(name)) is None:
            return _by_text(edges, names)
        values.append(value)
    if list(map(str, values)) == names:  # each has its plain spelling, as is usual
        order = sorted(range(len(names)), key=values.__getitem__)
        return [names[k] for k in order], sorted(range(len(order)), key=order.__getitem__)
    spelt: dict[int, str] = {}
    met = None
    for name, value in zip(names, values, strict=True):
        if value in spelt:
            met = met or f"{quoted(spelt[value])} and {quoted(name)}"
        # A postal code keeps its zeros, unless it is also spelt another way.
        spelt[value] = name if value not in spelt and name.lstrip("+-").isdigit() else str(value)
    if met:
        edges.notes.append(f"the ids are whole numbers, so spellings such as {met} are one vertex")
    place = {value: v for v, value in enumerate(sorted(spelt))}
    return [spelt[value] for value in place], [place[value] for value in values]


def _by_text(edges: Builder, names: list[str]) -> tuple[list[str], Sequence[int]]:
    """Spaces that look alike are alike. `Bonn` and `BONN` are two, but may be a slip."""
    tidy = [" ".join(name.split()) for name in names]
    numbers: Sequence[int] = range(len(names))
    if tidy != names:
        first: dict[str, int] = {}
        firsts = [first.setdefault(name, k) for k, name in enumerate(tidy)]
        for k in (k for k, at in enumerate(firsts) if at != k):
            pair = f"{quoted(names[firsts[k]])} and {quoted(names[k])}"
            edges.notes.append(f"names that differ only in their spaces, as {pair}, are one vertex")
            break
        place = {k: v for v, k in enumerate(first.values())}
        names, numbers, tidy = [names[k] for k in place], [place[k] for k in firsts], list(first)
    spelt: dict[str, str] = {}
    for name, key in zip(names, tidy, strict=True):
        if (twin := spelt.setdefault(key.casefold().replace(" ", ""), name)) != name:
            edges.notes.append(f"{quoted(twin)} and {quoted(name)} are different vertices")
            break
    return names, numbers


def renumbered(edges: Builder, names: list[str]) -> list[str]:
    """`vertices_named`, for edges that already run between places in `names`."""
    vertices, numbers = vertices_named(edges, names)
    edges.sources = [numbers[v] for v in edges.sources]
    edges.targets = [numbers[v] for v in edges.targets]
    return vertices


def numbered(ends: list[str]) -> tuple[list[str], Any]:
    """The distinct names in order of first appearance, and an array of each end's place in them."""
    import numpy as np

    if max(map(len, ends), default=0) > 8 or not all(map(str.isascii, ends)):
        index: dict[str, int] = {}
        places = np.array([index.setdefault(name, len(index)) for name in ends], np.int64)
        return list(index), places
    # A short name fits a machine word, and sorting those beats a dictionary's cache misses.
    words = np.array(ends, "S8").view(np.uint64)
    distinct, inverse = np.unique(words, return_inverse=True)
    firsts = np.full(len(distinct), len(ends))  # `return_index` would choose a slower, stable sort
    np.minimum.at(firsts, inverse, np.arange(len(ends)))
    return [ends[k] for k in np.sort(firsts).tolist()], firsts.argsort().argsort()[inverse]


def set_ends(edges: Builder, places: Any, numbers: Sequence[int]) -> None:
    """Edge k runs between the names at `places[2k]` and `places[2k + 1]`, which get `numbers`."""
    import numpy as np

    ends = np.array(numbers, np.int64)[places]
    edges.sources, edges.targets = ends[::2].tolist(), ends[1::2].tolist()


def _respelt(edges: Builder, names: list[str], nodes: dict[str, int]) -> dict[str, int]:
    """`nodes`, with the other spellings of them among `names` if all are whole numbers."""
    by_value = {whole(name): v for name, v in nodes.items()}
    if None in by_value or len(by_value) < len(nodes):
        return nodes
    edges.notes.append("the ids are whole numbers, so spellings such as 2 and 2.0 are one vertex")
    values = {name.strip(): whole(name.strip()) for name in names}
    return {name: by_value[value] for name, value in values.items() if value in by_value}


def join_to_nodes(edges: Builder, ends: list[str], nodes: dict[str, int]) -> None:
    """Give the edges the `ends`, which name declared nodes, and empty that list."""
    names, places = numbered(ends)
    if not all(name.strip() in nodes for name in names):
        nodes = _respelt(edges, names, nodes)
    try:
        numbers = [nodes[name.strip()] for name in names]
    except KeyError as missing:
        line = edges.lines[list(map(str.strip, ends)).index(missing.args[0]) // 2]
        raise edges.source.error(line, f"no node has the id {quoted(missing.args[0])}") from None
    ends.clear()
    set_ends(edges, places, numbers)
