"""McKay's graph6, sparse6 and digraph6: a graph a line."""

import math
import re
from collections.abc import Iterator

from ..builder import Builder, Numbered
from ..graph import Graph
from ..source import Source

LINE = re.compile(r"(?:>>(?:graph6|sparse6|digraph6)<<)?([:&]?)([?-~]*)")
_BITS = {63 + n: f"{n:06b}" for n in range(64)}


def read(source: Source) -> list[Graph]:
    graphs = []
    for line, text in source.lines():
        match = LINE.fullmatch(text.strip())
        if match is None:
            raise source.error(line, "this is not graph6, sparse6 or digraph6")
        if match[0] and not match[0].endswith("<<"):
            graphs.append(_one(Builder(source), line, *match.groups()))
    return graphs


def _one(edges: Builder, line: int, kind: str, body: str) -> Graph:
    start, end = (2, 8) if body.startswith("~~") else (1, 4) if body.startswith("~") else (0, 1)
    if len(body) < end:
        raise edges.source.error(line, "the number of vertices is cut short")
    size = edges.count(line, str(int(body[start:end].translate(_BITS), 2)), "vertices")
    body = body[end:]
    if kind == ":":
        pairs = _sparse(body.translate(_BITS), size)
    else:
        count = size * size if kind else size * (size - 1) // 2
        if len(body) != -(-count // 6):
            wrong = f"{size} vertices take {-(-count // 6)} characters of edges, not {len(body)}"
            raise edges.source.error(line, wrong)
        ones = (match.start() for match in re.finditer("1", body.translate(_BITS)[:count]))
        pairs = (divmod(k, size) if kind else _triangle_place(k) for k in ones)
    for u, v in pairs:
        edges.add(line, u, v)
    return edges.graph(Numbered(0, size), kind == "&")


def _triangle_place(k: int) -> tuple[int, int]:
    """Bit k of the upper triangle, which is stored by columns."""
    column = (1 + math.isqrt(1 + 8 * k)) // 2
    return k - column * (column - 1) // 2, column


def _sparse(bits: str, size: int) -> Iterator[tuple[int, int]]:
    width, v = max(1, (size - 1).bit_length()), 0
    for at in range(0, len(bits) - width, width + 1):
        v += bits[at] == "1"
        x = int(bits[at + 1 : at + 1 + width], 2)
        if x >= size or v >= size:
            return
        if x > v:
            v = x
        else:
            yield x, v
