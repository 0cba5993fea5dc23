"""GEXF. Nested nodes are vertices like the others, and a dynamic graph is read for all time."""

from ..graph import Graph
from ..source import Source
from .xml_graphs import FOREIGN, XmlParser

_TIMED = "the graph changes in time; every edge that it ever has was read"


class _Parser(XmlParser):
    root = "gexf"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.kind = "undirected"
        self.for_edges = False
        self.key = ""
        self.edge = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        parent = self.open[-1] if self.open else None
        tag = FOREIGN if parent == FOREIGN else self.own_name(tag, attributes)
        self.open.append(tag)
        if tag in ("edge", "node") and not self.graphs:
            raise self.error(f"<{tag}> stands outside <graph>")
        if tag == "edge":
            self.edge = self.add_edge(attributes, attributes.get("type", self.kind) == "directed")
            for name in ("weight", "label"):
                if name in attributes:
                    self.graphs[-1].attributes.set(name, self.edge, attributes[name].strip())
        elif tag == "node":
            number = self.add_node(attributes)
            if self.source.labels and "label" in attributes:
                self.graphs[-1].labels[number] = attributes["label"].strip()
        elif tag == "attvalue" and self.open[-3:-1] == ["edge", "attvalues"]:
            key = attributes.get("for", attributes.get("id", ""))  # version 1.0 says `id`
            name, value = self.keys.get(key, key), attributes.get("value", "").strip()
            if name != "networkx_key":
                self.graphs[-1].attributes.set(name, self.edge, value)
        elif (tag, parent) == ("graph", "gexf"):
            self.add_graph()
            self.kind = attributes.get("defaultedgetype", "undirected").lower()
            if attributes.get("mode") == "dynamic":
                self.graphs[-1].edges.notes.append(_TIMED)
        elif tag == "attributes":
            self.for_edges = attributes.get("class") == "edge"
        elif tag == "attribute" and self.for_edges:
            key = attributes.get("id", "")
            self.key = self.keys[key] = attributes.get("title", key)
        elif (tag, parent) == ("default", "attribute") and self.for_edges:
            self.listen()

    def end(self, _: str) -> None:
        if self.open.pop() == "default":
            self.set_default(self.key, self.heard())


def read(source: Source) -> list[Graph]:
    return [graph.finished(()) for graph in _Parser(source).parse()]
