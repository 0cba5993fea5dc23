"""Adjacency matrices: tables with or without names, and NumPy arrays."""

import io
import math
from array import array
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..builder import Builder, Numbered, quoted
from ..graph import Graph, Weight
from ..numbers import MISSING, looks_numeric, read_numbers
from ..source import Source
from .cells import Row, Table


def is_entry(cell: str) -> bool:
    return looks_numeric(cell) or cell.lower() in MISSING


def without_title(rows: list[Row]) -> list[Row]:
    """Drop leading lines of words that are too short to be the header or a row."""
    for at, (_, cells) in enumerate(rows[:5]):
        filled = [cell for cell in cells if cell]
        following = max((len(row) for _, row in rows[at + 1 : at + 7]), default=0)
        short = len(filled) < following - 1 or (len(filled) == 1 and cells[0] and following > 1)
        if filled == [str(following)] and following > 2:
            continue  # the number of vertices
        if (
            not short
            or all(map(is_entry, filled))
            or (len(filled) > 1 and all(map(is_entry, cells[1:])))
        ):
            return rows[at:]
    return rows


def without_last_column(rows: list[Row]) -> list[Row]:
    """Drop the empty column that a separator at the end of every line makes."""
    if not rows:
        return rows
    empty = min(
        next((k for k, cell in enumerate(reversed(cells)) if cell), len(cells)) for _, cells in rows
    )
    spare = min(empty, len(rows[0][1]) - len(rows))
    return [(line, cells[:-spare]) for line, cells in rows] if spare > 0 else rows


def read(source: Source) -> list[Graph]:
    return [read_table(Table(source))]


def read_table(table: Table) -> Graph:
    source = table.source
    rows = without_last_column(without_title(list(table.rows())))
    if not rows:
        raise source.error(None, "there are no rows in it")
    line, top = rows[0]
    wordy = not all(map(is_entry, top[1:])) or (len(top) == 1 and not is_entry(top[0]))
    has_corner = len(rows) == len(top) > 1 and not top[0] and top[1:] == [r[0] for _, r in rows[1:]]
    headed = wordy or has_corner or len(rows) == len(top) + 1
    body = rows[headed:]
    size = len(body)
    named_rows = bool(body) and (
        max(len(cells) for _, cells in body) == size + 1 or (headed and len(top) == size + 1)
    )
    if not headed and named_rows and all(is_entry(cells[0]) for _, cells in body):
        named_rows = False

    names: Sequence[str] = Numbered(0, size)
    order = list(range(size))
    edges = Builder(source)
    if headed:
        names = top[1:] if named_rows and len(top) == size + 1 else top
        if len(names) != size:
            shape = f"{size} rows and {len(top) - (not top[0])} columns"
            raise source.error(line, f"the matrix has {shape}; an adjacency matrix is square")
    if named_rows:
        labels = [cells[0] for _, cells in body]
        if headed and sorted(labels) == sorted(names):
            place = {label: v for v, label in enumerate(labels)}
            order = [place[name] for name in names]
        elif headed and all(label.isdigit() for label in labels) and not names[0].isdigit():
            labels = list(names)  # a spreadsheet's row numbers
        elif headed:
            row, column = next((r, c) for r, c in zip(labels, names, strict=True) if r != c)
            edges.notes.append(f"row {quoted(row)} is column {quoted(column)}; going by position")
        names = labels
    if len(set(names)) < size:
        twice = Counter(names).most_common(1)[0][0]
        raise source.error(line, f"two vertices are named {quoted(twice)}")

    cells: list[str] = []
    lines: list[int] = []
    places = array("Q")
    for u, (line, row_cells) in enumerate(body):
        entries = row_cells[named_rows:]
        if any(entries[size:]) or (len(entries) < size and not (headed and table.separator)):
            shape = f"{size} rows, and {len(entries)} entries in this one"
            raise source.error(line, f"the matrix has {shape}; an adjacency matrix is square")
        entries = entries[:size]
        cells += entries
        lines += [line] * len(entries)
        places.extend(range(u * size, u * size + len(entries)))
    for k, number in enumerate(read_numbers(source, cells, lines, table.separator)):
        # 1e-400 rounds to 0.0, and is an edge all the same.
        if _is_edge(
            number,
            source.zero_is_edge or cells[k].lower().partition("e")[0].strip("+-0.,fals") != "",
        ):
            edges.add(lines[k], places[k] // size, order[places[k] % size], number)
    return undirected_if_symmetric(edges.graph(names, True))


def _is_edge(number: Weight | None, zero_is_edge: bool) -> bool:
    return number is not None and abs(number) != math.inf and (number != 0 or zero_is_edge)


def undirected_if_symmetric(graph: Graph) -> Graph:
    """A symmetric matrix gives each edge once."""
    weights = graph.weights or [1] * len(graph.sources)
    arcs = dict(zip(zip(graph.sources, graph.targets, strict=True), weights, strict=True))
    if any(arcs.get((v, u)) != weight for (u, v), weight in arcs.items()):
        return graph
    kept = [k for k, (u, v) in enumerate(zip(graph.sources, graph.targets, strict=True)) if u <= v]
    graph.sources, graph.targets = (
        [graph.sources[k] for k in kept],
        [graph.targets[k] for k in kept],
    )
    graph.weights = graph.weights and [weights[k] for k in kept]
    graph.lines = graph.lines and [graph.lines[k] for k in kept]
    graph.directed = False
    return graph


def from_array(source: Source, array: Any, names: Sequence[Any] | None = None) -> Graph:
    import numpy as np

    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        shape = " x ".join(map(str, array.shape)) or "one number"
        raise source.error(None, f"the array is {shape}; an adjacency matrix is square")
    if array.dtype.kind not in "biuf":
        raise source.error(None, f"the array holds {array.dtype}, not real numbers")
    present = ~np.ma.getmaskarray(array)
    array = np.asarray(array)
    present &= np.isfinite(array) & ((array != 0) | source.zero_is_edge)
    rows, columns = np.nonzero(present)
    weights = None if array.dtype.kind == "b" else array[present].tolist()
    names = Numbered(0, len(array)) if names is None else names
    graph = Graph(names, rows.tolist(), columns.tolist(), weights, True, origin=source.name)
    return undirected_if_symmetric(graph)


def read_npy(source: Source) -> list[Graph]:
    from tokenize import TokenError

    from numpy.lib import format as npy

    try:
        stream = io.BytesIO(source.data)
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
        if not dtype.hasobject and math.prod(shape) * dtype.itemsize > len(source.data):
            raise ValueError(f"its header declares the shape {shape}, and the data is cut short")
        array = npy.read_array(io.BytesIO(source.data), allow_pickle=False)
    except (ValueError, SyntaxError, TypeError, TokenError, OverflowError) as error:
        raise source.error(None, f"not a usable .npy file: {error}") from None
    return [from_array(source, array)]
