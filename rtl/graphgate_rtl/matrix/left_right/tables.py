"""The memories that the test's three passes share."""

from typing import Any

from amaranth import Module, Signal
from amaranth.hdl import ShapeLike, ValueLike
from amaranth.lib import data, memory

from ...stream import NO_COLLISIONS

#: The edge that ends a list.
NO_EDGE = 0


class Table:
    """A block RAM for a state machine. `data` follows `read` by a cycle, and holds until the next.

    A word must not be read in the cycle in which it is written.
    """

    def __init__(self, m: Module, name: str, shape: ShapeLike, depth: int) -> None:
        words = memory.Memory(shape=shape, depth=depth, init=[], attrs=NO_COLLISIONS)
        m.submodules[name] = words
        self._m, self._reader, self._writer = m, words.read_port(), words.write_port()
        m.d.comb += self._reader.en.eq(0)
        self.data: Any = self._reader.data

    def read(self, address: ValueLike) -> None:
        self._m.d.comb += [self._reader.en.eq(1), self._reader.addr.eq(address)]

    def write(self, address: ValueLike, word: Any) -> None:
        port = self._writer
        self._m.d.comb += [port.en.eq(1), port.addr.eq(address), port.data.eq(word)]


class Palm:
    """A graph, oriented by a depth-first search into tree edges and back edges.

    One more vertex, `root`, is the parent of every component's root, so that the forest is one
    tree. A vertex's *height* is its distance from there. An edge's *lowpoint* is the least height
    that it, or a back edge beyond it, returns to; or its source's height, if none goes lower.
    """

    def __init__(self, m: Module, size: int) -> None:
        self.size = self.root = size
        self.most_edges = most_edges(size)
        self.vertex = self.height = range(size + 1)
        #: Edges are numbered from 1: one to each vertex from its parent, and the back edges.
        #: The last number is one too many.
        self.edge = range(2 + size + self.most_edges)
        record = data.StructLayout(
            {"source": self.vertex, "target": self.vertex, "is_tree": 1, "low": self.height}
        )
        self.rows = Table(m, "rows", size, size)
        self.edges = Table(m, "edges", record, len(self.edge))
        #: The next edge in a list: at first a bucket's, and then a vertex's.
        self.links = Table(m, "links", self.edge, len(self.edge))
        #: For each lowpoint, two lists of edges. A chordal edge also returns to a second height.
        heads = data.StructLayout({"plain": self.edge, "chordal": self.edge})
        self.buckets = Table(m, "buckets", heads, size)
        #: The head of each vertex's list of edges.
        self.first = Table(m, "first", self.edge, size + 1)
        #: The verdict; it is read in the state "answer".
        self.planar = Signal()

    def decide(self, m: Module, planar: bool) -> None:
        m.d.sync += self.planar.eq(planar)
        m.next = "answer"


def most_edges(size: int) -> int:
    """Euler's bound for a planar graph."""
    return max(1, 3 * size - 6)
