"""The first two passes: orient the graph, and sort each vertex's edges by how they nest."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data

from ...parts.records import record
from .neighbours import Neighbours
from .tables import NO_EDGE, Palm


def _least(a: Value, b: Value) -> Value:
    return Mux(a < b, a, b)


class Orientation:
    """A depth-first search that numbers the edges, and puts each in the bucket of its lowpoint.

    It runs from the state "orient" to "sort".
    """

    #: For each vertex; for each neighbour that is visited already; for a back edge.
    VERTEX_CYCLES, NEIGHBOUR_CYCLES, BACK_EDGE_CYCLES = 6, 2, 1
    OVERHEAD = 2

    def __init__(self, m: Module, palm: Palm, neighbours: Neighbours) -> None:
        self._m, self._palm, self._neighbours = m, palm, neighbours
        # `low` and `second` are the two least heights that the edge into `vertex` returns to.
        frame = data.StructLayout(
            {"vertex": palm.vertex, "low": palm.height, "second": palm.height}
        )
        self._stack = palm.table("path", frame, palm.size + 1)
        self._heights = palm.table("heights", palm.height, palm.size)
        self._here: Any = Signal(frame, name="here", reset_less=True)
        #: The same for the far end of an edge that is finished.
        self._there: Any = Signal(frame, name="there", reset_less=True)
        self._is_tree = Signal(name="is_tree", reset_less=True)
        self._height = Signal(palm.height, name="height", reset_less=True)
        self._number = Signal(palm.edge, name="number", reset_less=True)

    def states(self) -> None:
        m, palm = self._m, self._palm
        with m.State("orient"):
            m.d.sync += [self._here.vertex.eq(palm.root), self._height.eq(0), self._number.eq(1)]
            self._neighbours.begin()
            palm.first.write(palm.root, NO_EDGE)
            m.next = "next child"
        self._back_edges()
        self._tree_edges()
        with m.State("finish edge"):
            self._file_edge()
            self._update_lowpoints()

    def _back_edges(self) -> None:
        """When the search enters a vertex, its visited neighbours are its ancestors."""
        m, palm, there = self._m, self._palm, self._there
        neighbours = self._neighbours
        with m.State("enter"):
            neighbours.enter()
            m.next = "next ancestor"
        with m.State("next ancestor"), neighbours.ready():
            with m.If(neighbours.any):
                self._heights.read(neighbours.vertex)
                neighbours.pass_over()
                m.next = "back edge"
            with m.Else():
                neighbours.turn_to_children(self._height)
                m.next = "next child"
        with m.State("back edge"):
            reached = self._heights.data
            m.d.sync += [there.low.eq(reached), there.second.eq(self._height), self._is_tree.eq(0)]
            m.next = "next ancestor"
            with m.If(reached + 1 < self._height):  # else it is the edge from the parent
                palm.buckets.read(reached)
                m.next = "finish edge"

    def _tree_edges(self) -> None:
        m, palm, here, height = self._m, self._palm, self._here, self._height
        with m.State("next child"), self._neighbours.ready():
            with m.If(self._neighbours.any):
                child = self._neighbours.vertex
                self._stack.write(height, here)
                self._heights.write(child, height + 1)
                palm.first.write(child, NO_EDGE)
                self._neighbours.descend(height)
                m.d.sync += [here.vertex.eq(child), here.low.eq(height), here.second.eq(height)]
                m.d.sync += height.eq(height + 1)
                m.next = "enter"
            with m.Elif(height == 0):
                m.next = "sort"
            with m.Else():
                self._stack.read(height - 1)
                palm.buckets.read(here.low)
                m.d.sync += [self._there.eq(here), self._is_tree.eq(1), height.eq(height - 1)]
                m.next = "return"
        with m.State("return"):
            m.d.sync += here.eq(self._stack.data)
            self._neighbours.ascend(self._stack.data.vertex, height)
            m.next = "finish edge"

    def _file_edge(self) -> None:
        m, palm, there, number = self._m, self._palm, self._there, self._number
        chordal, heads = there.second < self._height, palm.buckets.data
        ends = {"source": self._here.vertex, "target": there.vertex}
        edge = record(m, palm.edges.data.shape(), **ends, is_tree=self._is_tree, low=there.low)
        palm.edges.write(number, edge)
        palm.links.write(number, Mux(chordal, heads.chordal, heads.plain))
        palm.buckets.write(
            there.low,
            record(
                m,
                heads.shape(),
                plain=Mux(chordal, heads.plain, number),
                chordal=Mux(chordal, number, heads.chordal),
            ),
        )
        m.d.sync += number.eq(number + 1)
        m.next = "next ancestor"
        with m.If(self._is_tree):
            self._neighbours.resume(self._height)
            m.next = "next child"
        # Only a matrix that is not symmetric passes the count of edges, and still has too many.
        with m.If(number == palm.edge[-1]):
            palm.decide(False)

    def _update_lowpoints(self) -> None:
        m, here, there = self._m, self._here, self._there
        with m.If(there.low < here.low):
            m.d.sync += [here.low.eq(there.low), here.second.eq(_least(here.low, there.second))]
        with m.Else():
            rival = Mux(there.low == here.low, there.second, there.low)
            m.d.sync += here.second.eq(_least(here.second, rival))


class NestingOrder:
    """Moves the edges from the buckets to their sources' lists, from the state "sort" to "test".

    The last in order go first, each to the head of its list. So a list ends up by rising lowpoint,
    and at equal ones with the plain edges before the chordal.
    """

    BUCKET_CYCLES, EDGE_CYCLES = 3, 3
    OVERHEAD = 1

    def __init__(self, m: Module, palm: Palm) -> None:
        self._m, self._palm = m, palm

    def states(self) -> None:
        m, palm = self._m, self._palm
        low = Signal(palm.height, name="bucket", reset_less=True)
        edge = Signal(palm.edge, name="sorted_edge", reset_less=True)
        chordal = Signal(reset_less=True)
        with m.State("sort"):
            m.d.sync += low.eq(palm.size - 1)
            palm.buckets.read(palm.size - 1)
            m.next = "open bucket"
        with m.State("open bucket"):
            m.d.sync += [edge.eq(palm.buckets.data.chordal), chordal.eq(1)]
            m.next = "next in bucket"
        with m.State("next in bucket"):
            with m.If(edge != NO_EDGE):
                palm.edges.read(edge)
                palm.links.read(edge)
                m.next = "find source"
            with m.Elif(chordal):
                m.d.sync += [edge.eq(palm.buckets.data.plain), chordal.eq(0)]
            with m.Elif(low != 0):
                m.d.sync += low.eq(low - 1)
                palm.buckets.read(low - 1)
                m.next = "open bucket"
            with m.Else():
                m.next = "test"
        with m.State("find source"):
            palm.first.read(palm.edges.data.source)
            m.next = "relink"
        with m.State("relink"):
            palm.links.write(edge, palm.first.data)
            palm.first.write(palm.edges.data.source, edge)
            m.d.sync += edge.eq(palm.links.data)
            m.next = "next in bucket"
