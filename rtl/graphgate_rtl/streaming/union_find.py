"""Connected components of an edge stream, with the parents in block RAM."""

import enum
from typing import Any, ClassVar

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import memory, wiring
from amaranth.lib.wiring import In, Out

from ..core import Core
from ..packets import edge_format, label_format
from ..params import bits_for_index, size_up_to
from ..parts import delay, named
from ..status import Status
from ..stream import NO_COLLISIONS, Queue

_LOOKUP = 3  # the cycles from a vertex to its parent
_LOOP = _LOOKUP + 2  # and from one step of an edge to its next
_QUEUE = 16  # holds the labels that are under way when the receiver stalls


class _Phase(enum.Enum):
    CLEAR = 0
    READ = 1
    DRAIN = 2
    LABEL = 3


class _Parents(wiring.Component):
    """The forest: two look-ups and one write in every cycle.

    `parent[k]` follows `vertex[k]` by `_LOOKUP` cycles, and shows every write but that of the
    cycle it appears in. A word from another `epoch` counts as a root. So once every word has been
    written, changing the epoch empties the forest.
    """

    def __init__(self, size: int) -> None:
        self.size, width = size, bits_for_index(size)
        super().__init__(
            {
                "vertex": In(width).array(2),
                "parent": Out(width).array(2),
                "epoch": In(1),
                "write": In(1),
                "child": In(width),
                "new_parent": In(width),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        # A word that is read while it is written is never used: the write is forwarded.
        m.submodules.words = words = memory.Memory(
            shape=len(self.child) + 1, depth=self.size, init=[], attrs=NO_COLLISIONS
        )
        writer = words.write_port()
        m.d.comb += [
            writer.en.eq(self.write),
            writer.addr.eq(self.child),
            writer.data.eq(Cat(self.new_parent, self.epoch)),
        ]
        for vertex, parent in zip(self.vertex, self.parent, strict=True):
            reader = words.read_port()
            m.d.comb += reader.addr.eq(vertex)
            word = delay(m, reader.data, 1, "word")  # block RAM leaves no time for logic
            known = vertex
            overtaken = Signal()
            for stage in range(_LOOKUP):
                if stage == _LOOKUP - 1:
                    known = Mux((word[-1] == self.epoch) & ~overtaken, word[:-1], known)
                hit = named(m, self.write & (self.child == vertex), "hit")
                known = delay(m, Mux(hit, self.new_parent, known), 1, "known")
                overtaken = delay(m, overtaken | hit, 1, "overtaken")
                vertex = delay(m, vertex, 1, "vertex")
            m.d.comb += parent.eq(known)
        return m


class UnionFind(Core):
    """Connected components of any number of edges: Rem's union-find with splicing, pipelined.

    A step looks up the parents of an edge's ends. If they differ, the end with the larger parent
    is hung under the smaller parent and, unless that end was a root, the two parents go round
    again as an edge. A new edge enters in every cycle in which none does, so five are under way.
    Parents are smaller than their children, so a root is the smallest vertex of its tree, and one
    pass in rising order labels every vertex.

    After a reset the core clears its memory for `size` cycles; between packets it needs none.
    """

    parameters = (size_up_to(65536),)
    statuses: ClassVar[tuple[Status, ...]] = (Status.OK, Status.RANGE)

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(edge_format(size), label_format(size))

    def cycle_bound(self, beats: int) -> int:
        """Splicing takes O(log n) steps an edge, amortised. The factor is tested, not proved."""
        return _LOOP * (beats + self.size) * bits_for_index(self.size) + self.size + 32

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        width = bits_for_index(self.size)
        m.submodules.parents = parents = _Parents(self.size)
        m.submodules.queue = queue = Queue(width + 2, _QUEUE)
        phase = Signal(_Phase, init=_Phase.CLEAR)
        reading, labelling = phase == _Phase.READ, phase == _Phase.LABEL
        edges = Signal(_LOOKUP + 1)  # which stages of the look-up hold an edge
        again = Signal()
        larger = Signal(width, reset_less=True)  # (larger, new_parent) goes round
        out_of_range = Signal()

        given, taken = self.i.p.data, named(m, self.i.valid & self.i.ready, "taken")
        inside = named(m, (given.u < self.size) & (given.v < self.size), "inside")
        m.d.comb += self.i.ready.eq(reading & ~again)
        m.d.sync += [
            edges.eq(Cat(again | (taken & inside), edges)),
            parents.vertex[0].eq(Mux(again, larger, given.u)),
            parents.vertex[1].eq(Mux(again, parents.new_parent, given.v)),
        ]
        with m.If(taken):
            m.d.sync += out_of_range.eq(out_of_range | ~inside)
            with m.If(self.i.p.last):
                m.d.sync += phase.eq(_Phase.DRAIN)

        # An end that is being written has a stale parent: the edge moves up, and writes nothing.
        u, v = (delay(m, vertex, _LOOKUP, "end") for vertex in parents.vertex)
        pu, pv = parents.parent
        stale_u, stale_v = (named(m, parents.write & (parents.child == x), "stale") for x in (u, v))
        swap = named(m, pu < pv, "swap")
        apart = named(m, edges[-1] & (pu != pv), "apart")
        m.d.sync += [
            parents.write.eq(apart & ~Mux(swap, stale_v, stale_u)),
            parents.child.eq(Mux(swap, v, u)),
            parents.new_parent.eq(Mux(swap, pu, pv)),
            larger.eq(Mux(swap, pv, pu)),
            again.eq(apart & Mux(swap, stale_v | (pv != v), stale_u | (pu != u))),
        ]
        with m.If((phase == _Phase.DRAIN) & ~again & ~edges.any()):
            m.d.sync += phase.eq(_Phase.LABEL)

        # Labelling: a vertex's label is the word of its parent, which has been labelled before it.
        asked, ask = self._sweep(m, labelling & (queue.level < 4), ~labelling)
        due = delay(m, ask, 2 * (_LOOKUP + 1), "due", reset=True)
        labelled, write = self._sweep(m, due | (phase == _Phase.CLEAR), reading)
        with m.If(labelling):
            m.d.sync += [parents.vertex[0].eq(asked), parents.vertex[1].eq(pu)]
        with m.If(labelling | (phase == _Phase.CLEAR)):
            m.d.sync += [
                parents.write.eq(write),
                parents.child.eq(labelled),
                parents.new_parent.eq(Mux(stale_v, parents.new_parent, pv)),
            ]
        last = delay(m, write & (labelled == self.size - 1), 1, "last", reset=True)
        with m.If(last):
            m.d.sync += [phase.eq(_Phase.READ), parents.epoch.eq(~parents.epoch)]
            m.d.sync += out_of_range.eq(0)

        refused = Signal()
        m.d.comb += [
            queue.i.valid.eq(labelling & delay(m, due, 1, "label", reset=True)),
            queue.i.payload.eq(Cat(parents.new_parent, last, last & out_of_range)),
            Cat(self.o.p.data.label, self.o.p.last, refused).eq(queue.o.payload),
            self.o.p.status.eq(Mux(refused, Status.RANGE, Status.OK)),
            self.o.valid.eq(queue.o.valid),
            queue.o.ready.eq(self.o.ready),
        ]
        self.watch("look up", Mux(again, 2, Mux(ask, 3, taken)), ("idle", "edge", "again", "label"))
        self.watch("write", Mux(parents.write, 1 + labelling, 0), ("idle", "link", "label"))
        return m

    def _sweep(self, m: Module, wish: Value, restart: Value) -> tuple[Value, Value]:
        """The vertices in order, once: which is next, and whether its turn is now."""
        vertex = Signal(range(self.size))
        through = Signal()
        now = named(m, wish & ~through, "now")
        with m.If(restart):
            m.d.sync += [vertex.eq(0), through.eq(0)]
        with m.Elif(now & (vertex == self.size - 1)):
            m.d.sync += through.eq(1)
        with m.Elif(now):
            m.d.sync += vertex.eq(vertex + 1)
        return vertex, now
