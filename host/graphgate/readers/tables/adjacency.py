"""Files that give a vertex and its neighbours on each line: adjacency lists and SIF."""

import itertools
import re
from array import array
from collections.abc import Iterable, Iterator

from ..builder import Builder, quoted
from ..graph import Graph
from ..naming import numbered, renumbered
from ..source import Source
from ..weights import Attributes
from .edge_list import attributes_in

_WORD = re.compile(r'"([^"]*)"|(\([^()]*\)|[^\s,;]+)')
_COLON = re.compile(r"""("[^"]*"|[^\s:]++)\s*+(?::|->)""")


def _graph(source: Source, rows: Iterable[tuple[int, list[str]]]) -> Graph:
    edges, mentions, firsts, others = Builder(source), list[str](), array("I"), array("I")
    for line, names in rows:
        first = len(mentions)
        mentions += names
        for other in range(first + 1, len(mentions)):
            firsts.append(first)
            others.append(other)
            edges.lines.append(line)
    named, places = numbered(mentions)
    del mentions
    edges.sources, edges.targets = places[firsts].tolist(), places[others].tolist()
    return edges.graph(renumbered(edges, named), None)


def read_lists(source: Source) -> list[Graph]:
    """`a b c` or `a: b, c`."""
    if re.search(r"\}[ \t]*$", source.text, re.MULTILINE):
        return [_multiline(source)]

    def texts() -> Iterator[tuple[int, str]]:
        stripped = ((line, text.strip()) for line, text in source.lines())
        return (row for row in stripped if row[1] and row[1][0] not in "#%")

    def rows(colons: bool) -> Iterator[tuple[int, list[str]]]:
        plain = not colons and not any(mark in source.text for mark in '"(,;')
        for line, text in texts():
            if plain and "#" not in text:
                yield line, text.split()
                continue
            if colons:
                text = _COLON.sub(r"\1 ", text, count=1).replace("[", " ").replace("]", " ")
            words = itertools.takewhile(lambda word: word[1][:1] != "#", _WORD.findall(text))
            if names := [word or inner for inner, word in words]:
                yield line, names

    graph = _graph(source, rows(all(_COLON.match(text) for _, text in texts())))
    return [graph] if graph.names else []


def _multiline(source: Source) -> Graph:
    """NetworkX's other form: `vertex degree`, then a line `neighbour {attributes}` for each."""
    edges, index, attributes = Builder(source), dict[str, int](), Attributes()
    u = left = 0
    for line, text in source.lines():
        if not (text := text.strip()) or text[0] == "#":
            continue
        name, brace, rest = text.partition("{")
        if left and brace:
            for key, value in attributes_in(rest):
                attributes.set(key, len(edges.sources), value)
            edges.add(line, u, index.setdefault(name.strip(), len(index)))
            left -= 1
        elif not (left or brace) and len(words := text.rsplit(maxsplit=1)) == 2:
            u, left = index.setdefault(words[0], len(index)), edges.count(line, words[1], "edges")
        else:
            wanted = "'NEIGHBOUR {ATTRIBUTES}'" if left else "'VERTEX DEGREE'"
            raise source.error(line, f"expected {wanted}, found {quoted(text)}")
    if left:
        raise source.error(source.last_line, "the last vertex's neighbours are cut short")
    attributes.weigh(edges)
    return edges.graph(renumbered(edges, list(index)), None)


def read_sif(source: Source) -> list[Graph]:
    """`source relation target...`, or a lone vertex. If there are tabs, names may have spaces."""
    separator = "\t" if re.search(r"\S *+\t", source.text) else None

    def rows() -> Iterable[tuple[int, list[str]]]:
        for line, text in source.lines():
            cells = [cell.strip() for cell in text.strip().split(separator)]
            if len(cells) == 2:
                wanted = "expected 'SOURCE RELATION TARGET', or a lone vertex"
                raise source.error(line, f"{wanted}, found {quoted(text)}")
            if names := list(filter(None, cells[:1] + cells[2:])):
                yield line, names

    return [_graph(source, rows())]
