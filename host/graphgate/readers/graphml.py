"""GraphML. Expat fetches nothing, and a file that declares an entity is refused."""

from dataclasses import dataclass, field
from xml.parsers import expat

from ..problems.graph import Graph, Weight
from .builder import Builder, quoted
from .naming import join_to_nodes
from .source import Source

_WEIGHT_NAMES = ("weight", "value", "cost", "distance", "length")
_TRUE = ("true", "1")


@dataclass
class _Graph:
    """An edge may come before its nodes, so its `ends` are looked up last."""

    edges: Builder
    ends: list[str] = field(default_factory=list)
    nodes: dict[str, int] = field(default_factory=dict)
    #: Whether each edge is directed.
    arcs: list[bool] = field(default_factory=list)


class _Parser:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.graphs: list[_Graph] = []
        self.open: list[str] = []
        self.directed: list[bool] = []  # of each open graph; nested ones join the outermost
        self.weight_keys = {"weight"}  # NetworkX declares one for each type of number
        self.weight_rank = len(_WEIGHT_NAMES)
        self.default: Weight = 1
        self.has_default = False
        self.in_weight_key = False
        self.heard: list[str] | None = None
        body = source.text.lstrip()
        self.skipped_lines = source.line_at(len(source.text) - len(body)) - 1
        self.expat = expat.ParserCreate("utf-8")
        self.expat.StartElementHandler = self.start
        self.expat.EndElementHandler = self.end
        self.expat.EntityDeclHandler = self.entity
        try:
            self.expat.Parse(body, True)
        except expat.ExpatError as error:
            line = error.lineno + self.skipped_lines
            raise source.error(line, f"bad XML: {expat.ErrorString(error.code)}") from None

    @property
    def line(self) -> int:
        return self.expat.CurrentLineNumber + self.skipped_lines

    def entity(self, name: str, *_: object) -> None:
        raise self.source.error(self.line, f"the XML entity {quoted(name)} will not be expanded")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        parent = self.open[-1] if self.open else None
        self.open.append(tag)
        if tag == "edge" and parent == "graph":  # most of a large file, so it calls nothing
            graph = self.graphs[-1]
            try:
                graph.ends += attributes["source"], attributes["target"]
            except KeyError as missing:
                raise self.source.error(self.line, f"<edge> has no {missing.args[0]}") from None
            given = attributes.get("directed")
            graph.arcs.append(self.directed[-1] if given is None else given.lower() in _TRUE)
            graph.edges.lines.append(self.expat.CurrentLineNumber + self.skipped_lines)
            graph.edges.weights.append(self.default)
        else:
            self.start_other(tag, parent, attributes)

    def start_other(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        if parent is None and tag != "graphml":
            raise self.source.error(self.line, f"this XML is <{tag}>, not <graphml>")
        if tag == "key":
            name = attributes.get("attr.name", attributes.get("id", "")).strip().lower()
            for_edges = attributes.get("for", "all") in ("edge", "all")
            self.in_weight_key = for_edges and name in _WEIGHT_NAMES[: self.weight_rank + 1]
            if self.in_weight_key:
                if _WEIGHT_NAMES.index(name) < self.weight_rank:
                    self.weight_keys, self.default, self.has_default = set(), 1, False
                self.weight_keys.add(attributes.get("id", ""))
                self.weight_rank = _WEIGHT_NAMES.index(name)
        elif (tag, parent) == ("default", "key") and self.in_weight_key:
            self.listen()
        elif (tag, parent) == ("data", "edge") and self.graphs and self.graphs[-1].edges.lines:
            if attributes.get("key") in self.weight_keys:
                self.listen()
        elif tag == "graph":
            if not self.directed:
                self.graphs.append(_Graph(Builder(self.source)))
            self.directed.append(attributes.get("edgedefault", "").lower() == "directed")
        elif (tag, parent) == ("node", "graph"):
            nodes, name = self.graphs[-1].nodes, attributes.get("id", "").strip()
            if not name:
                raise self.source.error(self.line, "<node> has no id")
            if name in nodes:
                raise self.source.error(self.line, f"two nodes have the id {quoted(name)}")
            nodes[name] = len(nodes)
        elif tag == "hyperedge":
            raise self.source.error(self.line, "hyperedges are not supported")

    def listen(self) -> None:
        """Only a weight's text is wanted; a call for all the white space would be slow."""
        self.heard = []
        self.expat.CharacterDataHandler = self.heard.append

    def end(self, _: str) -> None:
        tag = self.open.pop()
        if tag == "graph":
            self.directed.pop()
        elif self.heard is not None and tag in ("default", "data"):
            text, self.heard = "".join(self.heard).strip(), None
            self.expat.CharacterDataHandler = None
            if text and tag == "default":
                self.default, self.has_default = Builder(self.source).weight(self.line, text), True
            elif text:
                edges = self.graphs[-1].edges
                edges.weights[-1], edges.weighted = edges.weight(self.line, text), True


def read(source: Source) -> list[Graph]:
    graphs, parser = [], _Parser(source)
    for parsed in parser.graphs:
        edges = parsed.edges
        join_to_nodes(edges, parsed.ends, parsed.nodes)
        edges.weighted |= parser.has_default and bool(edges.lines)
        edges.undirected.extend(k for k, arc in enumerate(parsed.arcs) if not arc)
        graphs.append(edges.mixed_graph(list(parsed.nodes)))
    return graphs
