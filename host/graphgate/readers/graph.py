"""A graph, as its reader gives it."""

import gc
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..support.errors import InputError

Weight = int | float


@dataclass
class Graph:
    """A graph just as its source gives it, with its loops, repeats and order of edges.

    Edge k runs from `names[sources[k]]` to `names[targets[k]]`.
    """

    names: Sequence[Hashable]
    sources: list[int]
    targets: list[int]
    #: None where the source gives no weights.
    weights: list[Weight] | None = None
    #: None where the source does not say.
    directed: bool | None = None
    notes: list[str] = field(default_factory=list)
    #: The file's name, and the line of each edge, where they are known.
    origin: str = "the graph"
    lines: Sequence[int] | None = None
    #: Why the weights cannot be used, and how they were picked. Both matter only where weights do.
    weight_fault: str | None = None
    weight_notes: list[str] = field(default_factory=list)

    def place(self, edge: int) -> str:
        """Where edge number `edge` stands, for an error message."""
        line = self.lines[edge] if self.lines else 0
        return f"{self.origin}, line {line}" if line else self.origin

    def need_weights(
        self, if_none: str = "the input has no weights, so every edge weighs 1"
    ) -> list[str]:
        """The notes for a problem that uses the weights. Raises `InputError` if it cannot."""
        if self.weight_fault:
            raise InputError(self.weight_fault)
        return self.weight_notes + [if_none] * (self.weights is None and bool(self.sources))


@contextmanager
def no_collecting() -> Iterator[None]:
    """While millions of small objects are made, the garbage collector would take half the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
