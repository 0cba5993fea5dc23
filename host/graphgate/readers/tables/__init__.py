"""Files of rows and cells. `read` tells an edge list from an adjacency matrix or a METIS file."""

import itertools
import re

from ...support.errors import InputError
from .. import unread
from ..graph import Graph
from ..graphs import metis
from ..headers import columns_named, lettered
from ..naming import whole
from ..numbers import MISSING
from ..source import Source
from . import dense, edge_list
from .cells import Row, Table
from .layout import commented_header

_HEAD = 12
_AS_MATRIX = "read as an adjacency matrix; --format edges reads an edge list"
_NO_EDGE = MISSING | {"inf"}


def read(source: Source) -> list[Graph]:
    unread.refuse_by_looks(source)
    table = Table(source)
    if source.columns or any(
        re.search(r"\b(a?sym|bip|(un)?directed|edge list)\b", text) for text in table.comments
    ):
        return [edge_list.read_table(table)]
    head = list(itertools.islice(table.rows(), _HEAD))
    if as_metis := _as_metis(table, head):
        if len({len(cells) for _, cells in head}) == 1 and len(head[0][1]) in (2, 3):
            raise _two_ways(source, "METIS", "metis")
        return as_metis
    labels = {cells[0] for _, cells in head[1:]}
    named = any(_heads_edges(cells, labels) for _, cells in head[:6])
    if named or commented_header(table, head) or not _is_matrix(table, head):
        return [edge_list.read_table(table)]
    graph = dense.read_table(table)
    loops = any(u == v for u, v in zip(graph.sources, graph.targets, strict=True))
    if len(graph.names) <= 4 and loops and dense.is_entry(head[-1][1][0]):
        graph.notes.append(_AS_MATRIX)
    return [graph]


def _heads_edges(cells: list[str], labels: set[str]) -> bool:
    """`id,u,v` may also head a matrix, whose rows then have those `labels` or go on to `v3`."""
    ends = columns_named(cells)
    if ends and ends == lettered(cells):
        is_matrix = min(ends) > 0 and all(cells[k] in labels for k in ends)
        return not (is_matrix or {"v3", "x3"} & {cell.lower() for cell in cells})
    return ends is not None


def _two_ways(source: Source, other: str, flag: str) -> InputError:
    return source.error(
        None,
        f"this can be read two ways, as an edge list or as {other}; "
        f"choose with --format edges or --format {flag}",
    )


def _as_metis(table: Table, head: list[Row]) -> list[Graph] | None:
    """METIS is so redundant that a file which passes its checks is hardly anything else."""
    if table.separator not in (None, "\t") or len(head) < 3:
        return None
    try:
        return metis.read(table.source, arcs=False)
    except InputError:
        return None


def _is_matrix(table: Table, head: list[Row]) -> bool:
    rows = [cells for _, cells in dense.without_title(head)]
    # A separator at the end of every line makes no column.
    is_open = False
    while len(rows) > 1 and all(len(row) > 2 and not row[-1] for row in rows):
        rows, is_open = [row[:-1] for row in rows], True
    # A loop that prints a matrix writes such lines, which settles the doubt about three of three.
    is_hollow = [len(row) for row in rows] == [3] * 3 and all(
        whole(rows[k][k]) == 0 for k in range(3)
    )
    if is_open and is_hollow and all(dense.is_entry(cell) for row in rows for cell in row):
        table.source.notes.append(_AS_MATRIX)
        return True
    if len(rows) > 3 and _names_recur(rows):
        return True  # perhaps a spoilt one, which must not pass for an edge list
    if len(rows) < 2 or not all(dense.is_entry(cell) for row in rows[1:] for cell in row[1:]):
        return False
    top, width = rows[0], max(map(len, rows[1:]))
    labels = [row[0] for row in rows[1:]]
    wordy = not all(map(dense.is_entry, top[1:]))
    same_names = top[-len(labels) :] == labels and len(top) - len(labels) in (0, 1)
    no_corner = len(top) == len(labels) and width > max(3, len(top))
    if same_names and ((wordy and len(labels) > 1) or not top[0] or no_corner):
        return True
    if max(sum(map(bool, row)) for row in rows) > 4:
        return _is_wide_matrix(table, rows, wordy)
    indexed = len(top) == width - 1 or not top[0]
    if wordy and indexed and len(labels) == width - 1 > 1 and all(map(str.isdigit, labels)):
        # R and pandas number the rows of a matrix and of an edge list alike.
        body = [row[1:] for row in rows[1:]]
        if _is_like_matrix(body):
            return True
    if len(head) == _HEAD or not all(map(dense.is_entry, labels)):
        empty_corner = wordy and not top[0] and len(rows) == width
        named_rows_only = len(rows) == width - 1 > 2
        return empty_corner or named_rows_only
    return _is_small_matrix(table, rows[wordy:], width)


def _is_like_matrix(body: list[list[str]]) -> bool:
    """Whether these rows have an empty diagonal, or are symmetric, or hold only 0 and 1."""
    size = min(len(body), *map(len, body))
    return (
        all(whole(body[k][k]) == 0 or body[k][k].lower() in _NO_EDGE for k in range(size))
        or (size > 2 and all(body[i][j] == body[j][i] for i in range(size) for j in range(i)))
        or all(whole(cell) in (0, 1) for row in body for cell in row)
    )


def _is_wide_matrix(table: Table, rows: list[list[str]], wordy: bool) -> bool:
    """A wide table of numbers is a matrix, perhaps a spoilt one, unless it starts with two ids."""
    body, width = rows[wordy or not rows[0][0] :], len(rows[-1])
    if any(len(row) < 2 or None in map(whole, row[:2]) for row in body):
        return True
    headings = list(map(whole, rows[0][1:]))
    if any(headings == list(range(k, k + len(headings))) for k in range(3)) and len(body) > 3:
        return True  # the columns are numbered
    count = sum(1 for _ in itertools.islice(table.rows(), 2 * width + 9)) - (len(rows) - len(body))
    like = len(body) > 1 and (_is_like_matrix(body) or _is_like_matrix([r[1:] for r in body]))
    square = count == width or (count == width - 1 and not rows[0][0])
    if square and not like:
        table.source.notes.append(_AS_MATRIX)
    return square or (like and count <= 2 * width)


def _names_recur(rows: list[list[str]]) -> bool:
    """Whether three or more of the columns' names are also those of rows."""
    names = {cell for cell in rows[0][1:] if not dense.is_entry(cell)}
    return len(names & {row[0] for row in rows[1:]}) > 2


def _is_small_matrix(table: Table, body: list[list[str]], width: int) -> bool:
    """For a few short rows of numbers, where the two readings come closest."""
    if width > 3 and (len(body) == width or {c for row in body for c in row} <= {"0", "1"}):
        return True
    if len(body) != width or any(len(row) != width for row in body):
        return False
    if not all(re.fullmatch(r"\d+", cell) for row in body for cell in row[:2]):
        return width == 3 or not all(cell for row in body for cell in row)
    # `0 1`, `1 0` is the same graph either way; `0 5`, `5 0` is not.
    hollow = width == 2 and body[0] == body[1][::-1] and body[0][0] == "0" and body[0][1] != "1"
    if width == 3 or hollow:
        raise _two_ways(table.source, f"a {width} x {width} adjacency matrix", "matrix")
    return False
