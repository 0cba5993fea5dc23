"""Files that give a vertex and its neighbours on each line: adjacency lists and SIF."""

import re
from collections.abc import Iterable

from ..problems.graph import Graph
from .builder import Builder, quoted
from .edge_list import attributes_in
from .naming import renumbered
from .source import Source
from .weights import Attributes

_WORD = re.compile(r'"([^"]*)"|(\([^()]*\)|[^\s,;]+)')
_COLON = re.compile(r"""("[^"]*"|[^\s:]++)\s*+(?::|->)""")


def _graph(source: Source, rows: Iterable[tuple[int, list[str]]]) -> Graph:
    edges, index = Builder(source), dict[str, int]()
    for line, names in rows:
        u, *others = (index.setdefault(name, len(index)) for name in names)
        edges.sources += [u] * len(others)
        edges.targets += others
        edges.lines.extend([line] * len(others))
    return edges.graph(renumbered(edges, list(index)), None)


def read_lists(source: Source) -> list[Graph]:
    """`a b c` or `a: b, c`."""
    if re.search(r"\}[ \t]*$", source.text, re.MULTILINE):
        return [_multiline(source)]
    texts = [(n, text.strip()) for n, text in source.lines()]
    texts = [(n, text) for n, text in texts if text and text[0] not in "#%"]
    colons = all(_COLON.match(text) for _, text in texts)
    rows = []
    for line, text in texts:
        if colons:
            text = _COLON.sub(r"\1 ", text, count=1).replace("[", " ").replace("]", " ")
        names = []
        for inner, word in _WORD.findall(text):
            if word.startswith("#"):
                break
            names.append(word or inner)
        rows += [(line, names)] * bool(names)
    return [_graph(source, rows)] if rows else []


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
