"""Connected components by a search that follows several vertices in each step."""

from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..core import FixedLengthCore
from ..packets import Field, PacketFormat
from ..params import Parameter, bits_for_index, size_up_to
from ..parts import delay, named, union
from ..parts.encoders import lowest_one
from ..parts.queues import lut_ram
from .buffers import FETCH, SETTLE, Buffers, Loading

_BUFFERS = 16
_ENCODE, _CHOOSE, _MASK, _UNITE, _ADD = 2, 1, 1, 1, 1
_GATHER = _MASK + _UNITE  # the banks are spread over the chip, and their rows have far to go
_STEP = _ENCODE + _CHOOSE + FETCH + SETTLE + _GATHER + _ADD
_MERGE = 1  # on the way out, choosing among the three sources of a label
_GROUP = 16  # the bits that are tested for zero in one cycle
_TEST = 2  # the cycles in which a row is found to be empty


class _Picks(NamedTuple):
    """The vertices of one step: whether each bank has one, and its place in the bank."""

    valid: Value
    beats: list[Value]


class _Ending(NamedTuple):
    """A search that is over. The vertices left in its frontier all have the label `leader`."""

    valid: Value
    graph: Value
    frontier: Value
    leader: Value


class WideFrontier(FixedLengthCore):
    """Connected components for streams of graphs, at `lanes` rows per clock.

    Vertex v's row lives in bank v mod `lanes`. The frontier is the vertices that have been reached,
    but whose rows have not been read. In a step each bank labels one vertex of the frontier, and
    all their rows join it. If the frontier is empty, the smallest vertex not yet reached begins a
    component. A vertex with an empty row needs no step, and a search ends as soon as every vertex
    has been reached. A step takes eight cycles, so eight graphs are searched in turn. The matrix
    must be symmetric.
    """

    parameters = (size_up_to(1024), Parameter("lanes", "the rows in a beat", 1, 32))
    in_flight = _BUFFERS

    def __init__(self, *, size: int, lanes: int = 8) -> None:
        self.check(size=size, lanes=lanes)
        self._lanes, self._bits = lanes, bits_for_index(size)
        self._banks = min(lanes, size)
        beats, vertex = f"{self.length} beats", f"vertex {lanes}b + k"
        rows = Field("rows", size, f"element k is the adjacency matrix's row for {vertex}", lanes)
        labels = Field(
            "labels", self._bits, f"the smallest vertex of the component of {vertex}", lanes
        )
        super().__init__(
            PacketFormat(f"{beats}, counted by b; rows past the last vertex are ignored", (rows,)),
            PacketFormat(f"{beats}, counted by b; labels past the last vertex are 0", (labels,)),
        )

    @property
    def length(self) -> int:
        return -(-self.size // self._lanes)

    def build_cycles(self) -> int:
        """At worst each vertex takes a step of its own, and one more step sees the end."""
        register, queue = 1, 1
        load = self.length + register + _TEST + queue
        return load + (self.size + 1) * _STEP + FETCH + SETTLE + _MERGE + self.length

    def build(self, m: Module, i: Any, o: Any) -> None:
        buffers = Buffers(m, _BUFFERS, self.length)
        loading = buffers.load(i)
        given = [delay(m, i.p.data.rows[bank], 1, "given") for bank in range(self._banks)]
        rows = [buffers.store(f"rows{bank}", loading, row) for bank, row in enumerate(given)]
        linked, start, waiting = self._find_linked(m, buffers, loading, given)
        labels = [buffers.memory(f"labels{bank}", self._bits) for bank in range(self._banks)]

        # The state of a search. It goes round a ring of registers, one for each stage.
        frontier = Signal(self.size, reset_less=True)
        unseen = Signal(self.size, reset_less=True)
        busy = Signal()
        graph = Signal.like(buffers.started, reset_less=True)

        picks, leader, unfinished = self._choose(m, frontier, unseen)
        chosen = _ENCODE + _CHOOSE
        frontier_then, unseen_then = (delay(m, mask, chosen, "mask") for mask in (frontier, unseen))
        working = delay(m, busy, chosen, "working", reset=True)
        own = delay(m, graph, chosen, "graph")
        going = named(m, working & unfinished, "going")
        for bank, (reader, (label, _)) in enumerate(zip(rows, labels, strict=True)):
            m.d.comb += [
                reader.addr.eq(Cat(picks.beats[bank], own[:-1])),
                label.addr.eq(reader.addr),
                label.data.eq(leader),
                label.en.eq(going & picks.valid[bank]),
            ]

        # A search that is over gives its turn to the next graph, which reads no rows in this step.
        picked = self._mask(m, picks)
        goes_on = delay(m, going, FETCH, "goes_on", reset=True)
        left, unreached = (
            delay(m, mask & ~picked, FETCH, "left") for mask in (frontier_then, unseen_then)
        )
        left = delay(m, Mux(goes_on, left, 0), SETTLE + _GATHER, "left")
        unreached = delay(m, Mux(goes_on, unreached, start), SETTLE + _GATHER, "unreached")
        remaining = SETTLE + _GATHER
        next_graph = Mux(goes_on, delay(m, own, FETCH, "graph"), buffers.started)
        reached = self._gather(m, rows, Mux(going, picks.valid, 0))
        m.d.sync += [
            buffers.started.eq(buffers.started + (waiting & ~goes_on)),
            busy.eq(delay(m, goes_on | waiting, remaining, "busy", reset=True)),
            graph.eq(delay(m, next_graph, remaining, "graph")),
            frontier.eq(left | unreached & reached),
            unseen.eq(unreached & ~reached),
        ]

        ending = _Ending(named(m, working & ~unfinished, "ending"), own, frontier_then, leader)
        self._send(m, buffers, ending, linked, [reader for _, reader in labels], o)
        self.watch("load", loading.valid, ("idle", "read"))
        for bank in range(self._banks):
            self.watch(f"bank {bank}", going & picks.valid[bank], ("idle", "follow"))
        self.watch("send", o.valid, ("idle", "write"))

    def _find_linked(
        self, m: Module, buffers: Buffers, loading: Loading, rows: list[Value]
    ) -> tuple[Any, Value, Value]:
        """Find the vertices whose rows are not empty.

        Returns a read port with a bit for each vertex of a beat; the mask of all of them in the
        next graph to start; and whether there is such a graph.
        """
        tests = []
        for row in rows:
            groups = Cat(row[k : k + _GROUP].any() for k in range(0, self.size, _GROUP))
            tests.append(delay(m, groups, 1, "groups").any())
        linked = delay(m, Cat(tests), _TEST - 1, "linked")
        tested = Loading(
            delay(m, loading.valid, _TEST, "tested", reset=True),
            delay(m, loading.last, _TEST, "tested_last"),
            delay(m, loading.place, _TEST, "tested_place"),
        )
        mask = Signal(self.length * self._banks, reset_less=True)
        with m.If(tested.valid):
            m.d.sync += mask.eq(Cat(mask[self._banks :], linked))

        writer, reader = lut_ram(m, self.size, _BUFFERS, "starts")
        queued = Signal.like(buffers.started)
        whole = delay(m, tested.valid & tested.last, 1, "whole", reset=True)
        m.d.sync += queued.eq(queued + whole)
        m.d.comb += [
            writer.en.eq(whole),
            writer.addr.eq(queued),
            writer.data.eq(mask),
            reader.addr.eq(buffers.started),
        ]
        waiting = named(m, queued != buffers.started, "waiting")
        return buffers.store("linked", tested, linked), reader.data, waiting

    def _choose(self, m: Module, frontier: Value, unseen: Value) -> tuple[_Picks, Value, Value]:
        """A step's vertices, their label, and whether any vertex is unseen."""
        banks, beat_bits = self._banks, bits_for_index(self.length)
        firsts = [lowest_one(m, frontier[bank::banks], _ENCODE) for bank in range(banks)]
        follows = named(m, Cat(found for found, _ in firsts).any(), "follows")

        # With each beat filled up to a power of two, an index is a bank below a beat.
        bank_bits = (banks - 1).bit_length()
        beats = (unseen[first : first + banks] for first in range(0, self.size, banks))
        filled = Cat(beat | Const(0, 1 << bank_bits) for beat in beats)
        unfinished, index = lowest_one(m, filled, _ENCODE)
        bank, beat = index[:bank_bits], index[bank_bits:]
        smallest = index if banks == 1 << bank_bits else _times(beat, banks) + bank

        valid = Mux(follows, Cat(found for found, _ in firsts), 1 << bank)[:banks]
        places = (Mux(follows, own | Const(0, beat_bits), beat) for _, own in firsts)
        picks = _Picks(
            delay(m, valid, _CHOOSE, "picked"),
            [delay(m, place[:beat_bits], _CHOOSE, "beat") for place in places],
        )
        leader = Signal(self._bits, reset_less=True)
        m.d.sync += leader.eq(Mux(follows, delay(m, leader, _STEP - 1, "leader"), smallest))
        return picks, leader, delay(m, unfinished, _CHOOSE, "unfinished")

    def _mask(self, m: Module, picks: _Picks) -> Value:
        decoded = [
            named(m, picks.valid[bank] << beat, "decoded") for bank, beat in enumerate(picks.beats)
        ]
        bits = (decoded[v % self._banks][v // self._banks] for v in range(self.size))
        return named(m, Cat(bits), "picked")

    def _gather(self, m: Module, readers: list[Any], wanted: Value) -> Value:
        """The OR of the `wanted` banks' rows, FETCH + SETTLE + _GATHER cycles later."""
        wanted = delay(m, wanted, FETCH + SETTLE, "wanted")
        rows = [delay(m, reader.data, SETTLE, "row") for reader in readers]
        rows = [delay(m, Mux(wanted[b], row, 0), _MASK, "row") for b, row in enumerate(rows)]
        half = max(4, -(-len(rows) // 2))
        halves = (union(rows[k : k + half]) for k in range(0, len(rows), half))
        return named(m, union(delay(m, rows, _UNITE, "rows") for rows in halves), "reached")

    def _send(
        self, m: Module, buffers: Buffers, ending: _Ending, linked: Any, labels: list[Any], o: Any
    ) -> None:
        """A vertex with no link is its own label. Else a step wrote one, or the ending has it."""
        # Searches end in any order. A buffer's bit differs from its graph's lap once it has.
        laps = Signal(_BUFFERS)
        writer, reader = lut_ram(m, self.size + self._bits, _BUFFERS, "endings")
        with m.If(ending.valid):
            m.d.sync += laps.bit_select(ending.graph[:-1], 1).eq(~ending.graph[-1])
        m.d.comb += [
            writer.en.eq(ending.valid),
            writer.addr.eq(ending.graph),
            writer.data.eq(Cat(ending.frontier, ending.leader)),
            reader.addr.eq(buffers.sent),
        ]
        finished = named(m, laps.bit_select(buffers.sent[:-1], 1) != buffers.sent[-1], "finished")
        sending = buffers.send(finished, [linked, *labels], o, SETTLE + _MERGE)

        def later(value: Value, stages: int, name: str) -> Value:
            return sending.later(value, stages, name, reset=False)

        beat = later(sending.beat, FETCH, "beat")
        frontier = later(reader.data[: self.size], FETCH, "frontier")
        frontier = frontier | Const(0, self._banks << len(beat))
        unwritten = later(frontier.word_select(beat, self._banks), SETTLE, "unwritten")
        leader = later(reader.data[self.size :], FETCH + SETTLE, "leader")
        has_link = later(linked.data, SETTLE, "has_link")
        first = later(_times(beat, self._lanes)[: self._bits], SETTLE, "first")
        final = later(beat == self.length - 1, SETTLE, "final")
        for bank, written in enumerate(labels):
            label = Mux(unwritten[bank], leader, later(written.data, SETTLE, "written"))
            label = Mux(has_link[bank], label, (first + bank)[: self._bits])
            if (self.length - 1) * self._lanes + bank >= self.size:
                label = Mux(final, 0, label)
            m.d.comb += o.p.data.labels[bank].eq(later(label, _MERGE, "label"))


def _times(value: Value, factor: int) -> Value:
    """By shifts, so that synthesis spends no multiplier on it."""
    first, *others = (value.shift_left(k) for k in range(factor.bit_length()) if factor >> k & 1)
    return sum(others, first)
