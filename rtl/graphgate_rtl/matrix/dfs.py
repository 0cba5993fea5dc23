"""Strong components by depth-first search (Hochschild, Mayr and Siegel 6.4)."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import memory, stream, wiring
from amaranth.lib.wiring import In, Out

from ..core import FixedLengthCore
from ..packets import label_format, row_format
from ..params import bits_for_index, size_up_to
from ..parts import first_one, first_one_index, named
from ..parts.contest import Contest, steps_for
from ..parts.words import Words, when
from ..stream import beats

SIZE = size_up_to(1024)


class StrongSearch(wiring.Component):
    """Strong components of a matrix that is stored elsewhere, in O(n log n) bits.

    It asks for each row once, in depth-first order, then gives the labels and starts on the next
    graph. Its first request is always for row 0. Any of the three streams may stall.

    Members
    -------
    ask : out, a stream of row numbers
    row : in, a stream with the row for each request; bit j is 1 where there is an arc to j
    labels : out, a stream of `size` beats; beat v is the smallest vertex of v's component
    """

    def __init__(self, *, size: int) -> None:
        SIZE.check(size)
        self.size, self._bits = size, bits_for_index(size)
        super().__init__(
            {
                "ask": Out(stream.Signature(self._bits)),
                "row": In(stream.Signature(size)),
                "labels": Out(beats(self._bits)),
            }
        )

    @staticmethod
    def cycles(size: int) -> int:
        """From the first request to the last label, if each row comes a cycle after its request."""
        return size * (4 + steps_for(bits_for_index(size))) + 3 + size

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        size, bits, names = self.size, self._bits, Words.names(self.size).tied(m, "name")
        current = Signal(size, init=1)  # one-hot; while labels are written, the next vertex
        time = Signal(bits)
        explored, pending, is_open = Signal(size), Signal(size), Signal(size)
        edges = Signal(size, reset_less=True)
        # A pending vertex holds the time of its latest tentacle. An explored one holds the least
        # depth-first number known in its component. No vertex needs both.
        number = Words.registers(size, bits, "number")

        steps = steps_for(bits)
        m.submodules.oldest = oldest = Contest(number, steps)
        m.submodules.latest = latest = Contest(Words(~plane for plane in number.planes), steps)
        m.d.comb += [oldest.entrants.eq(edges & is_open), latest.entrants.eq(pending)]
        tentacles = named(m, self.row.p & ~explored, "tentacles")
        after_oldest = named(m, Words.told(oldest.least, size).below(m, number), "after_oldest")
        after_latest = named(m, Words.told(~latest.least, size).below(m, number), "after_latest")
        following = first_one(m, Mux(pending.any(), latest.winners, ~explored))
        closing, backtracks, finished = Signal(), Signal(), Signal()
        renumbered, fresh = Signal(size), Signal(bits)
        number.write(m, renumbered, fresh)

        # Components that began after the next vertex's parent are complete.
        m.d.sync += closing.eq(0)
        with m.If(closing):
            m.d.sync += is_open.eq(when(backtracks, is_open & ~after_latest))

        writing = Signal()
        m.d.comb += self.ask.p.eq(names.heard(current))
        with m.FSM():
            with m.State("ask"):
                m.d.comb += self.ask.valid.eq(1)
                m.d.sync += explored.eq(explored | current)
                with m.If(self.ask.ready):
                    m.next = "read"
            with m.State("read"):
                m.d.comb += [self.row.ready.eq(1), fresh.eq(time)]
                with m.If(self.row.valid):
                    m.d.comb += renumbered.eq(tentacles | current)
                    m.d.sync += [
                        edges.eq(self.row.p),
                        pending.eq(pending & ~current | tentacles),
                        is_open.eq(is_open | current),
                        finished.eq(time == size - 1),
                        time.eq(Mux(time == size - 1, 0, time + 1)),
                    ]
                    m.next = "start"
            with m.State("start"):
                m.d.comb += [oldest.start.eq(1), latest.start.eq(1)]
                m.next = "contest"
            with m.State("contest"), m.If(oldest.finishing):
                m.next = "merge"
            with m.State("merge"):
                m.d.comb += [renumbered.eq(is_open & after_oldest), fresh.eq(oldest.least)]
                m.d.sync += [closing.eq(1), backtracks.eq(pending.any())]
                m.d.sync += current.eq(Mux(finished, 1, following))
                with m.If(finished):
                    m.next = "write"
                with m.Else():
                    m.next = "ask"
            with m.State("write"):
                m.d.comb += writing.eq(1)
                with m.If(self.labels.valid & self.labels.ready & self.labels.p.last):
                    m.d.sync += [explored.eq(0), current.eq(1)]
                    m.next = "ask"
        self._write(m, writing, current, number)
        return m

    def _write(self, m: Module, writing: Signal, current: Signal, number: Words) -> None:
        """Three stages: broadcast a vertex's number, find who shares it, and name the first."""
        o, move = self.labels, named(m, self.labels.ready | ~self.labels.valid, "move")
        spoken = Signal(len(number), reset_less=True)
        members = Signal(self.size, reset_less=True)
        valid, last = Signal(2), Signal(2)
        _, smallest = first_one_index(m, members)
        with m.If(move):
            m.d.sync += [
                spoken.eq(number.heard(current)),
                members.eq(number.equals(spoken)),
                o.p.data.eq(smallest),
                Cat(valid, o.valid).eq(Cat(writing & current.any(), valid)),
                Cat(last, o.p.last).eq(Cat(writing & current[-1], last)),
            ]
            with m.If(writing & ~(o.valid & o.p.last)):
                m.d.sync += current.eq(current << 1)


class StrongDfs(FixedLengthCore):
    """Strong components by depth-first search (Hochschild, Mayr and Siegel 6.4).

    A processor a vertex keeps its status and one number. Each row read merges the open components
    that it reaches back to, and a maximum picks the next vertex. The search, `StrongSearch`, asks
    for rows in its own order, so this core first stores the matrix in a memory.
    """

    parameters = (SIZE,)
    fixed_schedule = True

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(row_format(size), label_format(size))

    def build_cycles(self) -> int:
        return self.size + StrongSearch.cycles(self.size)

    def build(self, m: Module, i: Any, o: Any) -> None:
        m.submodules.search = search = StrongSearch(size=self.size)
        m.submodules.matrix = matrix = memory.Memory(shape=self.size, depth=self.size, init=[])
        write, read = matrix.write_port(), matrix.read_port()
        loaded = Signal()
        m.d.comb += [
            i.ready.eq(~loaded),
            write.en.eq(i.valid & i.ready),
            write.data.eq(i.p.data.row),
            search.ask.ready.eq(loaded),
            read.addr.eq(search.ask.p),
            search.row.p.eq(read.data),
            o.valid.eq(search.labels.valid),
            o.p.data.label.eq(search.labels.p.data),
            o.p.last.eq(search.labels.p.last),
            search.labels.ready.eq(o.ready),
        ]
        m.d.sync += search.row.valid.eq(search.ask.valid & search.ask.ready)
        with m.If(write.en):
            m.d.sync += [write.addr.eq(Mux(i.p.last, 0, write.addr + 1)), loaded.eq(i.p.last)]
        with m.If(o.valid & o.ready & o.p.last):
            m.d.sync += loaded.eq(0)
        doing = Mux(o.valid, 3, Mux(loaded, 2, i.valid))
        self.watch("search", doing, ("idle", "read", "search", "write"))
