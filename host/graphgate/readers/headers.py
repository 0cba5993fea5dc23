"""The words that head the columns of an edge list."""

import re

from .numbers import looks_numeric
from .weights import IDENTIFIER, USUAL, plain_name

#: Nobody names both ends of an edge so.
_CLEAR = (
    "source target", "from to", "src dst", "src dest", "src tgt", "src trg", "source destination",
    "source dest", "origin destination", "origin dest", "cell successor", "cell next",
    "node successor", "node next", "von nach", "quelle ziel",
)  # fmt: skip
#: These may also be vertices.
_DOUBTFUL = (
    "source sink", "start end", "tail head", "parent child", "sender receiver", "1 2", "a b",
)  # fmt: skip
#: These are headings only where something else shows it.
_LETTERS = ("u v", "i j", "v1 v2", "x1 x2")
_FILLER = re.compile(r"[\W_]+|node|vertex|name|nid|id$|^id|^v(?=\d)")

Ends = tuple[int, int]


def _words(cells: list[str]) -> list[str]:
    return [_FILLER.sub("", cell.lower()) for cell in cells]


def _find(pairs: tuple[str, ...], cells: list[str]) -> Ends | None:
    spellings = [cell.lower() for cell in cells], _words(cells)
    for pair in map(str.split, pairs):
        # `node1 node2` is a header, but `1 2`, `v1 v2` and `a b` are edges.
        for spelling in spellings:
            ends = [spelling.index(word) for word in pair if word in spelling]
            if len(ends) == 2 and (len(pair[0]) > 1 or min(len(cells[k]) for k in ends) > 2):
                return ends[0], ends[1]
    return None


def clearly_named(cells: list[str]) -> Ends | None:
    return _find(_CLEAR, cells)


def lettered(cells: list[str]) -> Ends | None:
    """Where `u` and `v`, or R's `V1` and `V2`, stand."""
    lower = [cell.lower() for cell in cells]
    for u, v in map(str.split, _LETTERS):
        if u in lower and v in lower[lower.index(u) :] and not any(map(looks_numeric, cells)):
            return lower.index(u), lower.index(v)
    return None


def columns_named(cells: list[str]) -> Ends | None:
    """Where the two ends are, if `cells` is a header in words that we know."""
    if ends := _find(_CLEAR + _DOUBTFUL, cells):
        return ends
    known = (len(c) > 1 and (plain_name(c) in USUAL or IDENTIFIER.fullmatch(c)) for c in cells)
    return ends if (ends := lettered(cells)) and any(known) else None


def pointer_named(cells: list[str], below: list[list[str]]) -> Ends | None:
    """The ends in a table of vertices, each of which points to its `parent` or its `next`."""
    words = _words(cells)
    pointer = next((k for k, w in enumerate(words) if w in ("parent", "next", "successor")), None)
    if pointer is None or any(map(looks_numeric, cells)):
        return None

    def column(k: int) -> set[str]:
        return {row[k].removesuffix(".0") for row in below if k < len(row)}

    pointed = column(pointer)
    if cells[pointer] in pointed or any(cells[pointer] in row for row in below):
        return None
    others = [k for k, cell in enumerate(cells) if cell and k != pointer]
    plain = [k for k in others if not words[k]]  # `id`, `node`, `name`
    own = max(plain or others, key=lambda k: len(column(k) & pointed), default=None)
    if own is None or not (plain or column(own) & pointed):
        return None
    return (pointer, own) if words[pointer] == "parent" else (own, pointer)
