"""Minimum spanning forests of an edge stream, in one pass, at several edges per clock."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ..packets import WIDTH, Field, PacketFormat
from ..params import Parameter, bits_for_index, size_up_to
from ..parts.compare import at_most, below
from ..parts.pipeline import Stage
from ..parts.records import record
from ..status import Status
from .edges import EdgeRule
from .phases import Always
from .rule import BANKS, Controls
from .visit import SWEEP, Visit

_EDGES = Parameter("edges", "the most edges in a packet; doubling it costs a bit", 1, 1 << 32)
_USUAL_EDGES = 1 << 20

#: The kind of message besides SWEEP: an edge between `to` and `other`, which is the smaller.
_LINK = 1
_GOLDEN = 0x9E3779B1  # 2^32 over the golden ratio, whose multiples are spread evenly


class _Forest(EdgeRule):
    PHASES = (Always.CLEAR, Always.RECEIVE, Always.SEND)
    SPLIT = True
    DEALT = ("row", "count")

    def __init__(self, *weights: Field) -> None:
        lanes, self._beats = self.lanes, -(-self.params["edges"] // self.lanes)
        self._place_bits = self.bank_bits + bits_for_index(self._beats)
        place = f"if so, that edge's place in the packet: {lanes}b + k for edge k of beat b; else 0"
        fields = (
            Field("present", 1, "1 if element k holds an edge of the forest", lanes),
            Field("places", self._place_bits, place, lanes),
        )
        answer = PacketFormat(
            f"n / {lanes} beats, rounded up; the edges are in no order",
            fields,
            most=-(-self.size // lanes),
        )
        super().__init__(self.edge_format(*weights), answer)
        vertex, key = self.address_bits, self._place_bits + self.params.get("width", 0)
        self.message_layout = data.StructLayout(
            {"to": vertex, "other": vertex, "key": key, "kind": 1}
        )
        self.word_layout = data.StructLayout({"parent": vertex, "key": key, "linked": 1})

    def cycle_bound(self, beats: int) -> int:
        """An edge's larger end falls at each visit."""
        return self.cycles_for(beats * self.lanes * (self.size + 1), len(self.PHASES))

    def address(self, vertex: Value) -> Value:
        """The hash: no two vertices get one address, and a row of vertices fills a row of banks.

        Addresses order the vertices. In that order neighbours in a mesh lie far apart, and the
        first vertices, which get most of the messages, are in different banks.
        """
        row = vertex[self.bank_bits :]
        return self._address_in(vertex[: self.bank_bits] ^ _mixed(row, self.bank_bits, 1), row)

    def _address_in(self, bank: Value, row: Value) -> Value:
        return Cat(bank, row[::-1] ^ _mixed(bank, len(row), 17))

    def steer(self, m: Module, controls: Controls) -> None:
        """Count the packet's beats, which gives each edge its place."""
        announce, beats = controls.sweep.announce, Signal(range(self._beats + 1))
        announce.count = beats[: self._place_bits - self.bank_bits]
        announce.is_excess = ~at_most(beats, self._beats - 1)
        with m.If(announce.taken):
            m.d.sync += beats.eq(Mux(announce.final, 0, beats + 1))
        judged = announce.ahead(1)
        m.d.comb += controls.fault.eq(Mux(judged.taken & judged.is_excess, Status.FULL, Status.OK))

    def swept(self, m: Module, visit: Visit, sweep: Any) -> tuple[Any, Value]:
        u, v, stray = self.ends_of(visit, sweep.beat)
        bank = Const(visit.number, self.bank_bits)
        weight = [sweep.beat.weights[visit.number]] if "width" in self.params else []
        receiving = visit.phase.among(Always.RECEIVE)
        message = record(
            m,
            self.message_layout,
            to=Mux(receiving, self.address(u), self._address_in(bank, sweep.row)),
            other=self.address(v),
            key=Cat(bank, sweep.count, *weight),
            kind=SWEEP,
        )
        return message, stray

    def cases(self, m: Module, visit: Visit) -> None:
        compute, decide = visit.pipeline.compute, visit.pipeline.decide
        visit.pipeline.settle.outside = 0  # an address says nothing of its vertex's number
        self.compare_ends(visit)
        compute.is_lighter = below(compute.message.key, compute.word.key)
        other, parent, key = decide.message.other, decide.rival, decide.message.key
        linked = decide.word.linked

        with visit.case(SWEEP, Always.RECEIVE):
            self.join(m, visit, other, parent, kind=_LINK, key=key, when=~decide.stray)
            visit.report(Status.RANGE, when=decide.stray)

        # The vertex keeps the lighter edge. The heavier one moves to the far end of that.
        with visit.case(_LINK, Always.RECEIVE):
            visit.write(parent=other, key=key, linked=1, when=decide.is_lighter | ~linked)
            with m.If(decide.is_lighter):
                self.join(m, visit, other, parent, kind=_LINK, key=decide.word.key, when=linked)
            with m.Else():
                self.join(m, visit, other, parent, kind=_LINK, key=key, when=linked)

        with visit.case(SWEEP, Always.CLEAR, Always.SEND):
            visit.write(parent=other, key=key, linked=0)

    def answers(self, stage: Stage) -> list[Value]:
        return [stage.word.linked, Mux(stage.word.linked, stage.word.key[: self._place_bits], 0)]


class BankedMinForest(_Forest):
    """A minimum spanning forest of a stream of edges, in one pass, in `lanes` banks at once.

    An edge's *key* is its weight, and then its place in the packet. The vertices are ordered by a
    hash, and each keeps one link to an earlier one, with a key. An edge is a message to its later
    end. That end keeps the lighter of the edge and its link. The heavier goes on as an edge between
    the two far ends; or, if those are one vertex, it is the heaviest on a cycle, and is dropped.
    When no message is left, the links' keys name the edges of the forest.

    No edge is stored but those, and time follows the packet and not `size`. After a reset the core
    clears its links, for size / lanes cycles.
    """

    parameters = (size_up_to(65536), BANKS, WIDTH, _EDGES)

    def __init__(
        self, *, size: int, lanes: int = 16, width: int = 16, edges: int = _USUAL_EDGES
    ) -> None:
        self.check(size=size, lanes=lanes, width=width, edges=edges)
        super().__init__(Field("weights", width, "element k is its weight, unsigned", lanes))


class BankedSpanningForest(_Forest):
    """A spanning forest of a stream of edges, in one pass, in `lanes` banks at once.

    It is the minimum forest of `min-forest banked` where all weights are equal: it has each edge
    that closes no cycle with the edges before it in the packet.
    """

    parameters = (size_up_to(65536), BANKS, _EDGES)

    def __init__(self, *, size: int, lanes: int = 16, edges: int = _USUAL_EDGES) -> None:
        self.check(size=size, lanes=lanes, edges=edges)
        super().__init__()


def _mixed(bits: Value, width: int, first: int) -> Value:
    """`width` bits that each depend on about half of `bits`. `first` picks one such map."""
    masks = [(first + k) * _GOLDEN % (1 << 32) >> 32 - width for k in range(len(bits))]
    return Cat(
        Cat(0, *(bit for bit, mask in zip(bits, masks, strict=True) if mask >> place & 1)).xor()
        for place in range(width)
    )
