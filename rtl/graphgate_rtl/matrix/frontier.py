"""Connected components by a search with bit masks, through a matrix in block RAM."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import memory

from ..checks import relies_on
from ..core import FixedLengthCore
from ..packets import label_format, row_format
from ..params import bits_for_index, size_up_to
from ..parts import delay, first_of, first_one_index, named
from ..stream import NO_COLLISIONS

_STAGES = 5  # the cycles of one step of a search, and so the searches that run at once
_BUFFERS = 8  # five are searched, one loads and one is read out; a power of two needs no mux
_GROUP = 16


def _lowest(m: Module, bits: Value) -> tuple[Value, Value]:
    """`first_one_index` of the bits of the cycle before."""
    groups = [first_one_index(m, bits[k : k + _GROUP]) for k in range(0, len(bits), _GROUP)]
    # A group of one bit has an index of none, which Verilog cannot declare.
    return first_of(
        m, [(delay(m, f, 1, "found"), delay(m, k, bool(len(k)), "index")) for f, k in groups]
    )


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
        width = bits_for_index(self.size)
        depth = _BUFFERS << width
        matrix = memory.Memory(shape=self.size, depth=depth, init=[], attrs=NO_COLLISIONS)
        labels = memory.Memory(shape=width, depth=depth, init=[], attrs=NO_COLLISIONS)
        m.submodules.matrix, m.submodules.labels = matrix, labels
        # Counts of graphs, whose low bits are a buffer's number.
        loaded = Signal(range(2 * _BUFFERS))
        searched = Signal(range(2 * _BUFFERS))
        sent = Signal(range(2 * _BUFFERS))

        row = Signal(width)
        writer = matrix.write_port()
        taken = named(m, i.valid & i.ready, "taken")
        m.d.comb += [
            i.ready.eq(loaded != sent ^ _BUFFERS),
            writer.en.eq(delay(m, taken, 1, "loading", reset=True)),
            writer.addr.eq(delay(m, Cat(row, loaded[:-1]), 1, "place")),
            writer.data.eq(delay(m, i.p.data.row, 1, "row")),
        ]
        with m.If(taken):
            m.d.sync += [row.eq(Mux(i.p.last, 0, row + 1)), loaded.eq(loaded + i.p.last)]
        self.watch("load", taken, ("idle", "read"))
        self._search(m, matrix.read_port(), labels.write_port(), loaded, searched)
        self._send(m, labels.read_port(), searched, sent, o)

    def _search(self, m: Module, rows: Any, labels: Any, loaded: Value, searched: Signal) -> None:
        """A search's whole state goes round a ring of five registers, one for each stage."""
        size, width = self.size, bits_for_index(self.size)
        reached = Signal(size, reset_less=True)
        done = Signal(size, reset_less=True)
        buffer = Signal(range(_BUFFERS), reset_less=True)
        steps = Signal(width, reset_less=True)
        busy = Signal()
        started = Signal.like(searched)

        # Stages 1 and 2 choose the vertex.
        open_, nearest = _lowest(m, named(m, reached & ~done, "frontier"))
        _, smallest = _lowest(m, named(m, ~done, "waiting"))
        vertex = delay(m, Mux(open_, nearest, smallest)[:width], 1, "vertex")
        begins = delay(m, ~open_, 1, "begins")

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
        fresh = started != loaded
        m.d.sync += [
            busy.eq(going | fresh),
            started.eq(started + (fresh & ~going)),
            reached.eq(Mux(going, delay(m, reached, 4, "reached") | row, 0)),
            done.eq(Mux(going, marked, 0)),
            steps.eq(Mux(going, delay(m, step, 2, "step") + 1, 0)),
            buffer.eq(Mux(going, delay(m, place[width:], 2, "buffer"), started)),
        ]
        self.watch("search", Mux(working, 1 + begins, 0), ("idle", "follow", "new component"))

    def _send(self, m: Module, labels: Any, searched: Value, sent: Signal, o: Any) -> None:
        vertex = Signal(bits_for_index(self.size))
        fetched = Signal()
        final = Signal()
        last = named(m, vertex == self.size - 1, "last")
        m.d.comb += [labels.addr.eq(Cat(vertex, sent[:-1])), labels.en.eq(o.ready | ~o.valid)]
        with m.If(labels.en):
            m.d.sync += [fetched.eq(sent != searched), final.eq(last), o.valid.eq(fetched)]
            with m.If(sent != searched):
                m.d.sync += [vertex.eq(Mux(last, 0, vertex + 1)), sent.eq(sent + last)]
            with m.If(fetched):
                m.d.sync += [o.p.data.label.eq(labels.data), o.p.last.eq(final)]
        self.watch("send", o.valid, ("idle", "write"))
