"""What the readers share: collecting edges, and reading counts, ids and weights."""

from array import array
from collections.abc import Sequence
from typing import Any

from .graph import Graph, Weight
from .source import MAX_VERTICES, Source


def quoted(text: str) -> str:
    """A piece of the file, short enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def plain_number(text: str) -> Weight:
    """An integer stays one, so that it is exact at any size. Raises `ValueError`."""
    number = int(text) if "." not in text and text.lstrip("+-").isdecimal() else float(text)
    if number != number or "_" in text:  # NaN, or Python's own spelling
        raise ValueError(text)
    return number


class Numbered(Sequence[str]):
    """The names `first`, `first + 1` and so on, which take no memory."""

    def __init__(self, first: int, count: int) -> None:
        self._numbers = range(first, first + count)

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        picked = self._numbers[index]
        return [str(n) for n in picked] if isinstance(picked, range) else str(picked)

    def place(self, name: str) -> int | None:
        is_number = name.isascii() and name.isdigit() and len(name) < 20 and name == str(int(name))
        return int(name) - self._numbers.start if is_number and int(name) in self._numbers else None


class _Labelled(Sequence[str]):
    """Numbered vertices of which only a few have labels."""

    def __init__(self, ids: Numbered, labels: dict[int, str]) -> None:
        self._ids, self._labels = ids, labels

    def __len__(self) -> int:
        return len(self._ids)

    def __getitem__(self, index: Any) -> Any:
        v = range(len(self))[index]
        return [self[k] for k in v] if isinstance(v, range) else self._labels.get(v, self._ids[v])


class Builder:
    """Collects one graph's edges."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.sources: list[int] = []
        self.targets: list[int] = []
        self.weights: list[Weight] = []
        self.weighted = False
        self.lines = array("I")
        self.notes: list[str] = []
        self.weight_notes: list[str] = []
        self.weight_fault: str | None = None
        #: The edges that are not arcs, by number, for `mixed_graph`.
        self.undirected = array("I")

    def add(self, line: int, u: int, v: int, weight: Weight | None = None) -> None:
        self.sources.append(u)
        self.targets.append(v)
        self.lines.append(line)
        if weight is None:
            self.weights.append(1)
        else:
            self.weights.append(weight)
            self.weighted = True

    def add_mixed(self, line: int, u: int, v: int, weight: Weight | None, directed: bool) -> None:
        """For formats in which each edge is directed or not; finish with `mixed_graph`."""
        if not directed:
            self.undirected.append(len(self.sources))
        self.add(line, u, v, weight)

    def add_lines(
        self, line: int, us: list[int], vs: list[int], weights: list[Weight] | None, directed: bool
    ) -> None:
        """`add_mixed` for the edges of consecutive lines."""
        if not directed:
            self.undirected.extend(range(len(self.sources), len(self.sources) + len(us)))
        self.sources += us
        self.targets += vs
        self.lines.extend(range(line, line + len(us)))
        self.weights += weights or [1] * len(us)
        self.weighted |= weights is not None

    def count(self, line: int, text: str, what: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 100):
            raise self.source.error(line, f"{quoted(text)} is not a number of {what}")
        if what == "vertices" and int(text) > MAX_VERTICES:
            limit = f"{int(text):,} vertices are declared; the limit is {MAX_VERTICES:,}"
            raise self.source.error(line, limit)
        return int(text)

    def vertex(self, line: int, text: str, low: int, high: int) -> int:
        try:
            number = int(text)
        except ValueError:
            raise self.source.error(line, f"{quoted(text)} is not a vertex number") from None
        if not low <= number <= high:
            raise self.source.error(line, f"vertex {quoted(text)} is not between {low} and {high}")
        return number

    def entry(self, line: int, text: str) -> Weight:
        """A dense matrix's number. It says whether there is an edge, so it always matters."""
        try:
            return plain_number(text)
        except ValueError:
            raise self.source.error(line, f"the weight {quoted(text)} is not a number") from None

    def weight(self, line: int, text: str) -> Weight:
        """A listed edge's weight. A bad one is held against the problems that use weights."""
        try:
            return plain_number(text)
        except ValueError:
            if not self.weight_fault:
                self.spoil(self.source.error(line, f"the weight {quoted(text)} is not a number"))
            return 1

    def spoil(self, error: Exception) -> None:
        self.weight_fault = str(error)
        self.notes.append(f"the weights were not used: {error}")

    def graph(self, names: Sequence[str], directed: bool | None) -> Graph:
        return Graph(
            names,
            self.sources,
            self.targets,
            self.weights if self.weighted and not self.weight_fault else None,
            directed,
            [*self.source.notes, *self.notes],
            self.source.name,
            self.lines,
            self.weight_fault,
            self.weight_notes,
        )

    def mixed_graph(self, names: Sequence[str]) -> Graph:
        """Among arcs, an undirected edge is an arc each way."""
        if len(self.undirected) == len(self.sources):
            return self.graph(names, False)
        weighted = self.weighted
        for k in self.undirected:
            self.add(self.lines[k], self.targets[k], self.sources[k], self.weights[k])
        self.weighted = weighted
        return self.graph(names, True)

    def labels_or(self, ids: Sequence[str], labels: dict[int, str]) -> Sequence[str]:
        """Labels name the vertices only if they tell them apart."""
        if not labels:
            return ids
        self.source.obeyed.add("labels")
        if isinstance(ids, Numbered) and 2 * len(labels) < len(ids):
            labels = {v: label for v, label in labels.items() if label}
            places = map(ids.place, labels.values())
            if len(set(labels.values())) == len(labels) and all(
                v is None or v in labels for v in places
            ):
                return _Labelled(ids, labels)
        else:
            names = [labels.get(v) or name for v, name in enumerate(ids)]
            if len(set(names)) == len(names):
                return names
        self.notes.append("some vertices share a label, so all go by their ids")
        return ids
