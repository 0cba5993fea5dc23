"""The edge sets that pass from unit to unit."""

from dataclasses import dataclass, replace
from typing import Any

from amaranth import Cat, Const, Signal, Value

from ..params import bits_for_index
from ..parts import union
from ..parts.words import Words


@dataclass(frozen=True)
class EdgeSet:
    """A few slots at each vertex, each with at most one of that vertex's edges (HMS 3.3).

    Lane `s * size + v` of `present`, `other` and `weight` is slot s of vertex v. The set comes from
    the rows of its `leaders`, consecutive vertices, so each edge's smaller endpoint is a leader.
    `flag` says that a witness was seen on the way, such as an odd cycle.
    """

    present: Value
    other: Words
    weight: Words
    leaders: Value
    flag: Value

    @classmethod
    def registers(cls, size: int, slots: int, width: int, name: str) -> "EdgeSet":
        lanes = slots * size
        return cls(
            Signal(lanes, name=f"{name}_present", reset_less=True),
            Words.registers(lanes, bits_for_index(size), f"{name}_other"),
            Words.registers(lanes, width, f"{name}_weight"),
            Signal(size, name=f"{name}_leaders", reset_less=True),
            Signal(name=f"{name}_flag", reset_less=True),
        )

    @property
    def size(self) -> int:
        return len(self.leaders)

    @property
    def slots(self) -> int:
        return len(self.present) // self.size

    def like(self, name: str) -> "EdgeSet":
        """Registers for a set of this shape."""
        return EdgeSet.registers(self.size, self.slots, len(self.weight), name)

    def parts(self) -> list[Value]:
        return [self.present, *self.other.planes, *self.weight.planes, self.leaders, self.flag]

    def eq(self, new: "EdgeSet") -> list[Any]:
        return Words(self.parts()).eq(Words(new.parts()))

    def slot(self, s: int) -> "EdgeSet":
        start, stop = s * self.size, (s + 1) * self.size
        return replace(
            self,
            present=self.present[start:stop],
            other=self.other.lanes(start, stop),
            weight=self.weight.lanes(start, stop),
        )

    def beside(self, later: "EdgeSet") -> "EdgeSet":
        """The union: each vertex has its slots of this set, then those of `later`."""
        return EdgeSet(
            Cat(self.present, later.present),
            Words.side_by_side([self.other, later.other]),
            Words.side_by_side([self.weight, later.weight]),
            self.leaders | later.leaders,
            self.flag | later.flag,
        )

    def only(self, lanes: Value) -> "EdgeSet":
        """With nothing outside the mask `lanes`."""
        other, weight = self.other.only(lanes), self.weight.only(lanes)
        return replace(self, present=self.present & lanes, other=other, weight=weight)

    def padded(self, slots: int) -> "EdgeSet":
        """With empty slots added, to make `slots`."""
        spare = Const(0, (slots - self.slots) * self.size)
        other, weight = (Words([spare] * len(words)) for words in (self.other, self.weight))
        return self.beside(EdgeSet(spare, other, weight, Const(0), Const(0)))

    def at_vertices(self, lanes: Value) -> Value:
        """The mask of the vertices with a slot in the mask `lanes`, which should be a signal."""
        return union(lanes.word_select(s, self.size) for s in range(self.slots))
