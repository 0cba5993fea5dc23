"""Connected components by a search with bit masks, through a matrix in block RAM."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..checks import relies_on
from ..core import FixedLengthCore
from ..packets import label_format, row_format
from ..params import bits_for_index, size_up_to
from ..parts import delay, named
from ..parts.encoders import lowest_one
from .buffers import SETTLE, Buffers

_STAGES = 5  # the cycles of one step of a search, and so the searches that run at once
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
        return (2 + _STAGES) * self.size + 1

    def build(self, m: Module, i: Any, o: Any) -> None:
        buffers = Buffers(m, _BUFFERS, self.size)
        rows = buffers.store("matrix", buffers.load(i), delay(m, i.p.data.row, 1, "row"))
        labels, labelled = buffers.memory("labels", buffers.beat_bits)
        self.watch("load", i.valid & i.ready, ("idle", "read"))
        searched = self._search(m, buffers, rows, labels)
        sending = buffers.send(buffers.sent != searched, [labelled], o)
        fetched = sending.later(labelled.data, SETTLE, "label", reset=False)
        m.d.comb += o.p.data.label.eq(fetched)
        self.watch("send", o.valid, ("idle", "write"))

    def _search(self, m: Module, buffers: Buffers, rows: Any, labels: Any) -> Value:
        """A search's whole state goes round a ring of five registers, one for each stage.

        Returns the count of the graphs that have been searched.
        """
        size, width = self.size, bits_for_index(self.size)
        reached = Signal(size, reset_less=True)
        done = Signal(size, reset_less=True)
        buffer = Signal(range(_BUFFERS), reset_less=True)
        steps = Signal(width, reset_less=True)
        busy = Signal()
        started, searched = buffers.started, Signal.like(buffers.started, name="searched")

        # Stages 1 and 2 choose the vertex: the frontier's first, or else the first that waits.
        frontier = reached & ~done | Const(0, 1 << width)
        _, choice = lowest_one(m, Cat(frontier, ~done), 2)
        vertex, begins = choice[:width], choice[width]

        # Stage 3 fetches its row and labels it.
        leader = Signal(width)
        place = named(m, Cat(vertex, delay(m, buffer, 2, "buffer")), "place")
        working = delay(m, busy, 2, "working", reset=True)
        step = delay(m, steps, 2, "step")
        final = named(m, step == size - 1, "final")
        m.d.comb += [
            leader.eq(Mux(begins, vertex, delay(m, leader, _STAGES, "leader"))),
            rows.addr.eq(place),
            labels.addr.eq(place),
            labels.data.eq(leader),
            labels.en.eq(working),
        ]
        m.d.sync += searched.eq(searched + (working & final))

        # Stage 4 only waits: block RAM leaves no time for logic.
        row = delay(m, rows.data, 1, "row")
        itself = delay(m, vertex, 1, "vertex")
        marked = delay(m, delay(m, done, 3, "done") | (1 << itself)[:size], 1, "done")

        with m.If(delay(m, working & final, 2, "ending", reset=True)):
            relies_on(m, marked.all(), "a search ended before it had labelled every vertex")

        # Stage 5 adds the row; or, if the search is over, starts the next graph in its place.
        going = delay(m, working & ~final, 2, "going", reset=True)
        fresh = started != buffers.loaded
        m.d.sync += [
            busy.eq(going | fresh),
            started.eq(started + (fresh & ~going)),
            reached.eq(Mux(going, delay(m, reached, 4, "reached") | row, 0)),
            done.eq(Mux(going, marked, 0)),
            steps.eq(Mux(going, delay(m, step, 2, "step") + 1, 0)),
            buffer.eq(Mux(going, delay(m, place[width:], 2, "buffer"), started)),
        ]
        self.watch("search", Mux(working, 1 + begins, 0), ("idle", "follow", "new component"))
        return searched
