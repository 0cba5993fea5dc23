"""Stage one: a mesh of trees that filters one block of the matrix (HMS 5.3, 5.4)."""

import itertools
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

from amaranth import Cat, Const, Elaboratable, Module, Mux, Signal, Value
from amaranth.lib import data

from ..params import bits_for_index
from ..parts import broadcast, first_one, minimum, named, reduce_tree
from ..parts.compare import at_most
from ..parts.sequencer import Sequencer, Step, length
from ..parts.words import Words
from .geometry import Geometry
from .rounds import hooking_rounds, peeling_rounds

#: A tree has a register at each level of the way up, and its root takes the result a cycle later.
#: The way down, from the roots to the leaves, is wires.
_ROOT_DELAY = 1


class Slot(NamedTuple):
    """What a root passes to stage two in one cycle: an edge between two of the roots, or none."""

    present: Value
    u: Value
    v: Value
    weight: Value


class MeshOfTrees(Elaboratable):
    """A square of leaves, with a tree on each row and on each column. Row i and column i share
    a root, which stands for a vertex: first those of the block's rows, then those of its columns.

    Members
    -------
    start : in; takes `block`, `weights` and the corner `top`, `left`
    finishing : out; high `cycles()` later, in the last cycle of the transfer
    sending : out; high in each cycle in which every root passes one slot to stage two
    present, u, v, weight : out; that slot, with a lane for each root
    refuted : out; a pulse if the block proves the graph not sparse
    """

    def __init__(self, geometry: Geometry, width: int = 0) -> None:
        self.geometry, self.side, self.width = geometry, geometry.rows, width
        self.index_bits = bits_for_index(self.side)
        #: The cycles from the roots to the leaves and back; a tree has a level per bit of an index.
        self.trip = self.index_bits + _ROOT_DELAY
        self.start, self.finishing = Signal(), Signal()
        self.sending, self.refuted = Signal(), Signal()
        self.block = Signal(geometry.block**2)
        self.weights = [Signal(width) for _ in self.block if width]
        self.top, self.left = Signal(geometry.bits), Signal(geometry.bits)
        self.present = Signal(self.side)
        self.u, self.v = (Words.registers(self.side, geometry.bits, name) for name in "uv")
        self.weight = Words.registers(self.side, width, "weight")
        #: `top` and `left` as they were at `start`.
        self._corner = [Signal.like(self.top, name=n, reset_less=True) for n in ("top", "left")]

    def steps(self) -> list[Step]:
        """The filter's schedule, which ends with steps of the kind "send"."""
        raise NotImplementedError

    def filter(self, m: Module, steps: Sequencer, edges: list[Value]) -> None:
        """`edges[i]` is row i of the block's symmetric matrix, valid with `start`."""
        raise NotImplementedError

    def cycles(self) -> int:
        return length(self.steps())

    def entry(self, i: int, j: int) -> int | None:
        """The entry of a block that can feed leaf (i, j); a diagonal block uses the first rows."""
        block = self.geometry.block
        i, j = sorted((i, j))
        return None if i == j or i >= block else i * block + j % block

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.steps = steps = Sequencer(self.steps())
        m.d.comb += [
            steps.start.eq(self.start),
            self.finishing.eq(steps.finishing),
            self.sending.eq(steps.during("send")),
        ]
        with m.If(self.start):
            m.d.sync += Cat(self._corner).eq(Cat(self.top, self.left))

        self.filter(m, steps, self._adjacency(m))
        return m

    def _adjacency(self, m: Module) -> list[Value]:
        """The rows of the symmetric matrix of the vertices that the block is about."""
        block, diagonal = self.geometry.block, named(m, self.top == self.left, "diagonal")
        last = self.geometry.size - 1
        exists = named(m, Cat(at_most(self.left, last - c) for c in range(block)), "exists")

        def leaf(i: int, j: int) -> Value:
            entry, far = self.entry(i, j), max(i, j)
            if entry is None:
                return Const(0, 1)
            # On the diagonal both ends are among the first roots; elsewhere just one is.
            return self.block[entry] & exists[far % block] & (diagonal == (far < block))

        return [Cat(leaf(i, j) for j in range(self.side)) for i in range(self.side)]

    def send(self, m: Module, slots: Sequence[Slot]) -> None:
        """Drive the outputs from each root's slot, with the graph's names for the block's."""
        block, (top, left), bits = self.geometry.block, self._corner, self.geometry.bits

        def vertex(index: Value) -> Value:
            index = named(m, index, "index")
            return named(m, Mux(index < block, top, left - block) + index, "vertex")

        m.d.comb += [
            self.present.eq(Cat(slot.present for slot in slots)),
            *self.u.eq(Words.of([vertex(slot.u) for slot in slots], bits)),
            *self.v.eq(Words.of([vertex(slot.v) for slot in slots], bits)),
            *self.weight.eq(Words.of([slot.weight for slot in slots], self.width)),
        ]


class ForestTrees(MeshOfTrees):
    """Boruvka's algorithm on a block.

    If it `keeps_edges`, as it does with weights, each root sends the edge by which its component
    hooked: the minimum forest. If not, a component hooks to its least neighbour, and each root
    sends an edge to its label.
    """

    def __init__(self, geometry: Geometry, width: int = 0, *, keeps_edges: bool = False) -> None:
        super().__init__(geometry, width)
        self.keeps_edges = keeps_edges or width > 0
        bits, roots = self.index_bits, range(self.side)
        # As numbers, keys order edges by weight and then by their ends. An offer is an edge out of
        # a component, with the label at its far end.
        ends = bits if self.keeps_edges else 0
        self._key = data.StructLayout({"larger": ends, "smaller": ends, "weight": width})
        self._offer = data.StructLayout({"label": bits, "key": self._key})
        hook = data.StructLayout({"present": 1, "key": self._key})
        self._labels = [Signal(bits, name=f"label{i}", reset_less=True) for i in roots]
        self._hooks = [Signal(hook, name=f"hook{i}", reset_less=True) for i in roots]

    def steps(self) -> list[Step]:
        kinds = [
            kind
            for jumps in hooking_rounds(self.side)
            for kind in ("rows", "columns", *["jump"] * jumps)
        ]
        return [*((kind, self.trip) for kind in kinds), ("send", 1)]

    def filter(self, m: Module, steps: Sequencer, edges: list[Value]) -> None:
        """The trees work all the time. The schedule only says when the roots take their results."""
        by_vertex = self._least_in_rows(m, edges)
        for root, (label, hook) in enumerate(zip(self._labels, self._hooks, strict=True)):
            found, offer = self._least_in_column(m, root, by_vertex)
            onward = broadcast(m, [label == k for k in range(self.side)], self._labels, every=1)
            with m.If(self.start):
                m.d.sync += [label.eq(root), hook.present.eq(0)]
            with m.Elif(steps.ending & steps.during("columns") & found):
                m.d.sync += [label.eq(offer.label), hook.eq(Cat(1, offer.key))]
            with m.Elif(steps.ending & steps.during("jump")):
                self._jump(m, root, onward)
        self.send(m, [self._slot(root) for root in range(self.side)])

    def _keys(self, m: Module) -> dict[tuple[int, int], Value]:
        """The key of each leaf's edge. The leaves hold the block's weights from `start` on."""
        weights = [Signal.like(weight, name="leaf", reset_less=True) for weight in self.weights]
        with m.If(self.start):
            m.d.sync += Cat(weights).eq(Cat(self.weights))
        keys = {}
        for i, j in itertools.product(range(self.side), repeat=2):
            ends = (Const(end, self._key["larger"].width) for end in (max(i, j), min(i, j)))
            keys[i, j] = Cat(*ends, weights[self.entry(i, j) or 0] if weights else Cat())
        return keys

    def _least_in_rows(self, m: Module, edges: list[Value]) -> list[Any]:
        """For each vertex, whether it has `found` an edge out of its component, and the least."""
        roots, label, keys = range(self.side), self._labels, self._keys(m)
        layout = data.StructLayout({"found": 1, "offer": self._offer})
        best = []
        for i in roots:
            leaves = Signal(self.side, name=f"leaves{i}", reset_less=True)
            with m.If(self.start):
                m.d.sync += leaves.eq(edges[i])
            crosses = [leaves[j] & (label[i] != label[j]) for j in roots]
            found, least = minimum(m, crosses, [Cat(label[j], keys[i, j]) for j in roots], every=1)
            best.append(layout(named(m, Cat(found, least), "best", registered=True)))
        return best

    def _least_in_column(self, m: Module, root: int, by_vertex: list[Any]) -> tuple[Value, Any]:
        """Whether any vertex with the label `root` has an offer, and the least of those."""
        pairs = zip(by_vertex, self._labels, strict=True)
        members = [best.found & (label == root) for best, label in pairs]
        found, least = minimum(m, members, [best.offer.as_value() for best in by_vertex], every=1)
        return found, self._offer(least)

    def _jump(self, m: Module, root: int, onward: Value) -> None:
        """The label becomes its own label, `onward`.

        Two roots that hooked to each other did so by the same edge. The smaller becomes a root
        again and drops its copy, and the larger stays where it is.
        """
        label = self._labels[root]
        with m.If(onward != root):
            m.d.sync += label.eq(onward)
        with m.Elif(~at_most(label, root)):
            m.d.sync += [label.eq(root), self._hooks[root].present.eq(0)]

    def _slot(self, root: int) -> Slot:
        hook = self._hooks[root]
        if self.keeps_edges:
            return Slot(hook.present, hook.key.smaller, hook.key.larger, hook.key.weight)
        return Slot(hook.present, self._labels[root], Const(root, self.index_bits), Cat())


class PeelingTrees(MeshOfTrees):
    """A 2c-representation of a block: in each round, the vertices of degree at most 2c take their
    edges. Each root then sends its edges one by one, each in both directions."""

    def __init__(self, geometry: Geometry, sparsity: int) -> None:
        super().__init__(geometry)
        self.sparsity = sparsity
        #: For each row of leaves, the edges that no vertex has taken, and those that its own has.
        self._free, self._taken = (
            [Signal(self.side, name=f"{name}{i}", reset_less=True) for i in range(self.side)]
            for name in ("free", "taken")
        )

    def slots_sent(self) -> int:
        """A vertex takes at most 2c edges, and has at most a block's side of them."""
        return 2 * min(2 * self.sparsity, self.geometry.block)

    def steps(self) -> list[Step]:
        rounds = [("peel", self.trip)] * peeling_rounds(self.side, self.sparsity)
        return [*rounds, ("send", self.slots_sent())]

    def filter(self, m: Module, steps: Sequencer, edges: list[Value]) -> None:
        low = self._low_vertices(m)
        # An edge is sent in two cycles, the second time in reverse, and is then dropped.
        reverse = Signal()
        m.d.sync += reverse.eq(self.sending & ~reverse)
        m.d.comb += self.refuted.eq(self.sending & Cat(self._free).any())

        slots = []
        for root, (free, taken) in enumerate(zip(self._free, self._taken, strict=True)):
            first = first_one(m, taken)
            with m.If(self.start):
                m.d.sync += [free.eq(edges[root]), taken.eq(0)]
            with m.Elif(steps.ending & steps.during("peel")):
                self._peel(m, root, low)
            with m.Elif(reverse):
                m.d.sync += taken.eq(taken & ~first)
            here = Const(root, self.index_bits)
            there = named(m, Words.names(self.side).heard(first), "there")
            u, v = Mux(reverse, there, here), Mux(reverse, here, there)
            slots.append(Slot(taken.any(), u, v, Cat()))
        self.send(m, slots)

    def _low_vertices(self, m: Module) -> Value:
        """The mask of the vertices with at most 2c free edges, which the row trees count."""
        degrees = [
            reduce_tree(m, list(row), operator.add, name="degree", every=1) for row in self._free
        ]
        return named(m, Cat(at_most(degree, 2 * self.sparsity) for degree in degrees), "low")

    def _peel(self, m: Module, root: int, low: Value) -> None:
        """A low vertex takes its free edges. One between two low vertices goes to the smaller."""
        free, taken = self._free[root], self._taken[root]
        smaller_and_low = low & (1 << root) - 1
        m.d.sync += free.eq(Mux(low[root], 0, free & ~low))
        with m.If(low[root]):
            m.d.sync += taken.eq(taken | free & ~smaller_and_low)
