"""Stage two for 2c-representations: store every edge, then peel by sorting (HMS 5.4)."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..parts import named
from ..parts.sequencer import Sequencer, Step, length
from ..parts.words import Words, everyone
from .grid import Grid, sort
from .rounds import peeling_rounds
from .stage import MeshOfProcessors
from .trees import PeelingTrees


class PeelingMesh(MeshOfProcessors):
    """Holds each edge as two *arcs*, one from each end. A sort packs them into the west columns.

    After the last block, a round sorts the arcs by tail, marks the runs of more than 2c, and sorts
    again to put each arc beside its twin. An unmarked arc is taken by its tail and its twin is
    dropped. More than c edges a processor, or an edge left at the end, refutes.
    """

    def __init__(self, trees: PeelingTrees) -> None:
        super().__init__(trees)
        columns, self._c = self.geometry.columns, trees.sparsity
        self.period = -(-columns // 2)
        spare = -(-self.period * trees.slots_sent() // columns)
        self._grid = Grid(self.geometry.rows, columns, 2 * self._c + spare)

    def merge_steps(self) -> list[Step]:
        return [("sort", self._grid.sorting_cycles()), ("check", 1)]

    def _peeling_steps(self) -> list[Step]:
        sorting, c = ("sort", self._grid.sorting_cycles()), self._c
        marking = [("compare", 1), ("mark", 1), ("count", 2 * c - 1), ("spread", 2 * c)]
        one = [*marking, ("flip", 1), sorting, ("take", 1), ("flip", 1), sorting]
        return [*one * peeling_rounds(self.geometry.size, c), ("check", 1)]

    def _writing_cycles(self) -> int:
        """A cycle for each edge that can be stored, and one for each vertex."""
        return self._c * self._grid.processors + self.geometry.size

    def answer_cycles(self) -> int:
        return length(self._peeling_steps()) + self._writing_cycles()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        trees, grid, bits = self.trees, self._grid.within(m), self.geometry.bits
        m.submodules.packing = packing = Sequencer(self.merge_steps())
        m.submodules.peeling = peeling = Sequencer(self._peeling_steps())
        refuted = Signal()
        m.d.comb += [
            packing.start.eq(self.merge),
            self.merged.eq(packing.finishing),
            peeling.start.eq(packing.finishing & self.close),
        ]

        # From the least significant end: marked, downward, head, tail, taken, empty.
        arcs = Words.registers(grid.lanes, 2 * bits + 4, "arc")
        marked, downward, *_, taken, empty = arcs.planes
        head, tail = arcs[2 : 2 + bits], arcs[2 + bits : -2]
        free = named(m, ~taken & ~empty, "free")
        buffer = grid.mask(lambda row, x: x >= 2 * self._c * grid.columns)

        none = Const(0, grid.rows)
        incoming = Words([none, trees.v.below(m, trees.u)]) + trees.v + trees.u
        incoming += Words([none, ~trees.present])
        shifted = arcs.replaced(m, buffer, Words(map(grid.east, arcs.planes, incoming.planes)))
        follows = tail.same(tail.each(grid.before)) & free & grid.before(free)
        follows = named(m, follows, "follows", registered=True)
        flipped = (head + tail).replaced(m, downward, tail + head)
        twin_marked = grid.before(marked) & downward | grid.after(marked) & ~downward
        twin_marked = named(m, twin_marked, "twin_marked")
        takes = named(m, free & ~marked & (~downward | twin_marked), "takes")

        for condition, assignments in (
            (trees.sending, arcs.eq(shifted)),
            (peeling.during("mark"), marked.eq(follows)),
            (peeling.during("count"), marked.eq(follows & grid.before(marked))),
            (peeling.during("spread"), marked.eq(marked | grid.after(marked & follows))),
            (peeling.during("flip"), (head + tail).eq(flipped)),
            (peeling.during("take"), taken.eq(taken | takes)),
            (peeling.during("take"), empty.eq(empty | free & ~takes & ~twin_marked)),
            (self._write(m, peeling.finishing, arcs, refuted), arcs.eq(arcs.each(grid.after))),
            (self.clear, [empty.eq(everyone(grid.lanes)), refuted.eq(0)]),
        ):
            with m.If(condition):
                m.d.sync += assignments
        overflows = packing.during("check") & (buffer & ~empty).any()
        with m.If(trees.refuted | overflows | peeling.during("check") & free.any()):
            m.d.sync += refuted.eq(1)

        def less(a: Words, b: Words) -> Value:
            return a[1:].below(m, b[1:])

        sort(m, grid, arcs, less, self.merge | peeling.during("flip"))
        return m

    def _write(self, m: Module, start: Value, arcs: Words, refuted: Value) -> Value:
        """Gather the sorted arcs at the snake's head into a beat a vertex; high to take an arc."""
        o, size, bits = self.o, self.geometry.size, self.geometry.bits
        first = Cat(plane[0] for plane in arcs.planes)
        vertex, left = Signal(range(size)), Signal(range(self._writing_cycles()))
        present = Signal.like(o.p.data.present)
        neighbours = Signal(len(Value.cast(o.p.data.neighbours)))
        name_bits = len(neighbours) // len(present)
        writing = Signal()

        stored = first[-2] & ~first[-1] & ~refuted
        gathers = named(m, writing & stored & (first[2 + bits : -2] == vertex), "gathers")
        m.d.comb += [
            o.valid.eq(writing & ~gathers & (~o.p.last | (left == 0))),
            o.p.last.eq(vertex == size - 1),
            o.p.data.answer.eq(~refuted),
            o.p.data.present.eq(present),
            o.p.data.neighbours.eq(neighbours),
        ]
        with m.If((left != 0) & (~o.valid | o.ready)):
            m.d.sync += left.eq(left - 1)
        with m.If(start):
            m.d.sync += [writing.eq(1), left.eq(self._writing_cycles() - 1)]
        with m.If(gathers):
            m.d.sync += present.eq(Cat(1, present))
            m.d.sync += neighbours.eq(Cat(first[2 : 2 + name_bits], neighbours))
        with m.If(o.valid & o.ready):
            m.d.sync += [present.eq(0), neighbours.eq(0), writing.eq(~o.p.last)]
            m.d.sync += vertex.eq(Mux(o.p.last, 0, vertex + 1))
        return gathers
