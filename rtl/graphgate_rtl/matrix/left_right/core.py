"""The core: it counts the edges as the rows come, and then runs the three passes."""

from collections.abc import Callable
from typing import Any

from amaranth import Module, Signal, Value

from ...core import FixedLengthCore
from ...packets import Field, PacketFormat, row_format
from ...params import bits_for_index, size_up_to
from ...parts import delay, named, reduce_tree
from ...parts.rows import count_rows
from .constraints import Constraints
from .neighbours import Neighbours, Rows
from .orientation import NestingOrder, Orientation
from .tables import Palm, most_edges

_ADDERS_PER_CYCLE = 3


class LeftRightCore(FixedLengthCore):
    """The three passes, behind a subclass's way to load a graph."""

    def _setup(self) -> None:
        verdict = PacketFormat(
            "one beat", (Field("answer", 1, "1 if the graph is planar"),), most=1
        )
        super().__init__(row_format(self.size), verdict)

    def _test_cycles(self) -> int:
        """From the state "orient" to the answer."""
        per_vertex = (
            Orientation.VERTEX_CYCLES
            + NestingOrder.BUCKET_CYCLES
            + NestingOrder.EDGE_CYCLES
            + Constraints.TREE_EDGE_CYCLES
        )
        per_edge = (
            2 * Orientation.NEIGHBOUR_CYCLES
            + Orientation.BACK_EDGE_CYCLES
            + NestingOrder.EDGE_CYCLES
            + Constraints.BACK_EDGE_CYCLES
        )
        passes = sum(each.OVERHEAD for each in (Orientation, NestingOrder, Constraints))
        return passes + per_vertex * self.size + per_edge * most_edges(self.size) + 1

    def _test(
        self, m: Module, palm: Palm, neighbours: Neighbours, load: Callable[[], None], o: Any
    ) -> None:
        """`load` adds the states from "load" to "orient", and empties the `buckets`."""
        passes = (Orientation(m, palm, neighbours), NestingOrder(m, palm), Constraints(m, palm))
        with m.FSM() as fsm:
            load()
            for each in passes:
                each.states()
            with m.State("answer"):
                m.d.comb += o.valid.eq(1)
                with m.If(o.ready):
                    m.next = "load"
        for table in palm.tables:
            table.connect()
        m.d.comb += [o.p.data.answer.eq(palm.planar), o.p.last.eq(1)]

        firsts = ("load", "orient", "sort", "test", "answer")
        current = Signal(range(len(firsts)), name="pass")
        for number, state in enumerate(firsts):
            with m.If(fsm.ongoing(state)):
                m.d.sync += current.eq(number)
        self.watch("pass", current, ("idle", *firsts[1:]))


class LeftRight(LeftRightCore):
    """Whether a graph is planar, by the left-right criterion, in time linear in n.

    A graph with more than 3n - 6 edges is refused at once. Any other is oriented by a depth-first
    search, and is planar exactly if its back edges can be given sides of the tree so that none
    cross. The matrix, the lists of edges and all stacks are in block RAM.
    """

    parameters = (size_up_to(1024),)

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        self._setup()

    @property
    def _count_delay(self) -> int:
        """From a row until the total holds it: its own register, the adders', and the total's."""
        return 1 + bits_for_index(self.size) // _ADDERS_PER_CYCLE + 1

    def build_cycles(self) -> int:
        return self.size + self._count_delay + self._test_cycles()

    def build(self, m: Module, i: Any, o: Any) -> None:
        palm = Palm(m, self.size)
        matrix = Rows(m, palm)
        taken = named(m, i.valid & i.ready, "taken")
        row = count_rows(m, self.size, taken)
        neighbours = named(m, i.p.data.row & ~row.diagonal, "neighbours")
        counted = delay(m, taken & i.p.last, self._count_delay, "counted", reset=True)
        ones = self._count_ones(m, neighbours, taken, counted)

        def load() -> None:
            with m.State("load"):
                m.d.comb += i.ready.eq(1)
                matrix.rows.write(row.number, neighbours)
                palm.buckets.write(row.number, 0)
                with m.If(i.valid & i.p.last):
                    m.next = "count"
            with m.State("count"), m.If(counted):
                m.next = "orient"
                with m.If(ones > 2 * palm.most_edges):
                    palm.decide(False)

        self._test(m, palm, matrix, load, o)

    def _count_ones(self, m: Module, row: Value, taken: Value, restart: Value) -> Value:
        bits = list(delay(m, row, 1, "counting"))
        ones = reduce_tree(m, bits, lambda a, b: a + b, name="ones", every=_ADDERS_PER_CYCLE)
        total = Signal(range(self.size**2))
        adding = delay(m, taken, self._count_delay - 1, "adding", reset=True)
        with m.If(restart):
            m.d.sync += total.eq(0)
        with m.Elif(adding):
            m.d.sync += total.eq(total + ones)
        return total
