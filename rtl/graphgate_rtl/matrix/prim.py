"""Minimum spanning forests by Prim's algorithm, on several graphs in turn."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ..core import FixedLengthCore
from ..packets import WIDTH, forest_format, weight_row_format
from ..params import bits_for_index, size_up_to
from ..parts import named, reduce_tree
from ..parts.compare import at_most, below
from ..parts.pipeline import Stages
from ..parts.queues import DelayLine
from ..parts.records import record
from ..parts.ring import Ring
from .buffers import SEND, Buffers

_BUFFERS = 16
_UNLINKED = {"absent": 1, "other_is_lower": 1}


class Prim(FixedLengthCore):
    """Minimum spanning forests for streams of graphs: one every `size` cycles, whatever its edges.

    Every vertex keeps its lightest edge to the forest so far. In a step, a tree of comparators
    finds the lightest of all these, its vertex joins the forest, and that vertex's row offers a new
    edge to every other. A step takes log2(size) + 4 cycles, and as many graphs take steps in turn.
    Ties go to the edge with the smaller pair of ends. The matrix must be symmetric.
    """

    parameters = (size_up_to(512), WIDTH)
    fixed_schedule = True
    in_flight = _BUFFERS

    def __init__(self, *, size: int, width: int = 8) -> None:
        self.check(size=size, width=width)
        super().__init__(weight_row_format(size, width), forest_format(size))
        self._bits = bits = bits_for_index(size)
        # The minimum tree takes a cycle for each of its levels.
        self._step = Stages(choose=bits, fetch=1, settle=1, compare=1, update=1)
        # What a vertex keeps. Read as a number, its first three fields order its edges.
        self._link = data.StructLayout(
            {"other": bits, "weight": width, "absent": 1, "joined": 1, "other_is_lower": 1}
        )
        # What it enters in the minimum tree, where the fields from `lower` up are the key.
        self._bid = data.StructLayout(
            {
                "vertex": bits,
                "other": bits,
                "lower": bits,
                "weight": width,
                "absent": 1,
                "joined": 1,
            }
        )

    def build_cycles(self) -> int:
        start, store = 1, 1
        step = self._step
        search = start + (self.size - 1) * step.latency + step.start("fetch") + store
        return self.size + search + SEND.latency + self.size

    def build(self, m: Module, i: Any, o: Any) -> None:
        buffers = Buffers(m, _BUFFERS, self.size)
        store = buffers.load(i).store
        rows = buffers.store("matrix", store, Cat(store.data.row, store.data.weights))
        edge = Cat(o.p.data.v, o.p.data.present)
        joins, forest = buffers.memory("forest", len(edge))

        state = {"links": [self._link] * self.size, "lowers": [self._bits] * self.size}
        ring = Ring(m, "search", self._step, buffers.started, **state)
        fetch = ring.fetch
        winner = self._lightest(m, ring.choose.links, ring.choose.lowers)
        fetch.source, ring.settle.row = winner.vertex, rows.data
        m.d.comb += [
            rows.addr.eq(buffers.place(winner.vertex, fetch.number)),
            joins.addr.eq(rows.addr),
            joins.data.eq(Cat(winner.other, ~winner.absent)),
            joins.en.eq(fetch.valid),
        ]
        self.watch("load", store.valid, ("idle", "read"))
        self.watch("search", Mux(fetch.valid, 1 + winner.absent, 0), ("idle", "join", "new tree"))
        searched = ring.finish_after(fetch, self.size)
        self._offer_row(m, ring)
        unlinked = self._link.const(_UNLINKED)
        ring.hand_over(ring.update, buffers.started != buffers.loaded, links=unlinked, lowers=0)
        ring.close()

        sending = buffers.send(buffers.sent != searched, [forest], o)
        sending.settle.edge = forest.data
        m.d.comb += [o.p.data.u.eq(sending.end.beat), edge.eq(sending.end.edge)]
        self.watch("send", o.valid, ("idle", "write"))

    def _lightest(self, m: Module, links: list[Any], lowers: list[Signal]) -> Any:
        """The bid of the vertex that joins next, in the stage `fetch`.

        The key can leave out an edge's higher end. Two bids with one lower end have that end in the
        forest, so their higher ends are their own vertices, and a tie goes to the left. A vertex
        with no edge wins only if all the others have none: it begins a new tree.
        """
        bids = [
            named(
                m,
                Cat(self._vertex(v), link.other, lower, link.weight, link.absent, link.joined),
                "bid",
            )
            for v, (link, lower) in enumerate(zip(links, lowers, strict=True))
        ]
        key = slice(self._bid["lower"].offset, None)

        def lesser(left: Value, right: Value) -> Value:
            return Mux(below(right[key], left[key]), right, left)

        return data.View(self._bid, reduce_tree(m, bids, lesser, name="bid", every=1))

    def _vertex(self, number: int) -> Value:
        return Const(number, self._bits)

    def _offer_row(self, m: Module, ring: Ring) -> None:
        """Each vertex takes the winner's edge to it, if that is lighter than the one it has."""
        size, compare, update = self.size, ring.compare, ring.update
        # The links are wide, so they wait for the row in LUT RAM, and not in flip-flops.
        waiting = DelayLine(data.ArrayLayout(self._link, size), self._step.start("compare"))
        m.submodules.waiting = waiting
        m.d.comb += waiting.i.eq(Cat(ring.choose.links))
        compare.links = list(waiting.o)

        width = self.params["width"]
        compare.weights = [compare.row[size:].word_select(v, width) for v in range(size)]
        compare.above = Cat(at_most(compare.source, v - 1) for v in range(size + 1))
        compare.takes = Cat(
            compare.row[v]
            & (below(Cat(compare.source, weight), Cat(old.other, old.weight)) | old.absent)
            for v, (old, weight) in enumerate(zip(compare.links, compare.weights, strict=True))
        )

        def updated(v: int, old: Any) -> Any:
            take, above = update.takes[v], update.above
            joined = old.joined | above[v + 1] & ~above[v]
            if v == 0:  # it joins first, and so never needs an edge
                return record(m, self._link, **_UNLINKED, other=0, weight=0, joined=joined)
            return record(
                m,
                self._link,
                other=Mux(take, update.source, old.other),
                weight=Mux(take, update.weights[v], old.weight),
                absent=old.absent & ~take,
                joined=joined,
                other_is_lower=Mux(take, above[v], old.other_is_lower),
            )

        update.links = [updated(v, old) for v, old in enumerate(update.links)]
        # The lower end of an edge of v has no more bits than v.
        update.lowers = [
            Mux(link.other_is_lower, link.other[: v.bit_length()], self._vertex(v))
            for v, link in enumerate(update.links)
        ]
