"""A rooted tree with pairs of its vertices."""

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..readers.naming import whole
from ..readers.source import load
from ..readers.tables.cells import Table
from ..support.errors import InputError
from ..support.wording import counted, shown
from .kind import Option
from .tree import RootedTree, TreeKind


class _PairsKind(TreeKind):
    options = (  # type: ignore[assignment]
        *TreeKind.options,
        Option("pairs", "for ancestors: a file with two vertices per line", "FILE"),
    )

    def extent(self, instance: Any) -> str:
        vertices = counted(instance.vertex_count, "vertex", "vertices")
        return f"{vertices}, {counted(len(instance.pairs), 'pair')}"


TREES_WITH_PAIRS = _PairsKind()


@dataclass
class TreeWithPairs(RootedTree):
    pairs: list[tuple[int, int]] = field(default_factory=list)


def with_pairs(tree: RootedTree, given: Any) -> TreeWithPairs:
    """`given` is a path, or the pairs themselves, in the tree's names."""
    if given is None:
        raise InputError("ancestors needs --pairs FILE, with two vertices per line")
    number = _Numbers(tree.names)
    is_file = isinstance(given, str | os.PathLike)
    rows = list(_from_file(given) if is_file else _from_object(given))
    if is_file and len(rows) > 1 and all(number.find(cell) is None for cell in rows[0][1]):
        tree.notes.append(f"{rows[0][0]} names no vertex, and was taken for a header")
        del rows[0]
    if not rows:
        raise InputError(f"{os.fspath(given) if is_file else 'pairs'}: there are no pairs")
    pairs = []
    for place, cells in rows:
        if len(cells) != 2:
            raise InputError(f"{place}: a pair is two vertices, and this has {len(cells)}")
        pairs.append((number.of(cells[0], place), number.of(cells[1], place)))
    return TreeWithPairs(**vars(tree), pairs=pairs)


def _from_file(path: Any) -> Iterator[tuple[str, Sequence[Hashable]]]:
    source = load(path, None, False)
    for line, cells in Table(source).rows():
        yield f"{source.name}, line {line}", [cell for cell in cells if cell]


def _from_object(given: Any) -> Iterator[tuple[str, Sequence[Hashable]]]:
    if not isinstance(given, Iterable):
        raise InputError(f"pairs is a path or a list of pairs, not {type(given).__name__}")
    for k, pair in enumerate(given):
        is_one_name = isinstance(pair, str) or not isinstance(pair, Iterable)
        yield f"pairs[{k}]", [pair] if is_one_name else list(pair)


class _Numbers:
    """A name finds its vertex as it is, or as text, or as the whole number that it spells."""

    def __init__(self, names: Sequence[Hashable]) -> None:
        self._by_name = {name: v for v, name in enumerate(names)}
        self._by_text = {str(name): v for v, name in enumerate(names)}

    def find(self, name: Hashable) -> int | None:
        text = str(name)
        spelt = self._by_text.get(str(whole(text))) if whole(text) is not None else None
        return self._by_name.get(name, self._by_text.get(text, spelt))

    def of(self, name: Hashable, place: str) -> int:
        if (vertex := self.find(name)) is None:
            raise InputError(f"{place}: the tree has no vertex {shown(name)}")
        return vertex
