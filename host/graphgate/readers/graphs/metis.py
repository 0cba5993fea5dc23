"""METIS: a header, then each vertex's neighbours on a line. A blank line is a vertex too."""

import itertools
import re
from collections.abc import Iterator

from ..builder import Builder, Numbered
from ..graph import Graph
from ..source import Source


def _rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    """From the header on."""
    rows = ((n, text.split()) for n, text in source.lines() if not text.lstrip().startswith("%"))
    return itertools.dropwhile(lambda row: not row[1], rows)


def _directed(source: Source, size: int) -> Graph:
    edges = Builder(source)
    for u, (line, words) in enumerate(itertools.islice(_rows(source), 1, None)):
        for word in words:
            edges.add(line, u, int(word) - 1)
    edges.notes.append("each edge is listed at one end only, so the graph was read as directed")
    return edges.graph(Numbered(1, size), True)


def read(source: Source, arcs: bool = True) -> list[Graph]:
    """With `arcs`, PACE's directed form is read too, whose header is `VERTICES ARCS 0`."""
    edges = Builder(source)
    rows_from_header = _rows(source)
    line, header = next(rows_from_header, (1, []))
    flags = header[2].zfill(3) if len(header) > 2 else "000"
    if not 2 <= len(header) <= 4 or not re.fullmatch("[01]{3}", flags):
        raise source.error(line, "expected a METIS header 'VERTICES EDGES [FORMAT]'")
    size, declared = edges.count(line, header[0], "vertices"), edges.count(line, header[1], "edges")
    constraints = edges.count(line, header[3], "vertex weights") if len(header) > 3 else 1
    skipped = int(flags[0]) + int(flags[1]) * max(1, constraints)  # 0 stands for the usual 1
    stride = 1 + int(flags[2])

    unanswered: dict[int, int] = {}  # pair -> times listed by its smaller end, less by its larger
    listed = 0
    for u, (line, words) in enumerate(rows_from_header):
        if u >= size and words:
            raise source.error(line, f"{size} vertices declared, and there are more lines")
        if words and (len(words) < skipped or (len(words) - skipped) % stride):
            raise source.error(line, "a weight is missing")
        for k in range(skipped, len(words), stride):
            v = edges.vertex(line, words[k], 1, size) - 1
            listed += 1
            if u <= v:
                edges.add(line, u, v, edges.weight(line, words[k + 1]) if stride == 2 else None)
            if u != v:
                pair = u * size + v if u < v else v * size + u
                if balance := unanswered.pop(pair, 0) + (1 if u < v else -1):
                    unanswered[pair] = balance
    if unanswered and header[2:] == ["0"] and listed == declared and arcs:
        return [_directed(source, size)]
    if skipped:
        edges.weight_notes.append("the vertices' own weights were ignored")
    if declared != len(edges.sources) and 2 * declared != listed:
        raise source.error(line, f"{declared} edges declared, {listed / 2:.10g} found")
    for pair in unanswered:
        u, v = divmod(pair, size)
        raise source.error(None, f"only one of the vertices {u + 1} and {v + 1} lists the other")
    return [edges.graph(Numbered(1, size), False)]
