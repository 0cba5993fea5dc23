"""JSON as NetworkX, D3 and Cytoscape write it, and lists of pairs, also as Python prints them."""

import json
import re
from collections.abc import Iterable
from typing import Any

from ...support.errors import InputError
from ..builder import Builder, quoted
from ..graph import Graph
from ..headers import columns_named
from ..naming import renumbered
from ..source import Source
from ..weights import Attributes

_PYTHON = re.compile(
    r"""(?P<same>"(?>[^"\\\n]++|\\.)*+"?)|'(?P<text>(?>[^'\\\n]++|\\.)*+)'?"""
    r"""|(?P<comma>,(?=\s*+(?:[\])}]|\Z)))|(?P<close>[\])}])(?P<next>(?=[ \t]*+\n\s*+[\[({]))?"""
    r"""|(?P<open>\()|(?P<word>[^\s"'()\[\]{},:]++(?>[ ]++[^\s"'()\[\]{},:]++)*+)"""
)
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")
_WORDS = {"true": "true", "false": "false", "none": "null", "null": "null"}
_PARENT = re.compile(r"(?i)parent[\W_]?(?:id|key|name)?|pid")
#: What a root has for a parent, unless that is some vertex's id.
_NO_PARENT = ("", "#", -1, "null")
_SHAPES = "expected 'nodes' with 'links' or 'edges', a list of pairs, or each vertex's neighbours"


def _as_json(match: re.Match[str]) -> str:
    if match["text"] is not None:
        return json.dumps(re.sub(r"\\([\\'])", r"\1", match["text"]))
    if word := match["word"]:
        is_key = match.string[match.end() : match.end() + 1] == ":"
        if _NUMBER.fullmatch(word) and not is_key:
            return word
        return _WORDS.get(word.lower()) or json.dumps(word)
    if match["close"]:
        return match["close"].replace(")", "]") + "," * (match["next"] is not None)
    return match["same"] or ("[" if match["open"] else "")


def _parsed(source: Source) -> Any:
    try:
        return json.loads(source.text)
    except json.JSONDecodeError as error:
        fault = source.error(error.lineno, f"bad JSON: {error.msg}")
    try:  # Python's spelling, or a value on each line
        text = source.text.strip()
        text = text[1:-1] if text.startswith("{(") and text.endswith("}") else text  # a set
        values = json.loads(f"[{_PYTHON.sub(_as_json, text)}]")
    except json.JSONDecodeError:
        raise fault from None
    nested = len(values) == 1 and (
        not isinstance(values[0], list) or all(isinstance(v, list | dict) for v in values[0])
    )
    return values[0] if nested else values


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.edges, self.attributes = source, Builder(source), Attributes()
        self.nodes: dict[str, int] = {}
        self.labels: dict[int, str] = {}
        #: Whether the nodes have no ids, so that a number in a link is a place among them.
        self.by_place = False

    def error(self, message: str) -> Exception:
        return self.source.error(None, message)

    def name(self, value: Any) -> str:
        if type(value) is str:
            return value
        if isinstance(value, dict):  # D3 puts the node itself in a link
            value = next((value[key] for key in ("id", "key", "name") if key in value), None)
        if isinstance(value, list):  # NetworkX's tuples
            return str(tuple(value))
        if value is None:
            raise self.error(f"a vertex has no name, at edge {len(self.edges.sources) + 1}")
        return str(int(value) if isinstance(value, float) and value.is_integer() else value)

    def vertex(self, value: Any) -> int:
        return self.nodes.setdefault(self.name(value), len(self.nodes))

    def add(self, u: int, v: int, data: Any, ends: Iterable[str] = ()) -> None:
        number = len(self.edges.sources)
        self.edges.add(0, u, v)
        if isinstance(data, dict):
            for key, value in data.items():
                if key not in ends:
                    self.attributes.set(key, number, value)
        elif data is not None:
            self.attributes.set("weight", number, data)

    def listed(self, value: Any, what: str) -> list[Any]:
        if not isinstance(value, list):
            raise self.error(f"{what} should be a list, not {quoted(str(value))}")
        return value

    def declare(self, nodes: Any) -> None:
        if isinstance(nodes, dict):
            nodes = [(n if isinstance(n, dict) else {}) | {"id": key} for key, n in nodes.items()]
        nodes = [_unwrapped(node) for node in self.listed(nodes, "the nodes")]
        objects = [node for node in nodes if isinstance(node, dict)]
        key = next((k for k in ("id", "key", "name") if all(k in n for n in objects)), None)
        names = [
            self.name(node if not isinstance(node, dict) else node[key] if key else v)
            for v, node in enumerate(nodes)
        ]
        if key == "name" and len(set(names)) < len(names):
            self.edges.notes.append("some nodes share a name, so all go by their places")
            names = list(map(str, range(len(nodes))))
        for v, (name, node) in enumerate(zip(names, nodes, strict=True)):
            if self.vertex(name) != v:
                raise self.error(f"two nodes have the id {quoted(name)}")
            if self.source.labels and isinstance(node, dict):
                label = node.get("label", node.get("name"))
                self.labels.update({} if label is None else {v: str(label)})
        self.by_place = bool(objects) and key in (None, "name")

    def links(self, links: list[Any], declared: bool) -> None:
        """Objects with a source and a target, or lists `[u, v]`, `[u, v, weight or attributes]`."""
        keys = self.end_keys(links[0]) if links and isinstance(links[0], dict) else ()
        ends: list[Any] = []
        for k, link in enumerate(links):
            link = _unwrapped(link)
            if isinstance(link, dict) and keys and keys[0] in link and keys[1] in link:
                ends += link[keys[0]], link[keys[1]]
                self.add(0, 0, link, keys)
            elif isinstance(link, list) and 2 <= len(link) <= 3 + isinstance(link[-1], dict):
                ends += link[:2]
                self.add(0, 0, link[-1] if link[2:] else None)
            else:
                raise self.error(f"edge {k + 1} should have two ends, and is {quoted(str(link))}")
            links[k] = None  # frees its memory
        numbers = self.declared(ends) if declared else list(map(self.vertex, ends))
        self.edges.sources, self.edges.targets = numbers[::2], numbers[1::2]

    def end_keys(self, link: dict[str, Any]) -> tuple[str, ...]:
        if self.source.columns:
            self.source.obeyed.add("columns")
            return self.source.columns
        keys = list(_unwrapped(link))
        if not (ends := columns_named(keys)):
            raise self.error("the edges have no 'source' and 'target'; name theirs with --columns")
        return keys[ends[0]], keys[ends[1]]

    def declared(self, ends: list[Any]) -> list[int]:
        """Links name their nodes by id, or in older files by place."""
        places = all(type(end) is int and 0 <= end < len(self.nodes) for end in ends)
        if places and self.by_place:
            return ends
        try:
            return [self.nodes[self.name(end)] for end in ends]
        except KeyError as missing:
            if not places:
                raise self.error(f"no node has the id {quoted(missing.args[0])}") from None
        self.edges.notes.append("the links were taken to name the nodes by place, from 0")
        return ends

    def neighbours(self, u: int, others: Any) -> None:
        """A list of vertices, of `[vertex, weight]` or of objects; or vertex -> attributes."""
        if isinstance(others, dict):
            for name, data in others.items():
                # A multigraph has one more level.
                inner = list(data.values()) if isinstance(data, dict) else []
                keyed = inner and all(isinstance(each, dict) for each in inner)
                for each in inner if keyed else [data]:
                    self.add(u, self.vertex(name), each)
            return
        if not isinstance(others, list):
            raise self.error(_SHAPES)
        for other in others:
            if isinstance(other, list) and len(other) == 2 and self.name(other) not in self.nodes:
                self.add(u, self.vertex(other[0]), other[1])
            else:
                data = other if isinstance(other, dict) else None
                self.add(u, self.vertex(other), data, ("id", "name"))

    def tree(self, root: dict[str, Any]) -> None:
        """Nested `children`. A child's numbers are those of the edge to it."""
        waiting: list[tuple[int | None, Any]] = [(None, root)]
        repeats: dict[str, int] = {}
        while waiting:
            parent, node = waiting.pop()
            name = first = self.name(node)
            while name in self.nodes:
                repeats[first] = repeats.get(first, 1) + 1
                name = f"{first}.{repeats[first]}"
            v, data = self.vertex(name), node if isinstance(node, dict) else {}
            if parent is not None:
                self.add(parent, v, data, ("id", "name", "children"))
            children = self.listed(data.get("children") or [], "the children")
            waiting += [(v, child) for child in reversed(children)]
        if repeats:
            self.edges.notes.append("repeated names were numbered, as in 'x.2'")

    def parent_key(self, records: list[Any]) -> str | None:
        """Where each record is a vertex, the key of its parent's id. A root may lack it."""
        if self.source.columns or not all(isinstance(record, dict) for record in records):
            return None
        keys = dict.fromkeys(key for record in records for key in record)
        parents = [key for key in keys if _PARENT.fullmatch(key)]
        own = next((k for k in ("id", "key", "name") if all(k in r for r in records)), None)
        ends = columns_named([key for key in keys if key not in parents])
        if len(parents) != 1 or not own or ends or "child" in keys:
            return None
        # With an id twice, the records are edges.
        return parents[0] if len({self.name(r[own]) for r in records}) == len(records) else None

    def records(self, records: list[dict[str, Any]], key: str) -> None:
        """A record's numbers are those of the edge to it. A parent needs no record of its own."""
        self.declare(records)
        for v, record in enumerate(records):
            parent = record.get(key)
            if parent is not None and (parent not in _NO_PARENT or self.name(parent) in self.nodes):
                self.add(self.vertex(parent), v, record, ("id", "key", "name", key))

    def graph(self, data: Any) -> Graph:
        directed, declared = None, False
        if isinstance(data, list) and (key := self.parent_key(data)):
            self.records(data, key)
            directed, declared = True, True
        elif isinstance(data, list):
            self.refuse_matrix(data)
            self.links(data, False)
        elif isinstance(data, dict):
            directed, declared = self.read_object(data)
        else:
            raise self.error(_SHAPES)
        if not self.nodes and not declared:
            raise self.error("there are no edges in it")
        self.attributes.weigh(self.edges)
        names = list(self.nodes) if declared else renumbered(self.edges, list(self.nodes))
        return self.edges.graph(self.edges.labels_or(names, self.labels), directed)

    def read_object(self, data: dict[str, Any]) -> tuple[bool | None, bool]:
        """Whether the graph is directed, and whether it declares its vertices."""
        for wrapper in ("graph", "elements"):
            inner = data.get(wrapper)
            if isinstance(inner, dict) and "nodes" in inner and "nodes" not in data:
                data = data | inner
        directed = data["directed"] if isinstance(data.get("directed"), bool) else None
        lists = [key for key in ("links", "edges", "adjacency") if key in data]
        if len(lists) > 1:
            raise self.error(f"there are both {lists[0]!r} and {lists[1]!r}; keep one")
        nodes = data.get("nodes", data.get("vertices"))
        if nodes is not None:
            self.declare(nodes)
            if not lists:
                raise self.error(_SHAPES)
        if lists == ["adjacency"] and nodes is not None:
            rows = self.listed(data["adjacency"], "the adjacency")
            if len(rows) != len(self.nodes):
                raise self.error(f"{len(self.nodes)} nodes have {len(rows)} lists of neighbours")
            for u, others in enumerate(rows):
                self.neighbours(u, others)
        elif lists:
            self.links(self.listed(data[lists[0]], "the edges"), nodes is not None)
        elif "children" in data and not isinstance(data.get("id", data.get("name", [])), list):
            self.tree(data)
            return True, True
        elif data and columns_named(list(data)) and all(map(_is_column, data.values())):
            self.links(self.rows_of(data), False)
        else:
            for u, others in [(self.vertex(name), others) for name, others in data.items()]:
                self.neighbours(u, others)
        return directed, nodes is not None

    def rows_of(self, columns: dict[str, Any]) -> list[Any]:
        """pandas writes each column as an object from the row's index to its cell; R, as a list."""
        self.edges.notes.append("the JSON's keys were taken as the columns of a table of edges")
        cells = [list(c.values()) if isinstance(c, dict) else c for c in columns.values()]
        if len(set(map(len, cells))) > 1:
            raise self.error("the columns differ in length")
        return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]

    def refuse_matrix(self, rows: list[Any]) -> None:
        square = len(rows) > 2 and all(isinstance(r, list) and len(r) == len(rows) for r in rows)
        if square and (len(rows) > 3 or not any(row[k] for k, row in enumerate(rows))):
            raise self.error("this looks like an adjacency matrix; save it as CSV or as .npy")


def _is_column(value: Any) -> bool:
    return isinstance(value, list) or (isinstance(value, dict) and all(map(str.isdigit, value)))


def _unwrapped(item: Any) -> Any:
    """Cytoscape keeps a node's or an edge's fields under `data`, and others some of them."""
    if isinstance(item, dict):
        for key in ("data", "attributes", "metadata"):
            if isinstance(item.get(key), dict):
                return item[key] | item
    return item


def read(source: Source) -> list[Graph]:
    try:
        data = _parsed(source)
        return [_Reader(source).graph(data)]
    except RecursionError:
        raise source.error(None, "the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:  # Python's limit on the digits of an integer
        raise source.error(None, "a number in the JSON is too long") from None
