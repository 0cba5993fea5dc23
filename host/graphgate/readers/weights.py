"""Which of the edges' columns or attributes is the weight."""

import itertools
import math
import numbers
import re
from array import array
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from ..support.errors import InputError
from .builder import Builder, plain_number, quoted
from .graph import Weight
from .numbers import MISSING, looks_numeric

#: Tables and GraphML take the only one of these among several numeric attributes, with a note.
USUAL = ("weight", "weights", "w", "value", "cost", "distance", "dist", "length", "gewicht")
#: Numbers that say which edge this is, and not how heavy.
IDENTIFIER = re.compile(
    r"|#|(?:.*[\W_])?(?:id|key|index|idx)|(?:osm|su|edge|row|e|f)id|edge|row|no\.?|nr\.?|timeset"
    r"|unnamed: \d+",
    re.IGNORECASE,
)
_LAST_RESORT = ("label", "type")
_SAMPLE = 1000

Numbers = Callable[[list[Any], Sequence[int]], list[Weight | None]]


def plain_name(name: str) -> str:
    """`Length (km)` is `length`."""
    return re.split(r"[(\[]", name.lower(), maxsplit=1)[0].strip()


class Attributes:
    """The values that edges have under each name, as text or as Python's objects."""

    def __init__(self, defaults: dict[str, str] | None = None) -> None:
        self._given: dict[str, tuple[array[int], list[Any]]] = {}
        self._defaults = {} if defaults is None else defaults

    def _column(self, name: str) -> tuple["array[int]", list[Any]]:
        return self._given.get(name) or self._given.setdefault(name, (array("I"), []))

    def set(self, name: str, edge: int, value: Any) -> None:
        edges, values = self._column(name)
        edges.append(edge)
        values.append(value)

    def extend(self, name: str, first: int, cells: Sequence[Any]) -> None:
        """The values of consecutive edges."""
        edges, values = self._column(name)
        edges.extend(range(first, first + len(cells)))
        values += cells

    def merge(self, other: str, name: str) -> None:
        """Where both are used, let `other` stand in on the edges that lack `name`."""
        if other in self._given and name in self._given:
            (edges, values), (more, theirs) = self._given[other], self._given[name]
            self._given[name] = edges + more, values + theirs

    def weigh(
        self,
        edges: Builder,
        usual: Collection[str] = (),
        *,
        named: str | None = None,
        read: Numbers | None = None,
        which: Callable[[int], str] = lambda edge: "",
    ) -> None:
        """Give `edges` their weights, or the reason why they can have none.

        `named` is the attribute, where the caller knows it. `read` turns its values, which stand
        in the given lines, into numbers. `which` words an edge that has no line.
        """
        edges.source.obeyed.add("weight")
        count = len(edges.lines)
        if named is None and count:
            named = self._choose(edges, usual)
        if named is None:
            return
        places, given = self._column(named)
        values = given
        if places != array("I", range(count)):
            values = [self._defaults.get(named, "")] * count
            for edge, value in zip(places, given, strict=True):
                values[edge] = value
        self._given.clear()
        try:
            found = read(values, edges.lines) if read else _numbers(edges, values, which)
        except InputError as error:
            edges.spoil(error)
            return
        if (missing := found.count(None)) == count:
            return
        if missing:
            note = f"the weight is missing on {missing} of the edges, and taken as 1"
            edges.weight_notes.append(note)
            found = [1 if number is None else number for number in found]
        edges.weights, edges.weighted = found, True  # type: ignore[assignment]

    def _sample(self, name: str) -> list[Any]:
        default = [self._defaults[name]] if name in self._defaults else []
        values = itertools.chain(self._given[name][1] if name in self._given else (), default)
        return list(itertools.islice(filter(_is_given, values), _SAMPLE))

    def _choose(self, edges: Builder, usual: Collection[str]) -> str | None:
        source, names = edges.source, list(dict.fromkeys([*self._given, *self._defaults]))
        if (wanted := source.weight) is not None:
            for name in [wanted] * (wanted in names) + names:
                if name.casefold() == wanted.casefold():
                    return name
            known = f"the edges have {listing(names)}" if names else "the edges have none"
            raise source.error(None, f"--weight: there is no attribute {quoted(wanted)}; {known}")
        for name in sorted(names, key=lambda name: name != "weight"):
            if plain_name(name) == "weight" and (self._sample(name) or len(names) == 1):
                return name

        samples = {name: self._sample(name) for name in names if not IDENTIFIER.fullmatch(name)}
        counts = {name: sum(map(_is_number, sample)) for name, sample in samples.items()}
        numeric = [
            name
            for name, count in counts.items()
            if 2 * count > len(samples[name]) and name.lower() not in _LAST_RESORT
        ] or [name for name, count in counts.items() if count]
        likely = [name for name in numeric if plain_name(name) in usual]
        if len(numeric) > 1 and len(likely) != 1:
            several = f"the weights may be any of {listing(numeric)}; choose with --weight"
            edges.weight_fault = str(source.error(None, several))
            return None
        if len(numeric) > 1:
            others = listing(name for name in numeric if name != likely[0])
            note = f"the weights are {quoted(likely[0])}, not {others}; --weight chooses"
            edges.weight_notes.append(note)
            return likely[0]
        if numeric and plain_name(numeric[0]) not in USUAL:
            edges.weight_notes.append(f"the weights are {quoted(numeric[0])}")
        return numeric[0] if numeric else None


def listing(names: Iterable[str]) -> str:
    first = list(itertools.islice(names, 13))
    return ", ".join(map(quoted, first[:12])) + " and more" * (len(first) > 12)


def _is_given(value: Any) -> bool:
    return value.lower() not in MISSING if isinstance(value, str) else value is not None


def _is_number(value: Any) -> bool:
    if isinstance(value, str):
        # A date such as 1.2.2020 is no number, and neither is `true`.
        is_date = value.count(".") > 1 and len(value.rpartition(".")[2]) in (2, 4)
        return looks_numeric(value) and value.lower() not in ("true", "false") and not is_date
    return isinstance(value, numbers.Number) and not isinstance(value, bool)


def _numbers(edges: Builder, values: list[Any], which: Callable[[int], str]) -> list[Weight | None]:
    found: list[Weight | None] = []
    try:
        for value in values:
            if isinstance(value, str):
                found.append(plain_number(value) if value else None)
            elif value is None:
                found.append(None)
            elif type(value) is not float and isinstance(value, numbers.Integral):
                found.append(int(value))
            elif math.isnan(value):
                raise ValueError(value)
            else:
                found.append(float(value))
    except (ValueError, TypeError, OverflowError):
        bad = f"the weight {quoted(str(value))}{which(len(found))} is not a number"
        raise edges.source.error(edges.lines[len(found)], bad) from None
    return found
