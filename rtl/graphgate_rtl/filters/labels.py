"""A label register for each vertex, under a tree whose nodes merge labels in parallel."""

from dataclasses import dataclass
from typing import Any

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..params import bits_for_index
from ..parts import delay, named

_EVERY = 3  # the tree has registers, both ways, at the heights that are multiples of this
_FAST_LEVELS = 3  # the top three levels have only 7 nodes, and do 7/8 of the merging
_LABEL_DELAY = 1  # a vertex's own register
_NODE_DELAY = 2  # a node registers the labels that it fetched, and then their merge

Merge = tuple[Value, Value]  # the label that goes, and the label that replaces it


def _stages_below(height: int) -> int:
    """The registers between a node and its vertices, each way."""
    return (height - 1) // _EVERY


def _round_trip(height: int) -> int:
    """From a node's merge, down to the labels, and until the node can fetch the new ones."""
    return _stages_below(height) + _LABEL_DELAY + _stages_below(height)


@dataclass(frozen=True)
class Pace:
    """The cycles from a merge to the next of its level, and to the first of any other."""

    spacing: int
    settling: int


class LabelTree(wiring.Component):
    """Vertex v starts with the label v. A node of height h spans 2^h vertices.

    In a cycle in which `height` is h, each node of height h that has one of `picks` in each of its
    halves merges the labels of those two, to the smaller. A half may not have two picks, the
    heights must come in rising order, and `pace` says how closely merges may follow each other.
    With a single pick, `label` is that vertex's, `read_delay` cycles later. `restart` gives every
    vertex its own label again; it is needed after a reset too.
    """

    def __init__(self, size: int) -> None:
        self.size, self.top = size, bits_for_index(size)
        self.read_delay = self.top // _EVERY
        super().__init__(
            {
                "picks": In(size),
                "height": In(range(self.top + 1)),
                "restart": In(1),
                "label": Out(self.top),
            }
        )

    def _catch_up(self, height: int) -> int:
        """The stages in which a fast node brings two fetched labels up to date."""
        return _round_trip(height) if height > self.top - _FAST_LEVELS else 0

    def pace(self, height: int) -> Pace:
        loop = _round_trip(height) + _NODE_DELAY + self._catch_up(height)
        return Pace(1 if self._catch_up(height) else loop, loop)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        turns = {
            height: delay(m, self.height == height, _stages_below(height), "turn", reset=True)
            for height in range(1, self.top + 1)
        }
        nothing = Const(0, self.top)
        _, label = self._subtree(m, 0, self.top, (nothing, nothing), turns)
        m.d.comb += self.label.eq(label)
        return m

    def _subtree(
        self, m: Module, base: int, height: int, above: Merge, turns: dict[int, Value]
    ) -> tuple[Value, Value]:
        """Whether a vertex here is picked, and its label. Merging 0 into 0 stands for no merge."""
        if height == 0:
            return self.picks[base], Mux(self.picks[base], self._label(m, base, above), 0)

        registered = height % _EVERY == 0
        if registered and height < self.top:
            above = _pair(m, above, "down", registered=True)
        middle = base + (1 << height - 1)
        if middle >= self.size:
            picked, label = self._subtree(m, base, height - 1, above, turns)
        else:
            own = (Signal(self.top, reset_less=True), Signal(self.top, reset_less=True))
            below = _pair(m, (above[0] | own[0], above[1] | own[1]), "merge")
            left, right = (self._subtree(m, at, height - 1, below, turns) for at in (base, middle))
            both = turns[height] & left[0] & right[0]
            self._node(m, base, height, both, (left[1], right[1]), own)
            picked, label = left[0] | right[0], left[1] | right[1]
        return _pair(m, (picked, label), "up", registered=registered)

    def _label(self, m: Module, vertex: int, merge: Merge) -> Value:
        """A label only falls, so it needs no more bits than its vertex's name."""
        if vertex == 0:
            return Const(0)
        label = Signal(vertex.bit_length(), init=vertex, name=f"label{vertex}", reset_less=True)
        with m.If(self.restart):
            m.d.sync += label.eq(vertex)
        with m.Elif(label == merge[0]):
            m.d.sync += label.eq(merge[1])
        return label

    def _node(
        self, m: Module, base: int, height: int, both: Value, fetched: Merge, own: Merge
    ) -> None:
        """Until a higher level's turn, the labels under a node differ in `height` bits only."""
        merge = self._merge(m, height, fetched, own) if height > 1 else (Const(1), Const(0))
        due = delay(m, both, self._catch_up(height) + 1, "due", reset=True)
        m.d.sync += [
            register.eq(Mux(due, base | low, 0)) for register, low in zip(own, merge, strict=True)
        ]

    def _merge(self, m: Module, height: int, fetched: Merge, own: Merge) -> Merge:
        """The low bits of the greater and the lesser label. That of the left half, and so the
        lesser, has one bit fewer."""
        ends = _pair(m, (fetched[0][: height - 1], fetched[1][:height]), "end", registered=True)
        if stages := self._catch_up(height):
            # Merges on their way down have not reached the labels just fetched. In each cycle one
            # more is made and two are applied, oldest first.
            past: list[Merge] = [(own[0][:height], own[1][: height - 1])]
            for _ in range(stages):
                past.append(_pair(m, past[-1], "past", registered=True))
            for age in range(stages, 0, -1):
                ends = _pair(m, _renamed(ends, past[age]), "end")
                ends = _pair(m, _renamed(ends, past[age - 1]), "end", registered=True)
            ends = _pair(m, _renamed(ends, past[0]), "end")
        a, b = ends
        ordered = named(m, a < b, "ordered")
        return Mux(ordered, b, a), Mux(ordered, a, b[:-1])


def _pair(m: Module, pair: Merge, name: str, *, registered: bool = False) -> Merge:
    first, second = (named(m, value, name, registered=registered) for value in pair)
    return first, second


def _renamed(ends: Merge, merge: Merge) -> Merge:
    first, second = (Mux(end == merge[0], merge[1], end) for end in ends)
    return first, second
