"""Minimum spanning forests by Prim's algorithm, on several graphs in turn."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ..core import FixedLengthCore
from ..packets import WIDTH, forest_format, weight_row_format
from ..params import bits_for_index, size_up_to
from ..parts import delay, named, reduce_tree
from ..parts.queues import DelayLine
from .buffers import FETCH, SETTLE, Buffers

_BUFFERS = 16
# A step is the minimum tree, FETCH, SETTLE and these.
_COMPARE, _UPDATE = 1, 1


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
        self._levels = bits  # of the minimum tree, a cycle each
        self._step = self._levels + FETCH + SETTLE + _COMPARE + _UPDATE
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
        search = start + (self.size - 1) * self._step + self._levels + store
        return self.size + search + FETCH + SETTLE + self.size

    def build(self, m: Module, i: Any, o: Any) -> None:
        buffers = Buffers(m, _BUFFERS, self.size)
        loading = buffers.load(i)
        beat = delay(m, Cat(i.p.data.row, i.p.data.weights), 1, "beat")
        rows = buffers.store("matrix", loading, beat)
        edge = Cat(o.p.data.v, o.p.data.present)
        record, forest = buffers.memory("forest", len(edge))

        links = [Signal(self._link, name=f"link{v}", reset_less=True) for v in range(self.size)]
        lowers = [Signal(self._bits, name=f"lower{v}", reset_less=True) for v in range(self.size)]
        winner = self._lightest(m, links, lowers)
        working, buffer, searched, going = self._take_turns(m, buffers)
        m.d.comb += [
            rows.addr.eq(Cat(winner.vertex, buffer)),
            record.addr.eq(rows.addr),
            record.data.eq(Cat(winner.other, ~winner.absent)),
            record.en.eq(working),
        ]
        self._offer_row(m, links, lowers, winner.vertex, rows.data, going)

        sending = buffers.send(buffers.sent != searched, [forest], o)
        m.d.comb += [
            o.p.data.u.eq(sending.later(sending.beat, FETCH + SETTLE, "vertex")),
            edge.eq(sending.later(forest.data, SETTLE, "edge", reset=False)),
        ]
        self.watch("load", loading.valid, ("idle", "read"))
        self.watch("search", Mux(working, 1 + winner.absent, 0), ("idle", "join", "new tree"))
        self.watch("send", o.valid, ("idle", "write"))

    def _lightest(self, m: Module, links: list[Any], lowers: list[Signal]) -> Any:
        """The bid of the vertex that joins next, `_levels` cycles later.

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
            return Mux((right[key] - left[key])[-1], right, left)

        return data.View(self._bid, reduce_tree(m, bids, lesser, name="bid", every=1))

    def _vertex(self, number: int) -> Value:
        return Const(number, self._bits)

    def _take_turns(self, m: Module, buffers: Buffers) -> tuple[Value, Value, Value, Value]:
        """Which graph is in which stage. A graph that has finished gives its turn to the next.

        Returns whether a graph has a winner, and its buffer; the count of finished graphs; and
        whether the graph that is being updated goes on.
        """
        busy = Signal()
        buffer = Signal(range(_BUFFERS), reset_less=True)
        steps = Signal(self._bits, reset_less=True)
        searched = Signal.like(buffers.started)

        working = delay(m, busy, self._levels, "working", reset=True)
        chosen = delay(m, buffer, self._levels, "buffer")
        step = delay(m, steps, self._levels, "step")
        final = named(m, step == self.size - 1, "final")
        m.d.sync += searched.eq(searched + (working & final))

        to_update = FETCH + SETTLE + _COMPARE
        going = delay(m, working & ~final, to_update, "going", reset=True)
        fresh = buffers.started != buffers.loaded
        m.d.sync += [
            busy.eq(going | fresh),
            buffers.started.eq(buffers.started + (fresh & ~going)),
            steps.eq(Mux(going, delay(m, step, to_update, "step") + 1, 0)),
            buffer.eq(Mux(going, delay(m, chosen, to_update, "buffer"), buffers.started)),
        ]
        return working, chosen, searched, going

    def _offer_row(
        self,
        m: Module,
        links: list[Any],
        lowers: list[Signal],
        winner: Value,
        fetched: Value,
        going: Value,
    ) -> None:
        """Each vertex takes the winner's edge to it, if that is lighter than the one it has."""
        size, width = self.size, self.params["width"]
        waited = self._levels + FETCH + SETTLE
        m.submodules.waiting = waiting = DelayLine(data.ArrayLayout(self._link, size), waited)
        m.d.comb += waiting.i.eq(Cat(links))
        row = delay(m, fetched, SETTLE, "row")
        source = delay(m, winner, FETCH + SETTLE, "source")
        later_source = delay(m, source, _COMPARE, "source")
        above = delay(m, Cat(_at_most(source, v - 1) for v in range(size + 1)), _COMPARE, "above")
        unlinked = self._link.const({"absent": 1, "other_is_lower": 1})

        for v, (link, lower) in enumerate(zip(links, lowers, strict=True)):
            old, weight = waiting.o[v], row[size:].word_select(v, width)
            lighter = (Cat(source, weight) - Cat(old.other, old.weight))[-1]
            take = delay(m, row[v] & (lighter | old.absent), _COMPARE, "take")

            kept = data.View(self._link, delay(m, Value.cast(old), _COMPARE, "kept"))
            new = Signal(self._link)
            m.d.comb += [
                new.other.eq(Mux(take, later_source, kept.other)),
                new.weight.eq(Mux(take, delay(m, weight, _COMPARE, "offered"), kept.weight)),
                new.absent.eq(kept.absent & ~take),
                new.joined.eq(kept.joined | above[v + 1] & ~above[v]),
                new.other_is_lower.eq(Mux(take, above[v], kept.other_is_lower)),
            ]
            m.d.sync += [
                link.eq(Mux(going, new, unlinked)),
                lower.eq(Mux(going, Mux(new.other_is_lower, new.other, v), 0)),
            ]


def _at_most(value: Value, limit: int) -> Value:
    """`value <= limit` as plain logic, which for a few bits is smaller than a carry chain."""
    if limit < 0:
        return Const(0)
    within: Value = Const(1)
    for place, bit in enumerate(value):
        within = ~bit | within if limit >> place & 1 else ~bit & within
    return within
