"""Where the first search finds a vertex's neighbours: in a row of the matrix, or in a list."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data

from ...parts import first_one, first_one_index, named
from .tables import NO_EDGE, Palm


class Neighbours:
    """Offers the neighbours of the vertex in hand: first those that are visited, then the others.

    The search calls the methods in its states. Within `ready`, `any` says whether there is one
    more, and `vertex` which. The search's root has every vertex as its neighbour.
    """

    any: Value
    vertex: Value

    def __init__(self, m: Module, palm: Palm) -> None:
        self._m, self._palm = m, palm
        self._visited = Signal(palm.size, name="visited", reset_less=True)

    def ready(self) -> AbstractContextManager[Any]:
        return nullcontext()

    def begin(self) -> None:
        """Nothing is visited, and the root is in hand."""
        raise NotImplementedError

    def descend(self, height: Value) -> None:
        """The search leaves the vertex at `height` for `vertex`; `enter` is a cycle later."""
        raise NotImplementedError

    def enter(self) -> None:
        raise NotImplementedError

    def pass_over(self) -> None:
        """Done with a visited `vertex`."""
        raise NotImplementedError

    def turn_to_children(self, height: Value) -> None:
        raise NotImplementedError

    def ascend(self, vertex: Value, height: Value) -> None:
        """The search is back at `vertex`; `resume` is a cycle later."""
        raise NotImplementedError

    def resume(self, height: Value) -> None:
        raise NotImplementedError


class Rows(Neighbours):
    """A priority encoder picks from a row, so a missing edge takes no time."""

    def __init__(self, m: Module, palm: Palm) -> None:
        super().__init__(m, palm)
        self.rows = palm.table("rows", palm.size, palm.size)
        self._pending = Signal(palm.size, name="pending", reset_less=True)
        self.any, self.vertex = first_one_index(m, self._pending)
        self._bit = first_one(m, self._pending)

    def begin(self) -> None:
        self._m.d.sync += [self._visited.eq(0), self._pending.eq(-1)]

    def descend(self, height: Value) -> None:
        self.rows.read(self.vertex)
        self._m.d.sync += self._visited.eq(self._visited | self._bit)

    def enter(self) -> None:
        self._m.d.sync += self._pending.eq(self.rows.data & self._visited)

    def pass_over(self) -> None:
        self._m.d.sync += self._pending.eq(self._pending & ~self._bit)

    def turn_to_children(self, height: Value) -> None:
        row = Mux(height == 0, -1, self.rows.data)
        self._m.d.sync += self._pending.eq(row & ~self._visited)

    def ascend(self, vertex: Value, height: Value) -> None:
        with self._m.If(height != 0):
            self.rows.read(vertex)

    def resume(self, height: Value) -> None:
        self.turn_to_children(height)


class Lists(Neighbours):
    """Linked lists of *arcs*, two for each edge. Arcs 1 to n are the root's list."""

    #: For each arc: it is looked at once for a visited vertex, and once for another.
    ARC_CYCLES = 2

    def __init__(self, m: Module, palm: Palm) -> None:
        super().__init__(m, palm)
        self.arc = range(1 + palm.size + 2 * palm.most_edges)
        layout = data.StructLayout({"target": range(palm.size), "next": self.arc})
        self.arcs = palm.table("arcs", layout, len(self.arc))
        self.heads = palm.table("heads", self.arc, palm.size)
        #: Where each vertex of the search's path goes on in its list.
        self._places = palm.table("places", self.arc, palm.size + 1)
        self.any, self.vertex = Signal(name="has_arc"), self.arcs.data.target
        self._wants_visited = Signal(name="wants_visited")
        is_visited = self._visited.bit_select(self.vertex, 1)
        self._skips = named(m, self.any & (is_visited != self._wants_visited), "skips")

    def _go_to(self, arc: Any) -> None:
        self.arcs.read(arc)
        self._m.d.sync += self.any.eq(arc != NO_EDGE)

    def ready(self) -> AbstractContextManager[Any]:
        with self._m.If(self._skips):
            self.pass_over()
        return self._m.Else()

    def begin(self) -> None:
        self._m.d.sync += [self._visited.eq(0), self._wants_visited.eq(0)]
        self._go_to(1)

    def descend(self, height: Value) -> None:
        self.heads.read(self.vertex)
        self._places.write(height, self.arcs.data.next)
        self._m.d.sync += self._visited.eq(self._visited | 1 << self.vertex)

    def enter(self) -> None:
        self._go_to(self.heads.data)
        self._m.d.sync += self._wants_visited.eq(1)

    def pass_over(self) -> None:
        self._go_to(self.arcs.data.next)

    def turn_to_children(self, height: Value) -> None:
        self._go_to(self.heads.data)
        self._m.d.sync += self._wants_visited.eq(0)

    def ascend(self, vertex: Value, height: Value) -> None:
        self._places.read(height)

    def resume(self, height: Value) -> None:
        self._go_to(self._places.data)
