"""Numbers as spreadsheets write them: decimal commas, and separators between thousands."""

import re
from collections.abc import Sequence

from .builder import plain_number, quoted
from .graph import Weight
from .source import Source

MISSING = frozenset(("", "na", "n/a", "#n/a", "nan", "null", "none", "-"))

_SPELLINGS = str.maketrans(
    {"\u2212": "-", " ": "", "\xa0": "", "\u202f": "", "'": "", "\u2019": ""}
)
_LOOKS_NUMERIC = re.compile(
    r"[-+\u2212]?(?:[.,]?\d[\d.,'\u2019\s]*(?:e[-+]?\d+)?|inf(?:inity)?)", re.I
)
_TRUTH = {"true": 1, "false": 0}


def looks_numeric(cell: str) -> bool:
    return bool(_LOOKS_NUMERIC.fullmatch(cell)) or cell.lower() in _TRUTH


def _grouped(mark: str, decimal: str) -> re.Pattern[str]:
    return re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{decimal}]\d*)?")


_GROUPED = {".": _grouped(",", "."), ",": _grouped(".", ",")}


def _under(decimal: str, text: str) -> Weight | None:
    """`text` where `decimal` is the decimal mark, or None if it is then no number."""
    group = "," if decimal == "." else "."
    if group in text and not _GROUPED[decimal].fullmatch(text):
        return None
    try:
        return plain_number(text.replace(group, "").replace(",", "."))
    except ValueError:
        return _TRUTH.get(text.lower())


def _plain_numbers(cells: Sequence[str]) -> list[Weight | None] | None:
    """The quick way for plain numbers: those with a point are floats, and the rest are few."""
    if "_" in "".join(cells):
        return None
    try:
        if all(map(str.isdecimal, cells)):
            return list(map(int, cells))
        return [float(cell) if "." in cell else plain_number(cell) for cell in cells]
    except ValueError:
        return None


def read_numbers(
    source: Source, cells: Sequence[str], lines: Sequence[int], separator: str | None
) -> list[Weight | None]:
    """Each cell's number, or None if it is missing. One decimal mark holds for the whole file."""
    if (found := _plain_numbers(cells)) is not None:
        return found
    try:
        return [plain_number(cell) if cell else None for cell in cells]
    except ValueError:
        pass
    texts = {c: c.translate(_SPELLINGS) for c in dict.fromkeys(cells) if c.lower() not in MISSING}
    point, comma = ({cell: _under(mark, text) for cell, text in texts.items()} for mark in ".,")

    def error(cell: str, message: str) -> Exception:
        return source.error(lines[cells.index(cell)], f"the weight {quoted(cell)} {message}")

    for cell in texts:
        if point[cell] is None and comma[cell] is None:
            raise error(cell, "is not a number")
    needs_comma = next((cell for cell in texts if point[cell] is None), None)
    needs_point = next((cell for cell in texts if comma[cell] is None), None)
    if needs_comma and needs_point:
        raise error(needs_comma, f"has a decimal comma, and {quoted(needs_point)} a decimal point")
    unclear = next((cell for cell in texts if "," in cell), None)
    if unclear and not (needs_comma or needs_point) and separator != ";":
        raise error(unclear, "could have a decimal comma or thousands; write it without the comma")
    chosen = comma if needs_comma or (unclear and not needs_point) else point
    twofold = [c for c in texts if None not in (point[c], comma[c]) and point[c] != comma[c]]
    if twofold and unclear:
        example = twofold[0]
        source.notes.append(f"numbers such as {quoted(example)} were read as {chosen[example]}")
    return [chosen.get(cell) for cell in cells]
