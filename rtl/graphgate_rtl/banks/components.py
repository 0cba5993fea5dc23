"""Connected components of an edge stream, at several edges per clock."""

import enum
from typing import Any, ClassVar

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ..packets import Field, PacketFormat, vertex_field
from ..params import bits_for_index, size_up_to
from ..parts import delay, named
from ..parts.compare import below
from ..parts.queues import LUT_WORDS, lut_ram
from ..parts.records import record
from ..status import Status
from .machine import BankCore
from .phases import Always
from .rule import BANKS
from .visit import SWEEP, Visit


class _Phase(enum.Enum):
    LABEL = "label"


# The kinds of message (to, other), besides SWEEP.
_LINK = 1  # while receiving: the two are connected, and `to` is not the smaller
_ASK = 1  # while labelling: `other` wants the parent of `to`
_ANCESTOR = 2  # `other` is an ancestor of `to`
_ROOT = 3  # `other` is the root above `to`

_PLACE_BITS = bits_for_index(LUT_WORDS)


class Banked(BankCore):
    """Connected components of any number of edges, by union-find in `lanes` banks at once.

    Each vertex has a parent that is smaller, or is a root. An edge is a message to its larger end.
    That end takes the smaller of its parent and the other end as its parent and, unless it was a
    root, sends those two on as an edge. Then each vertex asks for its parent's parent until it
    knows its root, which is its label.

    Time follows the packet, and not `size`: a word is cleared as its label leaves. Only after a
    reset does the core clear them all, for size / lanes cycles.
    """

    parameters = (size_up_to(65536), BANKS)
    statuses: ClassVar[tuple[Status, ...]] = (Status.OK, Status.RANGE, Status.FULL)
    PHASES = (Always.CLEAR, Always.RECEIVE, _Phase.LABEL, Always.SEND)
    SIGNS = (Status.RANGE,)
    OUTGOING: ClassVar[dict[str, int]] = {"write": 1, "recall": 0}

    def __init__(self, *, size: int, lanes: int = 16) -> None:
        self.check(size=size, lanes=lanes)
        self.last_field = vertex_field("last_vertex", size, "n - 1; read in the first beat only")
        end = self.last_field.width
        ends = (
            Field("u", end, "element k is one end of edge k", lanes),
            Field("v", end, "element k is its other end", lanes),
        )
        label = f"the smallest vertex of the component of vertex {lanes}b + k; 0 past the last"
        super().__init__(
            PacketFormat(
                f"at least one beat, each with {lanes} edges; a loop such as (0, 0) is no edge",
                (*ends, self.last_field),
            ),
            PacketFormat(
                f"n / {lanes} beats, rounded up and counted by b",
                (Field("labels", bits_for_index(size), label, lanes),),
            ),
        )
        vertex = self.address_bits
        self.message_layout = data.StructLayout({"to": vertex, "other": vertex, "kind": 2})
        # A root is its own parent, and is settled. In the end every vertex is.
        self.word_layout = data.StructLayout({"parent": vertex, "settled": 1})

    def cycle_bound(self, beats: int) -> int:
        """An edge's larger end falls at each visit, and so does a parent at each answer."""
        edges, labels = beats * self.lanes * (self.size + 1), self.size * 2 * self.size
        return self.cycles_for(edges + labels, len(self.PHASES))

    def swept(self, m: Module, visit: Visit, row: Value, beat: Any) -> tuple[Any, Value]:
        k, receiving = visit.number, visit.phase.among(Always.RECEIVE)
        vertex, u, v = Cat(Const(k, self.bank_bits), row), beat.u[k], beat.v[k]
        to, other = Mux(receiving, u, vertex), Mux(receiving, v, vertex)
        stray = receiving & Cat(u[self.address_bits :], v[self.address_bits :], 0).any()
        return record(m, self.message_layout, to=to, other=other, kind=SWEEP), stray

    def cases(self, m: Module, visit: Visit) -> None:
        compute, decide = visit.pipeline.compute, visit.pipeline.decide
        # A new edge only has its ends put in order, by the comparator that links need.
        is_new = visit.is_case(compute, SWEEP, Always.RECEIVE)
        compute.rival = Mux(is_new, compute.message.to, compute.word.parent)
        compute.other_is_lower = below(compute.message.other, compute.rival)
        compute.differs = compute.message.other != compute.rival
        vertex, other, parent = decide.message.to, decide.message.other, decide.rival
        settled = decide.word.settled

        def link_other_and_parent(when: Value) -> None:
            with m.If(decide.other_is_lower):
                visit.send(to=parent, other=other, kind=_LINK, when=when)
            with m.Else():
                visit.send(to=other, other=parent, kind=_LINK, when=when)

        with visit.case(SWEEP, Always.RECEIVE):
            link_other_and_parent(when=decide.differs)
            visit.report(Status.RANGE, when=decide.stray)
        with visit.case(_LINK, Always.RECEIVE):
            visit.write(parent=other, settled=0, when=decide.other_is_lower)
            link_other_and_parent(when=decide.differs & ~settled)
        for kind in (SWEEP, _LINK):
            with visit.case(kind, Always.RECEIVE, outside=True):
                visit.report(Status.RANGE)

        with visit.case(SWEEP, _Phase.LABEL):
            visit.send(to=parent, other=other, kind=_ASK, when=~settled)
        with visit.case(_ASK, _Phase.LABEL):
            visit.send(to=other, other=parent, kind=Mux(settled, _ROOT, _ANCESTOR))
        with visit.case(_ANCESTOR, _Phase.LABEL):
            visit.write(parent=other, settled=0)
            visit.send(to=other, other=vertex, kind=_ASK)
        with visit.case(_ROOT, _Phase.LABEL):
            visit.write(parent=other, settled=1)
            visit.send(to=parent, other=other, when=0)  # only for `outgoing` to remember
            decide.rooted = visit.here() & decide.counts

        with visit.case(SWEEP, Always.CLEAR, Always.SEND):
            visit.write(parent=other, settled=1)

    def outgoing(self, m: Module, visit: Visit) -> None:
        """Each bank remembers some pairs of vertices, which spares the banks of large trees' roots.

        While receiving they are the links that it sent: a repeat says nothing new. While labelling
        they are a vertex and its root: a question about that vertex is answered on the spot.
        """
        decide, write, recall = visit.pipeline.decide, visit.pipeline.write, visit.pipeline.recall
        labelling = delay(m, visit.phase.among(_Phase.LABEL), 1, "labelling")
        begins = labelling & ~delay(m, labelling, 1, "was_labelling")
        forget = delay(m, begins | visit.phase.among(Always.CLEAR, Always.SEND), 1, "forget")

        # Where a pair is kept. The next stage has no time to work that out.
        to, other = decide.proposed.to, decide.proposed.other
        spread = to ^ (to >> _PLACE_BITS) ^ Mux(labelling, 0, other)
        decide.place = (spread | Const(0, _PLACE_BITS))[:_PLACE_BITS]
        decide.asking = decide.sends & decide.counts & (decide.proposed.kind == _ASK)

        pair = data.StructLayout({"to": self.address_bits, "other": self.address_bits})
        writer, reader = lut_ram(m, pair, LUT_WORDS, "pairs")
        filled = Signal(LUT_WORDS, reset_less=True)  # `forget` follows every reset
        m.d.comb += [
            reader.addr.eq(write.place),
            writer.addr.eq(write.place),
            writer.data.eq(Cat(write.sent.to, write.sent.other)),
            writer.en.eq(Mux(labelling, write.rooted, write.asking)),
        ]
        with m.If(forget):
            m.d.sync += filled.eq(0)
        with m.Elif(writer.en):
            m.d.sync += filled.eq(filled | 1 << write.place)
        write.candidate = write.asking & filled.bit_select(write.place, 1)
        write.same_to = reader.data.to == write.sent.to
        write.same_other = reader.data.other == write.sent.other
        write.root = reader.data.other

        known = named(m, recall.candidate & recall.same_to, "known")
        answer = record(m, self.message_layout, to=recall.sent.other, other=recall.root, kind=_ROOT)
        recall.sends &= ~(known & ~labelling & recall.same_other)
        recall.sent = self.message_layout(Mux(known & labelling, answer, recall.sent))

    def answer_of(self, word: Any) -> Value:
        return word.parent
