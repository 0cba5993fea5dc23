"""Matrix Market, coordinate and array."""

import itertools
import math
import re
from collections.abc import Iterator

from ..builder import Builder, Numbered
from ..bulk import Plain, other_lines
from ..graph import Graph, Weight
from ..source import Source

_VALUES = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(source: Source) -> list[Graph]:
    plain: Plain | None = None
    numbered = other_lines(source, lambda: plain)
    lines = ((n, words) for n, text in numbered if (words := text.split()))
    line, banner = next(lines, (1, [""]))
    banner = [word.lower() for word in banner]
    if banner[0].lstrip("%") != "matrixmarket" or len(banner) != 5 or banner[1] != "matrix":
        raise source.error(
            line, "expected a banner like '%%MatrixMarket matrix coordinate real general'"
        )
    layout, kind, symmetry = banner[2:]
    for word, known in (
        (layout, ("coordinate", "array")),
        (kind, _VALUES),
        (symmetry, _SYMMETRIES),
    ):
        if word not in known:
            raise source.error(line, f"{word!r} in the banner is not one of {', '.join(known)}")
    dense = layout == "array"
    if dense and kind == "pattern":
        raise source.error(line, "an array cannot be a pattern")

    edges = Builder(source)
    rows: Iterator[tuple[int, list[str]]] = (row for row in lines if row[1][0][0] != "%")
    line, sizes = next(rows, (line, []))
    if not dense and (commented := _commented_sizes(source, line, sizes)):
        rows, sizes = itertools.chain([(line, sizes)], rows), commented
        edges.notes.append("the line of sizes was found in a comment")
    if len(sizes) != 3 - dense:
        raise source.error(
            line, "expected the numbers of rows, columns" + " and entries" * (not dense)
        )
    size, columns = (edges.count(line, word, "vertices") for word in sizes[:2])
    if size != columns:
        raise source.error(line, f"the matrix is {size} x {columns}; an adjacency matrix is square")
    skew = symmetry == "skew-symmetric"
    if not dense:
        declared = edges.count(line, sizes[2], "entries")
    else:
        declared = size * size if symmetry == "general" else size * (size + 1) // 2 - skew * size
    if kind == "complex":
        edges.notes.append("complex entries weigh their magnitudes")

    number = edges.entry if dense else edges.weight
    places = _array_places(size, symmetry)
    values, found = _VALUES[kind], 0
    width = values + (0 if dense else 2)
    if not (dense or skew or values == 2):
        plain = Plain(edges, 1, size, 1, weighted=bool(values))
    for line, words in rows:
        found = len(edges.sources) + 1 if plain else found + 1
        if found > declared:
            raise source.error(line, f"{declared} entries declared, and there are more")
        if found == 1 and not dense and {width, len(words)} == {2, 3}:
            values, width = len(words) - 2, len(words)
            plain = plain and plain._replace(weighted=bool(values))
            edges.notes.append(f"the banner says {kind}, but the entries have {width} numbers")
        if len(words) != width:
            raise source.error(line, f"expected {width} numbers in an entry, found {len(words)}")
        weight: Weight | None = number(line, words[-1]) if values else None
        if weight is not None and values == 2:
            try:
                weight = math.hypot(number(line, words[-2]), weight)
            except OverflowError:
                raise source.error(line, "the entry is too large") from None
        if dense:
            u, v = next(places)
            if weight in (math.inf, -math.inf) or (weight == 0 and not source.zero_is_edge):
                continue
        else:
            u, v = (
                edges.vertex(line, words[0], 1, size) - 1,
                edges.vertex(line, words[1], 1, size) - 1,
            )
        edges.add(line, u, v, weight)
        if skew:
            edges.add(line, v, u, weight if weight is None or values == 2 else -weight)
    found = len(edges.sources) if plain else found
    if found != declared:
        raise source.error(source.last_line, f"{declared} entries declared, {found} found")
    return [edges.graph(Numbered(1, size), symmetry == "general" or skew)]


def _commented_sizes(source: Source, line: int, first: list[str]) -> list[str] | None:
    """Network Repository writes the sizes as a comment. `first` is the row in their place."""
    above = itertools.islice(source.lines(), line - 1)
    found = (re.fullmatch(r"%+\s*(\d{1,9})\s+(\1)\s+(\d{1,18})\s*", text) for _, text in above)
    sizes = next((list(match.groups()) for match in found if match), None)
    if not sizes or not first or sizes == first:
        return None
    if len(first) != 3 or not first[2].isdigit():
        return sizes
    entries = sum(1 for _, text in source.lines() if text.strip()[:1] not in ("", "%"))
    is_sizes = first[0] == first[1] and first[2] == str(entries - 1)
    return sizes if entries == int(sizes[2]) and not is_sizes else None


def _array_places(size: int, symmetry: str) -> Iterator[tuple[int, int]]:
    """An array is stored by columns; a symmetric one, only from the diagonal down."""
    for column in range(size):
        first = 0 if symmetry == "general" else column + (symmetry == "skew-symmetric")
        for row in range(first, size):
            yield row, column
