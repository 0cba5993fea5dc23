"""Graphviz's DOT language. pydot takes milliseconds for each edge, and recurses into subgraphs."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..builder import Builder, quoted
from ..graph import Graph
from ..source import Source
from ..weights import Attributes

SKIPPED = r"(?>\s++|//[^\n]*+|#[^\n]*+|/\*(?s:.*?)\*/)*+"
_TOKEN = re.compile(
    rf"{SKIPPED}(?:(?P<word>[^\W\d][\w\x80-\U0010ffff]*+|[\x80-\U0010ffff][\w\x80-\U0010ffff]*+"
    r"|-?(?:\.\d++|\d++(?:\.\d*+)?)(?:[eE][-+]?\d++)?(?![\w.]))"
    r'|"(?P<string>(?>[^"\\]++|\\(?s:.))*+)"|(?P<mark>--|->|[\w.]++|\S|\Z))'
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
#: The edge attributes whose numbers only say how to draw.
_DRAWING = frozenset((
    "arrowsize", "color", "fillcolor", "fontcolor", "fontsize", "head_lp", "headport",
    "labelangle", "labeldistance", "labelfontsize", "lp", "minlen", "penwidth", "pos", "samehead",
    "sametail", "showboxes", "tail_lp", "tailport", "xlp", "constraint",
))  # fmt: skip
#: `{a b} -> {c d}` and default attributes make much of little text. This bounds the work.
_WORK_PER_BYTE, _LEAST_WORK = 4, 2_000_000
_ID, _END = "id", "the end"


def _tokens(source: Source) -> Iterator[tuple[str, str, int]]:
    """Each token's kind, text and line. A keyword or a mark is its own kind."""
    text, at, line = source.text, 0, 1
    while match := _TOKEN.match(text, at):
        kind = match.lastgroup or ""
        word, end = match[kind], match.end()
        line += text.count("\n", at, end)
        if kind == "word":
            kind = word.lower() if word.lower() in _KEYWORDS else _ID
        elif kind == "string":
            kind, word = _ID, word.replace("\\\n", "").replace('\\"', '"')
        elif word == "<":
            depth = 1
            for angle in _ANGLE.finditer(text, end):
                if not (depth := depth + (1 if angle[0] == "<" else -1)):
                    kind, word, end = _ID, text[end : angle.start()], angle.end()
                    break
            else:
                raise source.error(line, "a '<' is not closed")
            line += word.count("\n")
        else:
            kind = _END if not word else "bad" if word == _ID else word
        at = end
        yield kind, word, line


@dataclass
class _Scope:
    """A pair of braces."""

    name: str | None
    #: Where its vertices start among all the mentions of vertices.
    start: int
    defaults: dict[str, str]
    #: The operands so far of the edge statement that is being read.
    chain: list[list[int]] = field(default_factory=list)


class _Parser:
    def __init__(self, source: Source) -> None:
        self.source, self._tokens = source, _tokens(source)
        self.kind, self.text, self.line = next(self._tokens)
        self.work = max(_LEAST_WORK, _WORK_PER_BYTE * len(source.text))

    def take(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.kind, self.text, self.line = next(self._tokens)
        return True

    def expected(self, what: str) -> Exception:
        found = _END if self.kind == _END else quoted(self.text)
        return self.source.error(self.line, f"expected {what} in DOT, found {found}")

    def name(self) -> str:
        parts = []
        while True:
            parts.append(self.text)
            if not self.take(_ID):
                raise self.expected("a name")
            if not self.take("+"):
                return "".join(parts)

    def attributes(self) -> dict[str, str]:
        found = {}
        while self.take("["):
            while not self.take("]"):
                key = self.name()
                found[key] = self.name() if self.take("=") else "true"
                _ = self.take(",") or self.take(";")
        return found

    def spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise self.source.error(self.line, "the subgraphs and defaults expand to too much")


class _Graph:
    def __init__(self, parser: _Parser) -> None:
        self.parser, self.edges, self.attributes = parser, Builder(parser.source), Attributes()
        self.nodes: dict[str, int] = {}
        self.labels: dict[int, str] = {}
        self.mentions: list[int] = []
        self.subgraphs: dict[str | None, list[range]] = {}
        #: In a strict graph, a repeated edge is the same edge.
        self.known: dict[tuple[int, int], int] | None = {} if parser.take("strict") else None
        self.directed = parser.take("digraph")
        if not (self.directed or parser.take("graph")):
            raise parser.expected("'graph' or 'digraph'")
        self.arrow = "->" if self.directed else "--"
        self.redrawn = False

    def read(self) -> Graph:
        parser = self.parser
        if parser.kind == _ID:
            parser.name()
        if not parser.take("{"):
            raise parser.expected("'{'")
        scopes = [_Scope(None, 0, {})]
        while scopes:
            scope = scopes[-1]
            if parser.kind == _ID:
                self.vertices(scope)
            elif parser.kind in ("subgraph", "{"):
                name = parser.name() if parser.take("subgraph") and parser.kind == _ID else None
                if not parser.take("{"):
                    raise parser.expected("'{'")
                parser.spend(len(scope.defaults))
                scopes.append(_Scope(name, len(self.mentions), dict(scope.defaults)))
            elif scope.chain:
                raise parser.expected("a vertex")
            elif parser.take("}"):
                scopes.pop()
                if scopes:
                    self.close(scope, scopes[-1])
            elif parser.take("edge"):
                scope.defaults |= parser.attributes()
            elif parser.take("node") or parser.take("graph"):
                parser.attributes()
            elif not parser.take(";"):
                raise parser.expected(f"a statement, '{self.arrow}' or '}}'")
        if self.redrawn:
            self.edges.notes.append("'dir' only says how an edge is drawn, and was ignored")
        self.attributes.weigh(self.edges)
        return self.edges.graph(self.edges.labels_or(list(self.nodes), self.labels), self.directed)

    def vertices(self, scope: _Scope) -> None:
        """`a`, `a:port` or `a, b`; or the graph's own `key = value`."""
        parser, found = self.parser, []
        while True:
            name = parser.name()
            if not scope.chain and parser.take("="):
                parser.name()
                parser.take(",")
                return
            while parser.take(":"):
                parser.name()
            found.append(self.nodes.setdefault(name, len(self.nodes)))
            if not parser.take(",") or parser.kind != _ID:
                break
        self.mentions += found
        self.operand(scope, found)

    def close(self, inner: _Scope, outer: _Scope) -> None:
        spans = self.subgraphs.setdefault(inner.name, []) if inner.name else []
        spans.append(range(inner.start, len(self.mentions)))
        members: list[int] = []
        if outer.chain or self.parser.kind == self.arrow:
            self.parser.spend(len(spans) + sum(map(len, spans)))
            members = list(dict.fromkeys(self.mentions[k] for span in spans for k in span))
        self.operand(outer, members)

    def operand(self, scope: _Scope, vertices: list[int]) -> None:
        parser, line = self.parser, self.parser.line
        scope.chain.append(vertices)
        if parser.take(self.arrow):
            return
        chain, scope.chain = scope.chain, []
        given = parser.attributes()
        if len(chain) == 1 and parser.source.labels and given.get("label", "\\N") != "\\N":
            self.labels.update(dict.fromkeys(vertices, given["label"]))
        for tails, heads in itertools.pairwise(chain):
            parser.spend(len(tails) * len(heads) * (1 + len(given) + len(scope.defaults)))
            for u in tails if heads else ():
                for v in heads:
                    self.add(line, u, v, given, scope.defaults)

    def add(self, line: int, u: int, v: int, given: dict[str, str], usual: dict[str, str]) -> None:
        number = count = len(self.edges.sources)
        if self.known is not None:
            number = self.known.setdefault((u, v) if self.directed or u < v else (v, u), count)
        if number == count:
            self.edges.add(line, u, v)
            given = usual | given if usual else given
        for key, value in given.items():
            if key == "dir":
                self.redrawn |= value != ("forward" if self.directed else "none")
            elif key not in _DRAWING or key == self.parser.source.weight:
                self.attributes.set(key, number, value.strip())


def read(source: Source) -> list[Graph]:
    parser, graphs = _Parser(source), []
    while parser.kind != _END:
        graphs.append(_Graph(parser).read())
        parser.take(";")
    return graphs
