"""A rooted tree with pairs of its vertices."""

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..readers.source import load
from ..readers.tables.cells import Table
from ..support.errors import InputError
from ..support.wording import counted, shown
from .kind import Option
from .names import Numbers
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
    number = Numbers(tree.names)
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
        u, v = map(number.find, cells)
        if u is None or v is None:
            raise InputError(f"{place}: the tree has no vertex {shown(cells[u is not None])}")
        pairs.append((u, v))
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
