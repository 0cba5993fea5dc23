"""GML. NetworkX's reader refuses repeated edges and nodes without labels, which real files have."""

import html
import re
from collections.abc import Iterator
from itertools import accumulate, chain, repeat

from ..builder import Builder, quoted
from ..graph import Graph
from ..naming import join_to_nodes
from ..source import Source
from ..weights import Attributes

# A run of edges, or a node, as nearly all programs write them is one token: that is much quicker.
_EDGE = re.compile(
    r"edge\s*\[\s*source (\d+)\s+target (\d+)\s+(?:(?![a-z]*edge)([a-z]+) ([-+.\deE]+)\s+)?\]"
)
_TOKEN = re.compile(
    rf"\s*+(?:(?P<edges>(?:{_EDGE.pattern}\s*+){{1,1024}})"
    r'|(?P<node>node\s*\[\s*id (?P<id>\d+)\s+(?:label "(?P<label>[^"&]*)"\s+)?\])'
    r'|(?P<word>"[^"]*"?|[\[\]]|[^\s\[\]"#][^\s\[\]"]*)|#[^\n]*|$)'
)

_ENTITY = re.compile(r"&#?\w{1,32};")

Record = dict[str, str]


class _Graph:
    def __init__(self, source: Source) -> None:
        self.edges = Builder(source)
        self.nodes: dict[str, int] = {}
        self.attributes = Attributes()
        self.labels: dict[int, str] = {}
        self.ends: list[str] = []  # an edge may come before its nodes

    def node(self, line: int, record: Record) -> None:
        name = record.get("id", "").strip()
        if not name or name in self.nodes:
            raise self.edges.source.error(line, "a node needs an id of its own")
        if label := record.get("label") or record.get("name"):
            self.labels[len(self.nodes)] = label
        self.nodes[name] = len(self.nodes)

    def edge(self, line: int, record: Record) -> None:
        self.ends += record.pop("source", ""), record.pop("target", "")
        for key, value in record.items():
            self.attributes.set(key, len(self.edges.lines), value.strip())
        self.edges.lines.append(line)

    def add_run(self, line: int, text: str) -> None:
        """The edges that `text`, which starts in `line`, consists of."""
        breaks = map(str.count, text.split("edge")[:-1], repeat("\n"))
        sources, targets, keys, values = zip(*_EDGE.findall(text), strict=True)
        first = len(self.edges.lines)
        self.ends += chain.from_iterable(zip(sources, targets, strict=True))
        self.edges.lines.extend(list(accumulate(breaks, initial=line))[1:])
        if len(set(keys)) > 1:
            for edge, (key, value) in enumerate(zip(keys, values, strict=True), first):
                if key:
                    self.attributes.set(key, edge, value)
        elif keys[0]:
            self.attributes.extend(keys[0], first, values)

    def graph(self, record: Record) -> Graph:
        join_to_nodes(self.edges, self.ends, self.nodes)
        self.attributes.merge("value", "weight")
        self.attributes.weigh(self.edges, ("value",))
        names = self.edges.labels_or(list(self.nodes), self.labels)
        return self.edges.graph(names, record.get("directed", "0").lower() not in ("0", "false"))


def _character(entity: re.Match[str]) -> str:
    return html.unescape(entity[0])


def _tokens(source: Source) -> Iterator[tuple[int, str | None, re.Match[str]]]:
    """Each token with its line; None stands for whole edges or a node, in the match."""
    text, line, counted = source.text, 1, 0
    for match in _TOKEN.finditer(text):
        if match.lastgroup:
            token, at = match["word"], match.start(match.lastgroup)
            line, counted = line + text.count("\n", counted, at), at
            if token and token[0] == '"' and (len(token) == 1 or token[-1] != '"'):
                raise source.error(line, "a quotation mark is not closed")
            yield line, token, match


def read(source: Source) -> list[Graph]:
    graphs, graph = [], _Graph(source)
    stack: list[tuple[str, int, Record]] = [("", 1, {})]
    tokens = _tokens(source)
    stray = 0  # the line of a node or an edge that belongs to no graph
    for line, key, match in tokens:
        if key is None:
            if len(stack) != 2 or stack[1][0] != "graph":
                stray = stray or line
                continue
            if match["edges"]:
                graph.add_run(line, match["edges"])
            else:
                graph.node(line, {"id": match["id"], "label": match["label"]})
        elif key == "]" and len(stack) > 1:
            kind, line, record = stack.pop()
            in_graph = len(stack) == 2 and stack[1][0] == "graph"
            if kind == "graph" and len(stack) == 1:
                graphs.append(graph.graph(record))
                graph = _Graph(source)
            elif kind == "node" and in_graph:
                graph.node(line, record)
            elif kind == "edge" and in_graph:
                graph.edge(line, record)
            elif kind in ("node", "edge") and ("id" in record or "source" in record):
                stray = stray or line
            elif kind == "labelgraphics" and stack[-1][0] == "node" and "text" in record:
                stack[-1][2].setdefault("label", record["text"])  # yEd's
        else:
            _, value, _ = next(tokens, (line, None, match))
            if not (key[0].isalpha() or key[0] == "_") or value is None or value == "]":
                raise source.error(line, f"expected a key and its value, found {quoted(key)}")
            if value == "[":
                stack.append((key.lower(), line, {}))
            else:
                stack[-1][2][key.lower()] = _ENTITY.sub(_character, value.strip('"'))
    if len(stack) > 1:
        kind, line, _ = stack[-1]
        raise source.error(line, f"the bracket after {quoted(kind)} is not closed")
    for each in graphs if stray else ():
        each.notes.append(
            f"nodes and edges outside a graph's own list, as in line {stray}, were skipped"
        )
    return graphs
