"""Edge lists: plain, SNAP, KONECT, NetworkX's, and CSV or TSV with a header."""

import itertools
import re
from collections.abc import Iterator, Sequence

from ..problems.graph import Graph
from .builder import Builder, Numbered, quoted
from .cells import Row, Table
from .headers import Columns, columns_named, with_ends
from .naming import numbered, set_ends
from .numbers import MISSING, looks_numeric, read_numbers
from .source import Source

_HEAD = 50
_BATCH = 2048
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_ATTRIBUTE = re.compile(r"""["']weight["']: *(?:np\.\w+\()?([^,})]+)""")


def read(source: Source) -> list[Graph]:
    return [read_table(Table(source))]


def read_table(table: Table) -> Graph:
    source, edges = table.source, Builder(table.source)
    columns, header, rows = _past_header(table, edges.notes)
    konect = re.match(r"% *(sym|asym|bip)\b", table.comments[0]) if table.comments else None
    two_mode = bool(konect) and table.comments[0].lstrip("% ").startswith("bip")

    ends: list[str] = []
    cells: list[str] = []
    kinds: set[str] = set()
    most = len(header)
    if header:  # files that were joined repeat it
        rows = (row for row in rows if row[1] != header)
    while batch := list(itertools.islice(rows, _BATCH)):
        lines, table_rows = zip(*batch, strict=True)
        most = most or len(table_rows[0]) + (len(table_rows[0]) == 2)
        found = dict(enumerate(itertools.zip_longest(*table_rows, fillvalue="")))
        blank = ("",) * len(batch)
        us, vs = found.get(columns.source, blank), found.get(columns.target, blank)
        if not (all(us) and all(vs)) or any(any(found[k]) for k in range(most, len(found))):
            _refuse(source, batch, columns, most)
        if two_mode:
            us, vs = tuple(f"a{u}" for u in us), tuple(f"b{v}" for v in vs)
        ends += itertools.chain(*zip(us, vs, strict=True))
        edges.lines.extend(lines)
        cells += blank if columns.weight is None else found.get(columns.weight, blank)
        if columns.kind is not None:
            kinds.update(map(str.lower, found.get(columns.kind, blank)))
    if not ends:
        raise source.error(None, "there are no edges in it")
    if not header and most > 3:
        edges.notes.append("only the first three columns were read")
    if two_mode:
        edges.notes.append("the two sides have separate ids, so they are named a1, b1 and so on")

    named, places = numbered(ends)
    del ends
    _weigh(table, edges, cells, columns, bool(header))
    names, numbers = _in_order(
        edges, named, _declared(table, edges) if konect and not two_mode else 0
    )
    set_ends(edges, places, numbers)
    remarks = " ".join(table.comments)
    directed = None
    if konect:
        directed = konect[1] == "asym"
    elif kinds == {"undirected"} or re.search(
        r"^\W*undirected\b|graph is undirected|# undirected", remarks
    ):
        directed = False
    elif kinds == {"directed"} or re.search(r"(^\W*|# )directed\b", remarks):
        directed = True
    return edges.graph(names, directed)


def _refuse(source: Source, batch: list[Row], columns: Columns, most: int) -> None:
    """Raise the error of the first bad row."""
    for line, row in batch:
        if not all(k < len(row) and row[k] for k in (columns.source, columns.target)):
            found = quoted(" ".join(row).strip())
            raise source.error(line, f"an edge needs two vertices, found {found}")
        if any(row[most:]):
            raise source.error(line, f"found {len(row)} columns, more than in the rows above")


def _past_header(table: Table, notes: list[str]) -> tuple[Columns, list[str], Iterator[Row]]:
    """The columns, the header if there is one, and the rows below it."""
    rows = table.rows()
    head = list(itertools.islice(rows, _HEAD))
    at, columns = _find_header(head)
    if columns is None and table.separator and len(head) > 1 and _is_phrase(head[0][1]):
        notes.append(f"line {head.pop(0)[0]} was taken as a title")
    if columns is None:
        return Columns(), [], itertools.chain(head, rows)
    line, header = head[at]
    if at:
        notes.append(f"what stands above the header in line {line} was taken as a title")
    if columns_named(header) is None:
        notes.append(f"line {line} was taken as a header")
    if table.separator is None and head[at + 1 :] and len(head[at + 1][1]) == len(header) + 1:
        # R writes row names, and no header above them.
        header = ["", *header]
        columns = columns_named(header) or with_ends(header, 1, 2)
    return columns, header, itertools.chain(head[at + 1 :], rows)


def _is_phrase(row: list[str]) -> bool:
    """A title with no header below it is known by its lone cell, which has several words."""
    return " " in row[0] and not any(row[1:])


def _find_header(head: list[Row]) -> tuple[int, Columns | None]:
    """Which of the first rows is the header, if any is, and what it says."""
    for at, (line, row) in enumerate(head[:6]):
        below = [cells for _, cells in head[at + 1 :]]
        if len(row) > 1 and all(map(looks_numeric, row[:2])):
            break
        if columns := _known_header(row, below) or _header_by_contrast(row, below):
            return at, columns
        # Only a title can stand above a header: unlike the rows, or set off by an empty line.
        like_rows = below and len(row) == len(below[-1]) and all(row[:2])
        set_off = at == 0 and below and columns_named(below[0]) and head[1][0] > line + 1
        if like_rows and not set_off:
            break
    return 0, None


def _known_header(row: list[str], below: list[list[str]]) -> Columns | None:
    """`source,target` is a header, unless those are vertices further down."""
    columns = columns_named(row)
    ends = {row[columns.source], row[columns.target]} if columns else set()
    return None if any(ends & set(cells) for cells in below if cells != row) else columns


def _header_by_contrast(row: list[str], below: list[list[str]]) -> Columns | None:
    """A header in unknown words shows as words above columns of numbers."""
    if not below or len(row) != len(below[0]) or columns_named(row) or columns_named(below[0]):
        return None
    shift = int(row[0] == "" and len(row) > 2)  # a data frame's index has no heading
    if sum(map(bool, row)) < max(2, *(sum(map(bool, cells)) - shift for cells in below)):
        return None

    def stands_out(k: int) -> bool:
        word = k < len(row) and not looks_numeric(row[k]) and row[k].lower() not in MISSING
        return word and all(len(cells) > k and looks_numeric(cells[k]) for cells in below)

    ends = {cell for cells in below for cell in cells[shift : shift + 2]}
    if all(map(looks_numeric, ends)) and not all(map(_INTEGER.fullmatch, ends)) and len(row) > 3:
        return None  # these are a matrix's weights
    if stands_out(shift + 2) or (stands_out(shift) and stands_out(shift + 1)):
        return with_ends(row, shift, shift + 1)
    return None


def _weigh(table: Table, edges: Builder, cells: list[str], columns: Columns, headed: bool) -> None:
    if cells[0].startswith("{"):
        cells = [match[1] if (match := _ATTRIBUTE.search(cell)) else "" for cell in cells]
    if not any(cells):
        return
    if not columns.named_weight and not any(map(looks_numeric, cells)):
        if not headed and table.separator is None:
            raise table.source.error(
                edges.lines[next(k for k, cell in enumerate(cells) if cell)],
                "expected an edge, 'U V' or 'U V WEIGHT'; put quotes round a name with spaces",
            )
        edges.notes.append("the third column holds no numbers, and was ignored")
        return
    numbers = read_numbers(table.source, cells, edges.lines, table.separator)
    edges.weights = [1 if number is None else number for number in numbers]
    edges.weighted = True
    if missing := numbers.count(None):
        edges.notes.append(f"the weight is missing on {missing} of the edges, and taken as 1")


def _declared(table: Table, edges: Builder) -> int:
    """KONECT's second line counts the edges and the vertices."""
    counts = re.fullmatch(r"% *(\d{1,30}) +(\d+) +\2", "".join(table.comments[1:2]))
    if counts and int(counts[1]) > len(edges.lines):
        raise table.source.error(2, f"{counts[1]} edges declared, {len(edges.lines)} found")
    return edges.count(2, counts[2], "vertices") if counts else 0


def _in_order(
    edges: Builder, names: list[str], declared: int
) -> tuple[Sequence[str], Sequence[int]]:
    """The vertices, in numeric order if all are integers, and the place of each of `names`."""
    if not all(map(_INTEGER.fullmatch, names)):
        _note_twins(edges, names)
        return names, range(len(names))
    values = [int(name) for name in names]
    if declared and min(values) >= 1 and max(values) <= declared:
        return Numbered(1, declared), [value - 1 for value in values]
    order = sorted(range(len(names)), key=values.__getitem__)
    return [names[k] for k in order], sorted(range(len(order)), key=order.__getitem__)


def _note_twins(edges: Builder, names: list[str]) -> None:
    """`Bonn` and `BONN` may be a slip of the hand."""
    spelt: dict[str, str] = {}
    for name in names:
        if (twin := spelt.setdefault(name.casefold(), name)) != name:
            edges.notes.append(f"{quoted(twin)} and {quoted(name)} are different vertices")
            return
