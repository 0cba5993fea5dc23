"""Connected components by a search that follows several vertices in each step."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..core import FixedLengthCore
from ..packets import Field, PacketFormat, wide_row_format
from ..params import Parameter, bits_for_index, size_up_to
from ..parts import named, union
from ..parts.encoders import lowest_one
from ..parts.pipeline import Pipeline, Stage, Stages
from ..parts.queues import lut_ram
from ..parts.ring import Ring
from .buffers import Buffers

_BUFFERS = 16
_GROUP = 16  # the bits that are tested for zero in one cycle

# A row is stored, and meanwhile tested for being empty. Then its graph joins the queue.
_LOAD = Stages(take=1, store=1, test=1, note=1, queue=0)
# The banks are spread over the chip, so their rows take two stages to come together.
_STEP = Stages(encode=2, choose=1, fetch=1, settle=1, mask=1, unite=1, add=1)
# `merge` chooses among the three sources of a label.
_SEND = Stages(fetch=1, settle=1, merge=1)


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
        labels = Field(
            "labels", self._bits, f"the smallest vertex of the component of {vertex}", lanes
        )
        super().__init__(
            wide_row_format(size, lanes),
            PacketFormat(
                f"{beats}, counted by b; labels past the last vertex are 0",
                (labels,),
                most=-(-size // lanes),
            ),
        )

    @property
    def length(self) -> int:
        return -(-self.size // self._lanes)

    def build_cycles(self) -> int:
        """At worst each vertex takes a step of its own, and one more step sees the end."""
        search = (self.size + 1) * _STEP.latency
        return self.length + _LOAD.latency + search + _SEND.latency + self.length

    def build(self, m: Module, i: Any, o: Any) -> None:
        buffers = Buffers(m, _BUFFERS, self.length)
        loading = buffers.load(i, _LOAD)
        given = list(loading.store.data.rows)[: self._banks]
        rows = [buffers.store(f"rows{k}", loading.store, row) for k, row in enumerate(given)]
        linked, start, waiting = self._find_linked(m, buffers, loading, given)
        labels = [buffers.memory(f"labels{bank}", self._bits) for bank in range(self._banks)]

        state = {"frontier": self.size, "unseen": self.size, "leader": self._bits}
        ring = Ring(m, "search", _STEP, buffers.started, **state)
        fetch, add = ring.fetch, ring.add
        self._choose(m, ring)
        ring.finish(fetch, ~fetch.unfinished)
        finished, ending = self._keep_endings(m, buffers, fetch)
        fetch.picks = Mux(fetch.valid, fetch.picked, 0)
        for bank, (reader, (label, _)) in enumerate(zip(rows, labels, strict=True)):
            m.d.comb += [
                reader.addr.eq(buffers.place(fetch.beats[bank], fetch.number)),
                label.addr.eq(reader.addr),
                label.data.eq(fetch.leader),
                label.en.eq(fetch.picks[bank]),
            ]
        picked = self._mask(m, fetch)
        fetch.frontier &= ~picked
        fetch.unseen &= ~picked

        # A search that is over gives its turn to the next graph, which reads no rows in this step.
        ring.hand_over(ring.settle, waiting, frontier=0, unseen=start)
        self._gather(ring, rows)
        add.frontier |= add.unseen & add.reached
        add.unseen &= ~add.reached
        ring.close()

        sending = buffers.send(finished, [linked, *(reader for _, reader in labels)], o, _SEND)
        sending.fetch.ending, sending.settle.has_link = ending, linked.data
        sending.settle.written = [reader.data for _, reader in labels]
        self._merge(sending)
        m.d.comb += o.p.data.labels.eq(Cat(sending.end.labels))

        self.watch("load", loading.store.valid, ("idle", "read"))
        for bank in range(self._banks):
            self.watch(f"bank {bank}", fetch.picks[bank], ("idle", "follow"))
        self.watch("send", o.valid, ("idle", "write"))

    def _find_linked(
        self, m: Module, buffers: Buffers, loading: Pipeline, rows: list[Value]
    ) -> tuple[Any, Value, Value]:
        """Find the vertices whose rows are not empty.

        Returns a read port with a bit for each vertex of a beat; the mask of all of them in the
        next graph to start; and whether there is such a graph.
        """
        note, groups = loading.note, range(0, self.size, _GROUP)
        loading.store.groups = [Cat(row[k : k + _GROUP].any() for k in groups) for row in rows]
        loading.test.linked = Cat(row.any() for row in loading.test.groups)
        mask = Signal(self.length * self._banks, reset_less=True)
        with m.If(note.valid):
            m.d.sync += mask.eq(Cat(mask[self._banks :], note.linked))
        linked = buffers.store("linked", note, note.linked)
        note.valid &= note.last

        writer, reader = lut_ram(m, self.size, _BUFFERS, "starts")
        queued = Signal.like(buffers.started)
        m.d.sync += queued.eq(queued + loading.queue.valid)
        m.d.comb += [
            writer.en.eq(loading.queue.valid),
            writer.addr.eq(queued),
            writer.data.eq(mask),
            reader.addr.eq(buffers.started),
        ]
        return linked, reader.data, named(m, queued != buffers.started, "waiting")

    def _choose(self, m: Module, ring: Ring) -> None:
        """Which banks have `picked` a vertex, in which `beats`; and whether any is `unfinished`."""
        banks, beat_bits = self._banks, bits_for_index(self.length)
        encode, choose = ring.encode, ring.choose
        firsts = [lowest_one(m, encode.frontier[k::banks], encode.cycles) for k in range(banks)]
        follows = named(m, Cat(found for found, _ in firsts).any(), "follows")

        # With each beat filled up to a power of two, an index is a bank below a beat.
        bank_bits = (banks - 1).bit_length()
        beats = (encode.unseen[first : first + banks] for first in range(0, self.size, banks))
        filled = Cat(beat | Const(0, 1 << bank_bits) for beat in beats)
        choose.unfinished, index = lowest_one(m, filled, encode.cycles)
        bank, beat = index[:bank_bits], index[bank_bits:]
        smallest = index if banks == 1 << bank_bits else _times(beat, banks) + bank

        choose.picked = Mux(follows, Cat(found for found, _ in firsts), 1 << bank)[:banks]
        choose.beats = [
            Mux(follows, own | Const(0, beat_bits), beat)[:beat_bits] for _, own in firsts
        ]
        choose.leader = Mux(follows, choose.leader, smallest)[: self._bits]

    def _mask(self, m: Module, stage: Stage) -> Value:
        """A bit for each vertex that is picked."""
        decoded = [
            named(m, stage.picked[bank] << beat, "decoded") for bank, beat in enumerate(stage.beats)
        ]
        bits = (decoded[v % self._banks][v // self._banks] for v in range(self.size))
        return named(m, Cat(bits), "picked")

    def _gather(self, ring: Ring, readers: list[Any]) -> None:
        """`reached` is the OR of the picked vertices' rows."""
        mask, unite = ring.mask, ring.unite
        ring.settle.rows = [reader.data for reader in readers]
        mask.rows = [Mux(mask.picks[bank], row, 0) for bank, row in enumerate(mask.rows)]
        half = max(4, -(-self._banks // 2))
        unite.rows = [union(unite.rows[k : k + half]) for k in range(0, self._banks, half)]
        ring.add.reached = union(ring.add.rows)

    def _keep_endings(self, m: Module, buffers: Buffers, stage: Stage) -> tuple[Value, Value]:
        """A search that is `ending` leaves vertices in its frontier, which all have one leader.

        Returns whether the next graph to send is finished, and its frontier and leader.
        """
        # Searches end in any order. A buffer's bit differs from its graph's lap once it has.
        laps = Signal(_BUFFERS)
        writer, reader = lut_ram(m, self.size + self._bits, _BUFFERS, "endings")
        with m.If(stage.ending):
            m.d.sync += laps.bit_select(stage.number[:-1], 1).eq(~stage.number[-1])
        m.d.comb += [
            writer.en.eq(stage.ending),
            writer.addr.eq(stage.number),
            writer.data.eq(Cat(stage.frontier, stage.leader)),
            reader.addr.eq(buffers.sent),
        ]
        return laps.bit_select(buffers.sent[:-1], 1) != buffers.sent[-1], reader.data

    def _merge(self, sending: Pipeline) -> None:
        """A vertex with no link is its own label. Else a step wrote one, or the ending has it."""
        settle, merge = sending.settle, sending.merge
        frontier = settle.ending[: self.size] | Const(0, self._banks << len(settle.beat))
        settle.unwritten = frontier.word_select(settle.beat, self._banks)
        settle.leader = settle.ending[self.size :]
        settle.first = _times(settle.beat, self._lanes)[: self._bits]
        labels = []
        for bank, written in enumerate(merge.written):
            label = Mux(merge.unwritten[bank], merge.leader, written)
            label = Mux(merge.has_link[bank], label, (merge.first + bank)[: self._bits])
            is_spare = (self.length - 1) * self._lanes + bank >= self.size
            labels.append(Mux(merge.last, 0, label) if is_spare else label)
        merge.labels = labels


def _times(value: Value, factor: int) -> Value:
    """By shifts, so that synthesis spends no multiplier on it."""
    first, *others = (value.shift_left(k) for k in range(factor.bit_length()) if factor >> k & 1)
    return sum(others, first)
