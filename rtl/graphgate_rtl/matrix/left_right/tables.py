"""The memories that the test's three passes share."""

from typing import Any, NamedTuple

from amaranth import Module, Mux, Signal, Value
from amaranth.hdl import ShapeLike, ValueLike
from amaranth.lib import data, memory

from ...stream import NO_COLLISIONS

#: The edge that ends a list.
NO_EDGE = 0


class _Use(NamedTuple):
    now: Value
    address: Value
    word: Value


class StateRam:
    """A block RAM for a state machine. `data` follows `read` by a cycle, and holds until the next.

    A word must not be read in the cycle in which it is written.
    """

    def __init__(self, m: Module, name: str, shape: ShapeLike, depth: int) -> None:
        words = memory.Memory(shape=shape, depth=depth, init=[], attrs=NO_COLLISIONS)
        m.submodules[name] = words
        self._m, self._reader, self._writer = m, words.read_port(), words.write_port()
        self._reads: list[_Use] = []
        self._writes: list[_Use] = []
        self.data: Any = self._reader.data

    def read(self, address: ValueLike) -> None:
        self._reads.append(self._use(address, 0))

    def write(self, address: ValueLike, word: ValueLike) -> None:
        self._writes.append(self._use(address, word))

    def _use(self, address: ValueLike, word: ValueLike) -> _Use:
        now = Signal(name="using")
        self._m.d.comb += now.eq(1)
        return _Use(now, Value.cast(address), Value.cast(word))

    def connect(self) -> None:
        """Once all uses are known. An idle port shows its first use, which spares it gates."""
        for port, (first, *others) in ((self._reader, self._reads), (self._writer, self._writes)):
            now, address, word = first
            for use in others:
                now |= use.now
                address, word = Mux(use.now, use.address, address), Mux(use.now, use.word, word)
            self._m.d.comb += [port.en.eq(now), port.addr.eq(address)]
        self._m.d.comb += self._writer.data.eq(word)


class Palm:
    """A graph, oriented by a depth-first search into tree edges and back edges.

    One more vertex, `root`, is the parent of every component's root, so that the forest is one
    tree. A vertex's *height* is its distance from there. An edge's *lowpoint* is the least height
    that it, or a back edge beyond it, returns to; or its source's height, if none goes lower.
    """

    def __init__(self, m: Module, size: int) -> None:
        self._m = m
        self.tables: list[StateRam] = []
        self.size = self.root = size
        self.most_edges = most_edges(size)
        self.vertex = self.height = range(size + 1)
        #: Edges are numbered from 1: one to each vertex from its parent, and the back edges.
        #: The last number is one too many.
        self.edge = range(2 + size + self.most_edges)
        record = data.StructLayout(
            {"source": self.vertex, "target": self.vertex, "is_tree": 1, "low": self.height}
        )
        self.edges = self.table("edges", record, len(self.edge))
        #: The next edge in a list: at first a bucket's, and then a vertex's.
        self.links = self.table("links", self.edge, len(self.edge))
        #: For each lowpoint, two lists of edges. A chordal edge also returns to a second height.
        heads = data.StructLayout({"plain": self.edge, "chordal": self.edge})
        self.buckets = self.table("buckets", heads, size)
        #: The head of each vertex's list of edges.
        self.first = self.table("first", self.edge, size + 1)
        #: The verdict; it is read in the state "answer".
        self.planar = Signal()

    def table(self, name: str, shape: ShapeLike, depth: int) -> StateRam:
        self.tables.append(StateRam(self._m, name, shape, depth))
        return self.tables[-1]

    def decide(self, planar: bool) -> None:
        self._m.d.sync += self.planar.eq(planar)
        self._m.next = "answer"


def most_edges(size: int) -> int:
    """Euler's bound for a planar graph."""
    return max(1, 3 * size - 6)
