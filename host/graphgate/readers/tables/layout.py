"""What stands above an edge list's rows, and which columns hold the ends."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..builder import quoted
from ..headers import Ends, clearly_named, columns_named, lettered, pointer_named
from ..naming import whole
from ..numbers import MISSING, looks_numeric
from ..source import Source
from ..weights import USUAL, listing, plain_name
from .cells import Row, Table

_HEAD = 50
_ARROWS = {"->": True, "-->": True, "=>": True, "→": True, "--": False, "<->": False}
_BETWEEN = {**_ARROWS, "-": None, "pp": None, "pd": None}
_INDEX = re.compile(
    r"|#|id|index|idx|no\.?|nr\.?|(?:edge|link|row)[\W_]?(?:id|no|index)?|unnamed: 0"
)


@dataclass
class Layout:
    ends: Ends = (0, 1)
    #: Empty where there is none.
    header: list[str] = field(default_factory=list)
    #: The weights' column, where the user or its place settles it.
    weight: int | None = None
    directed: bool | None = None
    #: The numbers in a first line of counts, and that line.
    counts: list[int] = field(default_factory=list)
    counts_line: int = 0


def find_layout(table: Table, notes: list[str], counted: bool) -> tuple[Layout, Iterator[Row]]:
    """The layout, and the rows that are edges. With `counted`, the first line holds counts."""
    source, rows = table.source, table.rows()
    head = list(itertools.islice(rows, _HEAD))
    layout = Layout()
    _take_counts(source, layout, head, counted)
    names = [name for name in (*source.columns, source.weight) if name and not _is_place(name)]
    guesses: list[str] = []
    at, ends = _header_with(names, head) or _find_header(head, guesses)
    if ends:
        line, layout.header = head[at]
        del head[: at + 1]
        if at:
            notes.append(f"what stands above the header in line {line} was taken as a title")
        if head and len(head[0][1]) == len(layout.header) + 1 and _has_row_names(table, head):
            layout.header, ends = ["", *layout.header], (ends[0] + 1, ends[1] + 1)
    elif commented := commented_header(table, head, names):
        line, layout.header = commented
        ends = columns_named(layout.header) or (0, 1)
        table.header_line = line
        if ends != (0, 1):
            guesses.append(f"the comment in line {line} was taken as the header")
    else:
        if table.separator and len(head) > 1 and _is_phrase(head[0][1]):
            notes.append(f"line {head.pop(0)[0]} was taken as a title")
        ends = _without_header(layout, [cells for _, cells in head], guesses)
    layout.ends = ends

    if source.columns:
        source.obeyed.add("columns")
        layout.ends = (
            _place(source, layout, head, source.columns[0]),
            _place(source, layout, head, source.columns[1]),
        )
        if layout.ends[0] == layout.ends[1]:
            raise source.error(None, "--columns names one column for both ends")
        guesses = [f"line {line} was taken as a header"] if layout.header and not names else []
    notes += guesses
    has_dictionary = bool(head) and head[0][1][-1].startswith("{")
    if source.weight is not None and (_is_place(source.weight) or not has_dictionary):
        layout.weight = _place(source, layout, head, source.weight)
        if layout.weight in layout.ends:
            raise source.error(None, f"the column {quoted(source.weight)} is an end, not a weight")
    elif not layout.header:
        layout.weight = max(layout.ends) + 1
    return layout, itertools.chain(head, rows)


def _is_place(name: str) -> bool:
    return bool(re.fullmatch(r"[1-9][0-9]{0,8}", name))


def _place(source: Source, layout: Layout, head: list[Row], name: str) -> int:
    """The column that the user named."""
    if _is_place(name):
        width = max([len(layout.header), *(len(cells) for _, cells in head)])
        if int(name) > width:
            raise source.error(None, f"there is no column {name}; the table has {width}")
        return int(name) - 1
    if name in layout.header:
        return layout.header.index(name)
    for k, heading in enumerate(layout.header):
        if heading.casefold() == name.casefold():
            return k
    known = f"the header has {listing(layout.header)}"
    advice = known if layout.header else "no header has that name; places count from 1"
    raise source.error(None, f"there is no column {quoted(name)}: {advice}")


def _take_counts(source: Source, layout: Layout, head: list[Row], counted: bool) -> None:
    """A first line of counts shows by being narrower than the edges, or as `N N M` above pairs."""

    def counts(at: int) -> list[int]:
        cells = [cell for cell in head[at][1] if cell] if at < len(head) else []
        plain = len(cells) <= 3 and all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells)
        return list(map(int, cells)) if plain else []

    first, lines = counts(0), 1
    if len(first) == 1 and len(counts(1)) == 1:
        first, lines = first + counts(1), 2
    if counted and not first:
        raise source.error(head[0][0] if head else None, "expected the counts 'VERTICES EDGES'")
    widths = {sum(map(bool, cells)) for _, cells in head[lines:]}
    narrower = bool(widths) and min(widths) > max(1, len(first) // lines)
    square = len(first) == 3 and first[0] == first[1] and widths == {2}
    if not first or not (counted or narrower or square):
        return
    # An edge that lacks its weight is narrower too, so the number of edges has to agree.
    if not counted and len(first) > 1 and lines == 1:
        rows = sum(1 for _ in Table(source).rows())
        if first[-1] != rows - 1 or len({c for _, row in head[1:] for c in row[:2]}) > first[0]:
            return
    layout.counts, layout.counts_line = first, head[0][0]
    del head[:lines]


def _has_row_names(table: Table, head: list[Row]) -> bool:
    """R writes row names, and no heading above them."""
    if table.separator is None:
        return True
    return all(cells[-1] for _, cells in head) and len({row[0] for _, row in head}) == len(head)


def _is_phrase(row: list[str]) -> bool:
    """A title with no header below it is known by its lone cell, which has several words."""
    return " " in row[0] and not any(row[1:])


def _holds(cells: list[str], names: list[str]) -> bool:
    return bool(names) and {name.casefold() for name in names} <= {c.casefold() for c in cells}


def _header_with(names: list[str], head: list[Row]) -> tuple[int, Ends] | None:
    """The row with the headings that the user named."""
    for at, (_, row) in enumerate(head[:6]):
        if _holds(row, names):
            below = [cells for _, cells in head[at + 1 :]]
            return at, columns_named(row) or pointer_named(row, below) or _first_two(row, below)
    return None


def commented_header(table: Table, head: list[Row], names: list[str] | None = None) -> Row | None:
    """The comment above the rows that has a heading for each column."""
    if not head or columns_named(head[0][1]):
        return None
    for line, text in reversed(table.preamble):
        text = re.sub(r"(?i)^(?:columns?|fields?|format)\s*:", "", text.strip().lstrip("#%/ \t"))
        for words in (text.split(table.separator), re.split(r"[\s,;|]+", text.strip())):
            cells = [word.strip(' "<>') for word in words]
            if len(cells) != len(head[0][1]) or any(map(looks_numeric, cells)):
                continue
            if columns_named(cells) or _holds(cells, names or []):
                return line, cells
    return None


def _find_header(head: list[Row], notes: list[str]) -> tuple[int, Ends | None]:
    """Which of the first rows is the header, if any is, and where it puts the ends."""
    for at, (line, row) in enumerate(head[:6]):
        below = [cells for _, cells in head[at + 1 :] if cells != row]
        if columns_named(row) and (ends := _known_header(line, row, below, notes)):
            return at, ends
        if not columns_named(row) and (ends := _guessed_header(row, below)):
            taken = f", with the ends in {quoted(row[ends[0]])} and {quoted(row[ends[1]])}"
            which = f"{taken}; --columns chooses" * (ends != (0, 1) or len(row) > 2)
            notes.append(f"line {line} was taken as a header{which}")
            return at, ends
        if len(row) > 1 and all(map(looks_numeric, row[:2])):
            break
        # Only a title can stand above a header: unlike the rows, or set off by an empty line.
        like_rows = below and len(row) == len(below[-1]) and all(row[:2])
        set_off = at == 0 and below and columns_named(below[0]) and head[1][0] > line + 1
        if like_rows and not set_off:
            break
    return 0, None


def _column(below: list[list[str]], k: int) -> list[str]:
    return [cells[k] for cells in below if k < len(cells) and cells[k].lower() not in MISSING]


def _stands_out(row: list[str], below: list[list[str]], k: int, share: float = 1) -> bool:
    """Whether column k has a word above numbers, which make up `share` of it at least."""
    if k >= len(row) or looks_numeric(row[k]) or row[k].lower() in MISSING:
        return False
    cells = _column(below, k)
    return bool(cells) and sum(map(looks_numeric, cells)) >= share * len(cells)


def _known_header(
    line: int, row: list[str], below: list[list[str]], notes: list[str]
) -> Ends | None:
    """`source,target` is a header, unless those seem to be vertices further down."""
    ends = columns_named(row)
    if not ends or any(_stands_out(row, below, k) for k in range(len(row))):
        return ends
    cells = {cell for k in ends for cell in _column(below, k)}
    stems = {cell.rstrip("0123456789") for cell in cells if cell[-1].isdigit()}
    recurring = sum(
        row[k] in cells or (row[k][-1].isdigit() and row[k].rstrip("0123456789") in stems)
        for k in ends
    )
    clear = clearly_named(row) is not None
    if any(map(looks_numeric, row[2:])) and ends == (0, 1) and (recurring or not clear):
        return None  # it has a weight
    if recurring > clear:
        notes.append(may_be_header(line, [row[k] for k in ends]))
        return None
    if recurring or not clear:
        notes.append(f"line {line} was taken as a header")
    return ends


def may_be_header(line: int, names: list[str]) -> str:
    flag = quoted(",".join(names))
    return f"line {line} was read as an edge; if it is a header, say so with --columns {flag}"


def _guessed_header(row: list[str], below: list[list[str]]) -> Ends | None:
    """A header in other words shows by standing above numbers, or as one that programs write."""
    if not below or columns_named(below[0]) or len(below[0]) - len(row) not in (0, 1):
        return None
    if len(below[0]) > len(row):  # R's row names
        numbered = [cells[0] for cells in below] == [str(k + 1) for k in range(len(below))]
        wordy = len(row) > 1 and not any(map(looks_numeric, row))
        return (0, 1) if numbered and wordy and all(row) else None
    if ends := pointer_named(row, below):
        return ends
    ends = _first_two(row, below)
    shift = ends[0]
    if sum(map(bool, row)) < max(2, *(sum(map(bool, cells)) - shift for cells in below)):
        return None
    cells = [cell for k in ends for cell in _column(below, k)]
    numeric = all(map(looks_numeric, cells))
    if numeric and None in map(whole, cells) and len(row) > 3:
        return None  # these are a matrix's weights
    if shift and not row[0]:
        return ends
    if row[:3] == list("012")[: len(row)] and not any(map(looks_numeric, cells)):
        return ends  # pandas numbers the columns
    if found := lettered(row):
        alike = {re.sub(r"\d+", "", row[k]) for k in found}
        others = [cell for k in found for cell in _column(below, k)]
        if not any(re.sub(r"\d+", "", c) in alike or (len(c) == 1 and c.isalpha()) for c in others):
            return found
    if all(_stands_out(row, below, k) for k in ends) or (shift and _stands_out(row, below, 0)):
        return ends
    rest = range(shift + 2, len(row))
    return ends if any(_stands_out(row, below, k, 0.6) for k in rest) else None


def _first_two(row: list[str], below: list[list[str]]) -> Ends:
    """The first two columns, past any that only number the rows."""
    k = 0
    while len(row) - k > 2 and k < 3 and _INDEX.fullmatch(row[k].lower()):
        ids, us, vs = (_column(below, at) for at in range(k, k + 3))
        alike = (None in map(whole, us)) == (None in map(whole, vs))
        # In `id,friend,cost` the id is a vertex's.
        weighs = plain_name(row[k + 2]) in USUAL
        if row[k] and (len(set(ids)) < len(ids) or weighs or not alike):
            break
        k += 1
    return k, k + 1


def _without_header(layout: Layout, rows: list[list[str]], notes: list[str]) -> Ends:
    if not rows or min(map(len, rows)) < 3:
        return 0, 1
    first, second, third = ([cells[k] for cells in rows] for k in range(3))
    if set(second) <= set(_BETWEEN) and len({_BETWEEN[cell] for cell in second}) == 1:
        layout.directed = _BETWEEN[second[0]]
        notes += [f"{quoted(second[0])} was taken to stand between the ends"] * (
            second[0] not in _ARROWS
        )
        return 0, 2
    if len(set(second)) == 1 and not looks_numeric(second[0]) and set(first) & set(third):
        notes.append(
            f"{quoted(second[0])} was read as a vertex; if it is a relation, use --columns 1,3"
        )
    counting = any(first == [str(k + start) for k in range(len(rows))] for start in (0, 1))
    if counting and set(second) & set(third) and not any(map(looks_numeric, second + third)):
        notes.append("the first column was taken to number the rows; --columns chooses")
        return 1, 2
    return 0, 1
