"""Connected components by a search with bit masks, through a matrix in block RAM."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Value

from ..checks import relies_on
from ..core import FixedLengthCore
from ..packets import label_format, row_format
from ..params import bits_for_index, size_up_to
from ..parts.encoders import lowest_one
from ..parts.pipeline import Stages
from ..parts.ring import Ring
from .buffers import SEND, Buffers

# A step of a search. As many searches run at once as it has cycles.
_STEP = Stages(choose=2, fetch=1, settle=1, add=1)
_BUFFERS = 8  # five are searched, one loads and one is read out; a power of two needs no mux


class Frontier(FixedLengthCore):
    """Connected components for streams of graphs: one every `size` cycles, whatever its edges.

    A step of a search takes a vertex that is reached and not yet done, or else the smallest that
    is not done, which begins a component. It labels the vertex and adds its row to those reached.
    A step takes five cycles, so five graphs are searched in turn, and the matrix memory gives a
    row in every cycle. The matrix must be symmetric.
    """

    parameters = (size_up_to(1024),)
    fixed_schedule = True
    in_flight = _BUFFERS

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(row_format(size), label_format(size))

    def build_cycles(self) -> int:
        start, store = 1, 1
        search = start + (self.size - 1) * _STEP.latency + _STEP.start("fetch") + store
        return self.size + search + SEND.latency + self.size

    def build(self, m: Module, i: Any, o: Any) -> None:
        buffers = Buffers(m, _BUFFERS, self.size)
        store = buffers.load(i).store
        rows = buffers.store("matrix", store, store.data.row)
        labels, labelled = buffers.memory("labels", buffers.beat_bits)
        self.watch("load", i.valid & i.ready, ("idle", "read"))
        searched = self._search(m, buffers, rows, labels)
        sending = buffers.send(buffers.sent != searched, [labelled], o)
        sending.settle.label = labelled.data
        m.d.comb += o.p.data.label.eq(sending.end.label)
        self.watch("send", o.valid, ("idle", "write"))

    def _search(self, m: Module, buffers: Buffers, rows: Any, labels: Any) -> Value:
        """Returns the count of the graphs that have been searched."""
        size, width = self.size, bits_for_index(self.size)
        ring = Ring(m, "search", _STEP, buffers.started, reached=size, done=size, leader=width)
        choose, fetch, settle, add = ring.choose, ring.fetch, ring.settle, ring.add

        # The frontier's first vertex, or else the first that waits.
        frontier = choose.reached & ~choose.done | Const(0, 1 << width)
        _, choice = lowest_one(m, Cat(frontier, ~choose.done), choose.cycles)
        fetch.vertex, begins = choice[:width], choice[width]
        fetch.leader = Mux(begins, fetch.vertex, fetch.leader)
        m.d.comb += [
            rows.addr.eq(buffers.place(fetch.vertex, fetch.number)),
            labels.addr.eq(rows.addr),
            labels.data.eq(fetch.leader),
            labels.en.eq(fetch.valid),
        ]
        self.watch("search", Mux(fetch.valid, 1 + begins, 0), ("idle", "follow", "new component"))
        searched = ring.finish_after(fetch, size)

        settle.row = rows.data
        settle.done |= (1 << settle.vertex)[:size]
        with m.If(add.ending):
            relies_on(m, add.done.all(), "a search ended before it had labelled every vertex")
        add.reached |= add.row
        ring.hand_over(add, buffers.started != buffers.loaded, reached=0, done=0)
        ring.close()
        return searched
