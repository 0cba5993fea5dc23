"""What GraphML and GEXF share. Expat fetches nothing, and a file with an entity is refused."""

from dataclasses import dataclass, field
from xml.parsers import expat

from ..builder import Builder, quoted
from ..graph import Graph
from ..naming import join_to_nodes
from ..source import Source
from ..weights import Attributes

_MOST_DEFAULTS = 100
#: What stands on the stack of open elements for one that is not the format's own.
FOREIGN = ""


@dataclass
class XmlGraph:
    """An edge may come before its nodes, so its `ends` are looked up last."""

    edges: Builder
    attributes: Attributes
    ends: list[str] = field(default_factory=list)
    nodes: dict[str, int] = field(default_factory=dict)
    labels: dict[int, str] = field(default_factory=dict)

    def finished(self, usual: tuple[str, ...]) -> Graph:
        edges = self.edges
        join_to_nodes(edges, self.ends, self.nodes)
        edges.weights = [1] * len(edges.lines)
        self.attributes.weigh(edges, usual)
        labels = self.labels if edges.source.labels else {}
        return edges.mixed_graph(edges.labels_or(list(self.nodes), labels))


class XmlParser:
    """Subclasses take the elements of their own namespace in `start` and `end`."""

    root: str

    def __init__(self, source: Source) -> None:
        self.source = source
        self.graphs: list[XmlGraph] = []
        self.open: list[str] = []
        #: The edge attributes' names by their ids, and their default values by their names.
        self.keys: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self._namespaces: dict[str, str] = {}
        self._own = ""
        self._heard: list[str] = []
        self._body = source.text.lstrip()
        self._skipped_lines = source.line_at(len(source.text) - len(self._body)) - 1
        self._expat = expat.ParserCreate("utf-8")

    def parse(self) -> list[XmlGraph]:
        self._expat.StartElementHandler = self.start
        self._expat.EndElementHandler = self.end
        self._expat.EntityDeclHandler = self._entity
        try:
            self._expat.Parse(self._body, True)
        except expat.ExpatError as error:
            line = error.lineno + self._skipped_lines
            raise self.source.error(line, f"bad XML: {expat.ErrorString(error.code)}") from None
        return self.graphs

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, _: str) -> None:
        raise NotImplementedError

    def error(self, message: str) -> Exception:
        return self.source.error(self._expat.CurrentLineNumber + self._skipped_lines, message)

    def _entity(self, name: str, *_: object) -> None:
        raise self.error(f"the XML entity {quoted(name)} will not be expanded")

    def own_name(self, tag: str, attributes: dict[str, str]) -> str:
        """`tag` without its prefix, or `FOREIGN`.

        Expat could resolve prefixes, but would refuse the many files that never declare theirs.
        """
        if self.open and ":" not in tag and "xmlns" not in attributes:
            return tag
        prefix, _, name = tag.rpartition(":")
        if not self.open:
            if name != self.root:
                raise self.error(f"this XML is {quoted(name)}, and only GraphML and GEXF are read")
            self._namespaces = attributes
        key = f"xmlns:{prefix}".rstrip(":")
        namespace = attributes.get(key, self._namespaces.get(key, prefix))
        if not self.open:
            self._own = namespace
        return name if namespace in (self._own, "") else FOREIGN

    def add_graph(self) -> None:
        self.graphs.append(XmlGraph(Builder(self.source), Attributes(self.defaults)))

    def add_node(self, attributes: dict[str, str]) -> int:
        nodes, name = self.graphs[-1].nodes, attributes.get("id", "").strip()
        if not name:
            raise self.error("<node> has no id")
        if name in nodes:
            raise self.error(f"two nodes have the id {quoted(name)}")
        return nodes.setdefault(name, len(nodes))

    def add_edge(self, attributes: dict[str, str], directed: bool) -> int:
        graph = self.graphs[-1]
        try:
            graph.ends += attributes["source"], attributes["target"]
        except KeyError as missing:
            raise self.error(f"<edge> has no {missing.args[0]}") from None
        edges = graph.edges
        number = len(edges.lines)
        edges.lines.append(self._expat.CurrentLineNumber + self._skipped_lines)
        if not directed:
            edges.undirected.append(number)
        return number

    def set_default(self, name: str, text: str) -> None:
        if text:
            self.defaults[name] = text
        if len(self.defaults) > _MOST_DEFAULTS:
            raise self.error(f"more than {_MOST_DEFAULTS} edge attributes have default values")

    def listen(self) -> None:
        """Little of the text is wanted; a call for all the white space would be slow."""
        self._heard = []
        self._expat.CharacterDataHandler = self._heard.append

    def heard(self) -> str:
        text, self._heard = "".join(self._heard).strip(), []
        self._expat.CharacterDataHandler = None
        return text
