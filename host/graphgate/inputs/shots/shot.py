"""One shot, with the model that gives its bits a meaning."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...readers.shots.graph import ErrorGraph


@dataclass
class Shot:
    graph: "ErrorGraph" = field(repr=False)
    #: Bit k is detector k.
    bits: int
    #: The observables that really flipped, if that is known.
    actual: int | None = None
    notes: list[str] = field(default_factory=list)
    #: A core, and the reference model's answer for it, if that was worked out with a whole batch.
    foreseen: tuple[object, int] | None = field(default=None, repr=False, compare=False)

    @property
    def names(self) -> range:
        return range(self.graph.detectors)

    @property
    def vertex_count(self) -> int:
        return self.graph.detectors

    @property
    def edge_count(self) -> int:
        return len(self.graph.weights)

    @property
    def defects(self) -> list[int]:
        """Their ranks."""
        watched = zip(self.graph.watched.tolist(), self.graph.inverted.tolist(), strict=True)
        return [rank for rank, (k, usual) in enumerate(watched) if self.bits >> k & 1 != usual]
