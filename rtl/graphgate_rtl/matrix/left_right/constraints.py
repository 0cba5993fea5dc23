"""The last pass: can every back edge be given a side of the tree, left or right?"""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data

from ...params import bits_for_index
from ...parts import named
from ...parts.records import record
from .tables import NO_EDGE, Palm


class Constraints:
    """A second search, along the sorted lists, from the state "test" to the verdict.

    An *interval* is a list of back edges that must share a side, from the one that returns highest
    to the one that returns lowest. A *conflict pair* is two intervals that must have opposite
    sides. The stack holds the pairs of the back edges that pass the vertex in hand.
    """

    #: At most. They include the pushes and pops that an edge can cause, and a back edge's trimming.
    TREE_EDGE_CYCLES, BACK_EDGE_CYCLES = 11, 9
    OVERHEAD = 3

    def __init__(self, m: Module, palm: Palm) -> None:
        self._m, self._palm = m, palm
        # No back edge returns to height 0, so an interval of all zeros is empty.
        self._end = data.StructLayout({"edge": palm.edge, "height": palm.height})
        self._interval = data.StructLayout({"high": self._end, "low": self._end})
        pair = data.StructLayout({"left": self._interval, "right": self._interval})
        #: The top of the stack is a register, as block RAM leaves too little time to compare.
        self._top: Any = Signal(pair, name="top", reset_less=True)
        # What lies beneath its bottom is read too, and ignored: all addresses must exist.
        self._pairs = palm.table("conflict_pairs", pair, 1 << bits_for_index(len(palm.edge)))
        #: The next edge of an interval.
        self._below = palm.table("below", self._end, len(palm.edge))
        self._depth = Signal(palm.edge, name="pairs", reset_less=True)
        self._pair: Any = Signal(pair, name="pair", reset_less=True)

        frame = data.StructLayout(
            {
                "low": palm.height,  # of the edge into this vertex
                "next": palm.edge,
                "is_first": 1,  # whether the edge in hand is the vertex's first
                "bottom": palm.edge,  # the stack's depth before that edge
            }
        )
        self._stack = palm.table("frames", frame, palm.size + 1)
        self._here: Any = Signal(frame, name="frame", reset_less=True)
        self._height = Signal(palm.height, name="level", reset_less=True)
        #: The lowpoint of the edge in hand.
        self._low = Signal(palm.height, name="edge_low", reset_less=True)

    def states(self) -> None:
        m, palm = self._m, self._palm
        with m.State("test"):
            m.d.sync += [self._height.eq(0), self._depth.eq(0)]
            palm.first.read(palm.root)
            m.next = "descend"
        self._search()
        self._add_constraints()
        self._trim()

    def _push(self, pair: Any) -> None:
        """`_pop` may not follow before `_look_beneath`."""
        self._pairs.write(self._depth, self._top)
        self._m.d.sync += [self._top.eq(pair), self._depth.eq(self._depth + 1)]

    def _look_beneath(self) -> None:
        self._pairs.read(self._depth - 1)

    def _pop(self) -> None:
        self._pairs.read(self._depth - 2)
        self._m.d.sync += [self._top.eq(self._pairs.data), self._depth.eq(self._depth - 1)]

    def _append(self, interval: Any, lower: Any) -> None:
        m = self._m
        with m.If(_holds_edges(lower)):
            m.d.sync += interval.low.eq(lower.low)
            with m.If(_holds_edges(interval)):
                self._below.write(interval.low.edge, lower.high)
            with m.Else():
                m.d.sync += interval.high.eq(lower.high)

    def _search(self) -> None:
        m, palm, here, height = self._m, self._palm, self._here, self._height
        edge = palm.edges.data
        with m.State("descend"):
            m.d.sync += [here.next.eq(palm.first.data), here.is_first.eq(1)]
            m.next = "next edge"
        with m.State("next edge"):
            m.d.sync += here.bottom.eq(self._depth)
            with m.If(here.next != NO_EDGE):
                palm.edges.read(here.next)
                palm.links.read(here.next)
                m.next = "follow edge"
            with m.Elif(height == 0):
                palm.decide(True)
            with m.Else():
                m.d.sync += [height.eq(height - 1), self._low.eq(here.low)]
                self._stack.read(height - 1)
                self._look_beneath()
                m.next = "drop pairs"
        with m.State("follow edge"):
            with m.If(edge.is_tree):
                kept = {"low": here.low, "is_first": here.is_first, "bottom": here.bottom}
                self._stack.write(height, record(m, here.shape(), next=palm.links.data, **kept))
                palm.first.read(edge.target)
                m.d.sync += [here.low.eq(edge.low), height.eq(height + 1)]
                m.next = "descend"
            with m.Else():
                end = record(m, self._end, edge=here.next, height=edge.low)
                alone = record(m, self._interval, high=end, low=end)
                self._push(record(m, self._pair.shape(), right=alone))
                m.d.sync += [here.next.eq(palm.links.data), self._low.eq(edge.low)]
                m.next = "integrate"
        with m.State("integrate"):
            m.d.sync += [here.is_first.eq(0), self._pair.as_value().eq(0)]
            self._look_beneath()
            m.next = "next edge"
            with m.If(~here.is_first & (self._low < height)):
                m.next = "merge own"

    def _add_constraints(self) -> None:
        """The back edges of the edge in hand go on one side. Those of the vertex's earlier edges
        that return above its lowpoint go on the other."""
        m, top, new = self._m, self._top, self._pair
        with m.State("merge own"):
            own = data.View(self._interval, top.left.as_value() | top.right.as_value())
            with m.If(own.low.height > self._here.low):  # else it follows the lowest back edge
                self._append(new.right, own)
            self._pop()
            with m.If(_holds_edges(top.left) & _holds_edges(top.right)):
                self._palm.decide(False)
            with m.Elif(self._depth == self._here.bottom + 1):
                m.next = "merge earlier"

        left, right = (
            named(m, (self._depth != 0) & (side.high.height > self._low), "conflicting")
            for side in (top.left, top.right)
        )
        with m.State("merge earlier"):
            with m.If(left & right):
                self._palm.decide(False)
            with m.Elif(left | right):
                self._append(new.right, data.View(self._interval, Mux(left, top.right, top.left)))
                m.next = "merge conflicting"
            with m.Else():
                with m.If(_holds_edges(new.left) | _holds_edges(new.right)):
                    self._push(new)
                m.next = "next edge"
        with m.State("merge conflicting"):
            self._append(new.left, data.View(self._interval, Mux(left, top.left, top.right)))
            self._pop()
            m.next = "merge earlier"

    def _trim(self) -> None:
        """Back at a vertex, the back edges that end there are done with."""
        m, top, height = self._m, self._top, self._height
        with m.State("drop pairs"):
            m.d.sync += self._here.eq(self._stack.data)
            left, right = (
                named(m, _holds_edges(side) & (side.low.height != height), "passing")
                for side in (top.left, top.right)
            )
            with m.If(self._depth == 0):
                m.next = "integrate"
            with m.Elif(left | right):
                m.d.sync += [
                    top.left.eq(Mux(left, top.left, 0)),
                    top.right.eq(Mux(right, top.right, 0)),
                ]
                m.next = "trim"
            with m.Else():
                self._pop()
        with m.State("trim"):
            with m.If(top.right.high.height == height):
                self._below.read(top.right.high.edge)
                m.next = "drop edge"
            with m.Elif(top.left.high.height == height):  # only their being opposite matters
                m.d.sync += [top.left.eq(top.right), top.right.eq(top.left)]
            with m.Else():
                m.next = "integrate"
        with m.State("drop edge"):
            m.d.sync += top.right.high.eq(self._below.data)
            m.next = "trim"


def _holds_edges(interval: Any) -> Value:
    return interval.high.height != 0
