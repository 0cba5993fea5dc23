"""GraphML, with yEd's labels. Nested graphs join the outermost."""

from ..graph import Graph
from ..source import Source
from .xml_graphs import FOREIGN, XmlParser

_USUAL = ("value", "cost", "distance", "length")
_TRUE = ("true", "1")
#: The attributes that may label a node, the best first; the last is yEd's drawing of it.
_LABELS = ("label", "name", "NodeLabel")


class _Parser(XmlParser):
    root = "graphml"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        #: For each open graph, whether it is directed; for each open node or edge, its number.
        self.directed: list[bool] = []
        self.owners: list[tuple[str, int]] = []
        self.label_keys: dict[str, str] = {}
        self.label_ranks: dict[tuple[int, int], int] = {}
        self.drawings: set[str] = set()
        self.key: str | None = None  # the open <key>, if it is for edges
        #: The attribute whose text is being heard, and how many elements were open at its start.
        self.hearing, self.depth = "", -1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        parent = self.open[-1] if self.open else None
        if parent in (FOREIGN, "data", "default", "desc"):
            self.start_drawing(tag.rpartition(":")[2])
            self.open.append(FOREIGN)
            return
        if tag != "edge" or parent is None or "xmlns" in attributes:
            tag = self.own_name(tag, attributes)
        if tag in ("edge", "node") and parent != "graph":
            raise self.error(f"<{tag}> stands outside <graph>")
        if tag == "edge":
            given = attributes.get("directed")
            directed = self.directed[-1] if given is None else given.strip().lower() in _TRUE
            self.owners.append((tag, self.add_edge(attributes, directed)))
        elif tag == "node":
            self.owners.append((tag, self.add_node(attributes)))
        elif tag == "data":
            key = attributes.get("key", "")
            if parent == "edge" and key not in self.drawings:
                self.hear(self.keys.get(key, key))
            elif parent == "node" and self.source.labels:
                self.hear(self.label_keys.get(key, key.lower()))
        else:
            self.start_other(tag, parent, attributes)
        self.open.append(tag)

    def start_other(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        if tag == "key":
            key = attributes.get("id", "")
            name, owner = attributes.get("attr.name", key).strip(), attributes.get("for", "all")
            self.key = name if owner in ("edge", "all") else None
            if "yfiles.type" in attributes:
                self.drawings.add(key)
            elif self.key is not None:
                self.keys[key] = name
            if owner in ("node", "all"):
                self.label_keys[key] = name.lower()
        elif (tag, parent) == ("default", "key") and self.key is not None:
            self.hear(self.key)
        elif tag == "graph":
            if not self.directed:
                self.add_graph()
            self.directed.append(attributes.get("edgedefault", "").strip().lower() == "directed")
        elif tag == "hyperedge":
            raise self.error("hyperedges are not supported")
        elif tag == "locator":
            raise self.error("<locator> puts the graph in another file, which is not fetched")

    def start_drawing(self, name: str) -> None:
        owner = self.owners[-1][0] if self.owners else None
        if (owner, name) == ("edge", "EdgeLabel"):
            self.hear("label")
        elif (owner, name) == ("node", "NodeLabel") and self.source.labels:
            self.hear(name)

    def hear(self, name: str) -> None:
        self.hearing, self.depth = name, len(self.open)
        self.listen()

    def end(self, _: str) -> None:
        tag = self.open.pop()
        if tag == "edge" or tag == "node":
            self.owners.pop()
        elif tag == "graph":
            self.directed.pop()
        elif len(self.open) == self.depth:
            self.depth, text = -1, self.heard()
            if tag == "default":
                self.set_default(self.hearing, text)
            elif text:
                self.keep(*self.owners[-1], text)

    def keep(self, owner: str, number: int, text: str) -> None:
        if owner == "edge":
            self.graphs[-1].attributes.set(self.hearing, number, text)
        elif self.hearing in _LABELS:
            node, rank = (len(self.graphs), number), _LABELS.index(self.hearing)
            if rank < self.label_ranks.get(node, len(_LABELS)):
                self.label_ranks[node], self.graphs[-1].labels[number] = rank, text


def read(source: Source) -> list[Graph]:
    return [graph.finished(_USUAL) for graph in _Parser(source).parse()]
