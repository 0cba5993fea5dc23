"""Edge lists: plain, SNAP, KONECT, NetworkX's, and CSV or TSV with a header."""

import itertools
import re
from array import array
from collections.abc import Iterator, Sequence
from typing import Any

from ...support.wording import counted
from ..builder import Builder, Numbered, quoted
from ..graph import Graph
from ..naming import INTEGER, numbered, set_ends, vertices_named, whole
from ..numbers import MISSING, looks_numeric, read_numbers
from ..source import Source
from ..weights import USUAL, Attributes, plain_name
from .cells import ABSENT, Row, Table
from .layout import Layout, find_layout, may_be_header

_BATCH = 2048
_ATTRIBUTE = re.compile(
    r"""["']([^"']*+)["']: *+(?:np\.\w++\()?(?:'([^']*+)'|"([^"]*+)"|(\{[^{}]*+\}|[^,})]*+))"""
)
_ONE_WAY = {"directed": True, "undirected": False, "mutual": False}
_IS_DIRECTED = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_FOOTER = re.compile(r"(?i)(?:grand |sub)?(?:totals?|sum|summe|gesamt)\b|\w+: ")
_TOTAL = re.compile(r"(?i)(?:grand |sub)?(?:totals?|sum|summe|gesamt):?")
_ADJACENCY = "for adjacency lists, use --format adjlist"


def read(source: Source) -> list[Graph]:
    return [read_table(Table(source))]


def read_counted(source: Source) -> list[Graph]:
    """An edge list below a line `VERTICES EDGES`."""
    return [read_table(Table(source), counted=True)]


def _without_total(rows: Iterator[Row], layout: Layout, notes: list[str]) -> Iterator[Row]:
    """A spreadsheet's last row may have the word `Total` in place of an edge's two ends."""
    last = next(rows, None)
    for row in rows:
        assert last
        yield last
        last = row
    if last:
        line, cells = last
        ends = [cells[k] for k in layout.ends if k < len(cells)]
        if len(ends) == 2 and "" in ends and _TOTAL.fullmatch("".join(ends)):
            notes.append(f"the last row, in line {line}, is a total and no edge; it was skipped")
        else:
            yield last


def read_table(table: Table, counted: bool = False) -> Graph:
    edges = Builder(table.source)
    layout, rows = find_layout(table, edges.notes, counted)
    reader = _Reader(table, layout, edges)
    if header := layout.header:  # files that were joined repeat it
        rows = (row for row in rows if row[1] != header)
    rows = _without_total(rows, layout, edges.notes)
    while batch := list(itertools.islice(rows, _BATCH)):
        reader.take(batch)
    return reader.graph()


def attributes_in(dictionary: str) -> Iterator[tuple[str, str]]:
    """The keys and values of a dictionary as Python prints it."""
    for key, single, double, bare in _ATTRIBUTE.findall(dictionary):
        yield key, single or double or bare.strip().removeprefix("None")


class _Reader:
    def __init__(self, table: Table, layout: Layout, edges: Builder) -> None:
        self.table, self.layout, self.edges, self.source = table, layout, edges, table.source
        konect = re.match(r"% *(sym|asym|bip)\b", table.comments[0]) if table.comments else None
        self.konect = konect[1] if konect else None
        self.ends: list[str] = []
        self.attributes = Attributes()
        #: The first row, the widths of all, and the most that one may have.
        self.first: list[str] = []
        self.widths: set[int] = set()
        self.most = len(layout.header)
        #: Whether each row is directed, where a column says so; None where its cell does not.
        self.kinds: list[bool | None] = []
        self.has_dictionaries = self.has_words = self.has_numbers = False

        words = [cell.lower() for cell in layout.header]
        self.kind = next((words.index(w) for w in ("type", "directed") if w in words), None)
        self.kind_words = _ONE_WAY if "type" in words else _IS_DIRECTED
        others = [k for k, word in enumerate(words) if word and k not in layout.ends]
        #: The columns that may hold the weights, by their names.
        self.candidates: dict[str, int] = {}
        for k in (k for k in others if words[k] != "directed"):
            name = layout.header[k]
            self.candidates[f"{name}, column {k + 1}" if name in self.candidates else name] = k
        if layout.weight is not None:
            self.candidates = {"weight": layout.weight}

    def take(self, batch: list[Row]) -> None:
        lines, rows = zip(*batch, strict=True)
        widths, done = set(map(len, rows)), len(self.edges.lines)
        if not done:
            self.first = rows[0]
            self.most = self.most or max(len(rows[0]), max(self.layout.ends) + 2)
        self.widths |= widths
        shortest = min(widths)
        if shortest <= max(self.layout.ends) or max(widths) > self.most:
            self._check(batch)

        def column(k: int) -> list[str]:
            if k < shortest:
                return [row[k] for row in rows]
            return [row[k] if k < len(row) else "" for row in rows]

        us, vs = map(column, self.layout.ends)
        if self.konect == "bip":
            us, vs = [u and f"a{u}" for u in us], [v and f"b{v}" for v in vs]
        both = us + vs
        both[::2], both[1::2] = us, vs
        self.ends += both
        self.edges.lines.extend(lines)
        if self.kind is not None:
            self.kinds += [self.kind_words.get(cell.lower()) for cell in column(self.kind)]
        if len(self.candidates) * len(rows) > 4 * sum(map(len, rows)):  # short rows, a long header
            names = {k: name for name, k in self.candidates.items()}
            for edge, row in enumerate(rows, done):
                for k in range(len(row)):
                    if k in names:
                        self.attributes.set(names[k], edge, row[k])
            return
        for name, k in list(self.candidates.items()):
            self._take_values(name, done, column(k))

    def _take_values(self, name: str, done: int, cells: list[str]) -> None:
        first = next(filter(None, cells), "")
        if first.startswith("{"):
            self.has_dictionaries = True
            for edge, cell in enumerate(cells, done):
                for key, value in attributes_in(cell):
                    self.attributes.set(key, edge, value)
        elif first:
            self.attributes.extend(name, done, cells)
            if any(map(looks_numeric, cells)):
                self.has_numbers = True
            elif any(cell.lower() not in MISSING for cell in cells):
                self.has_words = True
                if not done and plain_name(name) != "weight":
                    del self.candidates[name]  # a column of text need not fill the memory

    def _check(self, batch: list[Row]) -> None:
        """Raise the error of the first bad row, if there is one."""
        hint = "" if self.layout.header else f"; {_ADJACENCY}"
        for line, row in batch:
            if len(row) <= max(self.layout.ends):
                found = quoted(" ".join(row).strip())
                raise self.source.error(line, f"an edge needs two vertices, found {found}{hint}")
            if any(row[self.most :]):
                more = f"found {len(row)} columns, more than in the rows above{hint}"
                raise self.source.error(line, more)

    def graph(self) -> Graph:
        edges, layout = self.edges, self.layout
        if not self.ends and not layout.counts:
            raise self.source.error(None, "there are no edges in it")
        named, places = numbered(self.ends)
        self.ends = []
        self._weigh()
        self._note_doubts(named, places)
        rows = len(edges.lines)
        absent = self._absent(named, places)
        present = [name for k, name in enumerate(named) if k not in absent] if absent else named
        names, numbers = self._vertices(present, rows)
        if absent:
            each = iter(numbers)
            numbers = [-1 if k in absent else next(each) for k in range(len(named))]
        set_ends(edges, places, numbers)
        if absent:
            self._drop_open_edges()
        if not edges.weighted:
            edges.weights = []
        if False in self.kinds and len(set(self.kinds)) > 1:
            edges.weights = edges.weights or [1] * len(edges.lines)
            edges.undirected.extend(k for k, kind in enumerate(self.kinds) if kind is False)
            return edges.mixed_graph(names)
        return edges.graph(names, self._directed())

    def _directed(self) -> bool | None:
        remarks, kinds = " ".join(self.table.comments), set(self.kinds)
        if self.konect:
            return self.konect == "asym"
        if kinds == {False} or re.search(
            r"^\W*undirected\b|graph is undirected|# undirected", remarks
        ):
            return False
        if kinds == {True} or re.search(r"(^\W*|# )directed\b", remarks):
            return True
        return self.layout.directed

    def _weigh(self) -> None:
        table, layout, edges = self.table, self.layout, self.edges
        chosen = self.source.weight is not None
        if self.has_dictionaries:
            self.attributes.weigh(edges)
            return
        if self.has_words and not (self.has_numbers or layout.header or chosen):
            if table.separator is None and not self.source.columns:
                raise self.source.error(
                    edges.lines[0],
                    "expected an edge, 'U V' or 'U V WEIGHT'; put quotes round a name with "
                    f"spaces, or choose with --columns; {_ADJACENCY}",
                )
            if layout.ends == (0, 1):
                edges.notes.append("the third column holds no numbers, and was ignored")
            return
        if layout.weight is not None and not (self.has_numbers or chosen):
            return
        self.attributes.weigh(
            edges,
            USUAL,
            named=None if layout.weight is None else "weight",
            read=lambda cells, lines: read_numbers(self.source, cells, lines, table.separator),
        )
        if layout.weight not in (None, 2) and not chosen:
            edges.weight_notes.append(f"the weights are column {max(layout.ends) + 2}")

    def _note_doubts(self, named: list[str], places: Any) -> None:
        """Say what was taken, wherever the file could mean something else."""
        table, layout, notes = self.table, self.layout, self.edges.notes
        if self.konect == "bip":
            notes.append("the two sides have separate ids, so they are named a1, b1 and so on")
        if skipped := [line for line in table.skipped if line != table.header_line]:
            notes.append(f"skipped as comments, though they look like edges: {_lines(skipped)}")
        if table.cut:
            notes.append(
                f"what follows a '#' or '//' was taken as a comment in {_lines(table.cut)}"
            )
        for name in (name for name in named if "#" in name and name != ABSENT):
            notes.append(f"a '#' as in {quoted(name)} was read as part of a name, not as a comment")
            break
        if layout.header or not named:
            return
        if self.most > 3 and not self.source.columns and self.source.weight is None:
            read = "three" if layout.ends == (0, 1) else "four"
            notes += [f"only the first {read} columns were read"] * (
                self.most > max(layout.ends) + 2
            )
        if len(self.widths) > 1 and table.separator is None and not self.has_dictionaries:
            notes.append(f"the rows differ in length, and each was read as one edge; {_ADJACENCY}")
        if layout.counts or any("--columns" in note for note in notes):
            return
        line, first, rest = self.edges.lines[0], self.first, len(self.edges.lines) - 1
        alone = rest > (table.separator is None) and places[1] == 1 and places[2:].min() > 1
        wordy = not any(map(looks_numeric, first)) and not self.has_dictionaries
        from_pandas = first == list("012")[: len(first)] and table.separator == ","
        if alone and (wordy or from_pandas):
            notes.append(may_be_header(line, named[:2]))
        elif rest > 1 and not self.konect and _may_be_counts(first, rest, named):
            advice = "if it counts the vertices and edges, use --format counted"
            notes.append(f"line {line} was read as an edge, but may be counts; {advice}")

    def _absent(self, named: list[str], places: Any) -> set[int]:
        """Which of `named` stand for a missing value, and are no vertices."""
        import numpy as np

        def line_of(k: int) -> int:
            return self.edges.lines[int(np.argmax(places == k)) // 2]

        marks = {k for k, name in enumerate(named) if len(name) < 5 and name.lower() in MISSING}
        if not marks:
            return marks
        among_numbers = len(marks) < len(named) and all(
            whole(name) is not None for k, name in enumerate(named) if k not in marks
        )
        # A root's parent and a last cell's successor are often written as NULL.
        header = self.layout.header
        pointers: set[int] = set()
        for end, k in enumerate(self.layout.ends if header and not self.table.quotes_names else ()):
            if re.match("parent|next|successor", "".join(header[k : k + 1]).lower()):
                pointers = marks - set(places[1 - end :: 2].tolist())
        absent = {k for k in marks if among_numbers or k in pointers or named[k] in ("", ABSENT)}
        for k in sorted(marks - absent)[: not self.table.quotes_names]:
            self.edges.notes.append(
                f"{quoted(named[k])} in line {line_of(k)} was read as a vertex; "
                "if it is a missing value, leave its cell empty"
            )
        # A row with one name is a lone vertex, unless it may be a footer or a title.
        last = [named[k] for k in places[-2:].tolist()]
        if "" in last and _FOOTER.match("".join(last)):
            found = quoted("".join(last))
            raise self.source.error(
                self.edges.lines[-1], f"an edge needs two vertices, found {found}"
            )
        if "" in named and not header and line_of(named.index("")) == self.edges.lines[0]:
            found = quoted(" ".join(self.first).strip())
            raise self.source.error(
                self.edges.lines[0], f"an edge needs two vertices, found {found}"
            )
        return absent

    def _drop_open_edges(self) -> None:
        edges = self.edges
        closed = [u >= 0 and v >= 0 for u, v in zip(edges.sources, edges.targets, strict=True)]
        lines = [line for line, is_edge in zip(edges.lines, closed, strict=True) if not is_edge]
        edges.notes.append(
            f"an end is missing (empty, or such as NA) in {_lines(lines)}: "
            "that is no edge, and the other end is a vertex"
        )
        columns: list[list[Any]] = [edges.sources, edges.targets, edges.weights, self.kinds]
        for column in columns:
            column[:] = list(itertools.compress(column, closed))
        edges.lines = array("I", itertools.compress(edges.lines, closed))

    def _vertices(self, named: list[str], rows: int) -> tuple[Sequence[str], Sequence[int]]:
        """Those named, and any others that the file counts."""
        names, numbers = vertices_named(self.edges, named)
        size = self._declared(rows)
        first = 0 if self.layout.counts and names[:1] == ["0"] else 1
        if size and all(map(INTEGER.fullmatch, names)):
            values = [int(name) - first for name in names]
            if not values or 0 <= values[0] <= values[-1] < size:
                return Numbered(first, size), [values[v] for v in numbers]
        if self.layout.counts and size and size != len(names):
            if size < len(names):
                wrong = f"{size} vertices declared, {len(names)} found"
                raise self.source.error(self.layout.counts_line, wrong)
            self.edges.notes.append(f"{size} vertices declared, and only {len(names)} named")
        return names, numbers

    def _declared(self, rows: int) -> int:
        """The number of vertices in KONECT's second line or in a line of counts, or else 0."""
        counts, line = self.layout.counts, self.layout.counts_line
        if counts:
            if len(counts) > 1 and counts[-1] != rows:
                raise self.source.error(line, f"{counts[-1]} edges declared, {rows} found")
            self.edges.notes.append(f"line {line} was taken as counts, not as an edge")
            return 0 if counts == [rows] else self.edges.count(line, str(counts[0]), "vertices")
        konect = re.fullmatch(r"% *(\d{1,30}) +(\d+) +\2", "".join(self.table.comments[1:2]))
        if not konect or self.konect in (None, "bip"):
            return 0
        if int(konect[1]) > rows:
            raise self.source.error(2, f"{konect[1]} edges declared, {rows} found")
        return self.edges.count(2, konect[2], "vertices")


def _may_be_counts(first: list[str], rest: int, named: list[str]) -> bool:
    """Whether the first row is `VERTICES EDGES`, or `VERTICES VERTICES EDGES`, of the others."""
    counts = [whole(cell) for cell in first if cell]
    if None in counts or len(counts) > 3 or counts[-1:] != [rest] or len(set(counts[:-1])) != 1:
        return False
    size, values = counts[0] or 0, [whole(name) for name in named[2:]]
    return len(values) <= size and all(value is None or value <= size for value in values)


def _lines(lines: list[int]) -> str:
    more = f" and {counted(len(lines) - 5, 'other')}" * (len(lines) > 5)
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}{more}"
