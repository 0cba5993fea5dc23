"""Connected components of an edge stream, at several edges per clock."""

import enum
from typing import Any, ClassVar

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ..packets import Field, PacketFormat, vertex_field
from ..params import bits_for_index, size_up_to
from ..parts import delay, named
from ..parts.queues import LUT_WORDS, lut_ram
from ..parts.records import record
from ..status import Status
from .banks import BANKS, COMPUTE, SETTLE, SWEEP, Bank, BankCore, Stage, Step, Visit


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
    PHASES = (Stage.CLEAR, Stage.RECEIVE, _Phase.LABEL, Stage.SEND)
    SIGNS = (Status.RANGE,)
    OUTGOING_DELAY = 1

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

    def swept(self, m: Module, bank: Bank, row: Value, beat: Any) -> tuple[Any, Value]:
        k, receiving = bank.number, bank.phase.among(Stage.RECEIVE)
        vertex, u, v = Cat(Const(k, self.bank_bits), row), beat.u[k], beat.v[k]
        to, other = Mux(receiving, u, vertex), Mux(receiving, v, vertex)
        stray = receiving & Cat(u[self.address_bits :], v[self.address_bits :], 0).any()
        return record(m, self.message_layout, to=to, other=other, kind=SWEEP), stray

    def step(self, m: Module, visit: Visit) -> Step:
        def doing(kind: int, *phases: enum.Enum) -> Value:
            soon = visit.bank.phase.among(*phases) & (visit.coming.kind == kind)
            return delay(m, soon, SETTLE, "doing")

        def computed(value: Value, name: str) -> Value:
            return delay(m, value, COMPUTE, name)

        # A new edge only has its ends put in order, by the comparator that links need.
        new = doing(SWEEP, Stage.RECEIVE)
        rival = named(m, Mux(new, visit.message.to, visit.word.parent), "rival")
        below = computed((visit.message.other - rival)[-1], "below")
        differs = computed(visit.message.other != rival, "differs")
        to, other = computed(visit.message.to, "to"), computed(visit.message.other, "other")
        rival, settled = computed(rival, "rival"), computed(visit.word.settled, "settled")

        edge = doing(_LINK, Stage.RECEIVE)
        out_of_range = computed((new | edge) & visit.outside | visit.stray, "out_of_range")
        new, link = computed(new, "new"), computed(edge & ~visit.outside, "link")
        clear = computed(doing(SWEEP, Stage.CLEAR, Stage.SEND), "clear")
        start, ask, ancestor, root = (
            computed(doing(kind, _Phase.LABEL), "labelling")
            for kind in (SWEEP, _ASK, _ANCESTOR, _ROOT)
        )

        # A root's answer sends nothing. Its message is (old parent, root), for `outgoing` to keep.
        rival_first = named(m, (new | link) & below | start | root, "rival_first")
        message = record(
            m,
            self.message_layout,
            to=Mux(rival_first, rival, other),
            other=Mux(rival_first, other, Mux(ancestor, to, rival)),
            kind=Mux(ask | root, Mux(settled | root, _ROOT, _ANCESTOR), _ASK),
        )
        asking = (new | link & ~settled) & differs | start & ~settled | ancestor
        asking = named(m, asking, "asking")
        # Where `outgoing` keeps this pair. Its own cycle has no time to work that out.
        spread = message.to ^ (message.to >> _PLACE_BITS) ^ Mux(new | link, message.other, 0)
        place = (spread | Const(0, _PLACE_BITS))[:_PLACE_BITS]
        return Step(
            write=link & below | clear | ancestor | root,
            word=record(m, self.word_layout, parent=other, settled=clear | root),
            send=asking | ask,
            message=message,
            signs=out_of_range,
            notes=Cat(asking, root, place),
        )

    def outgoing(
        self, m: Module, bank: Bank, send: Value, message: Any, notes: Value
    ) -> tuple[Value, Any]:
        """Each bank remembers some pairs of vertices, which spares the banks of large trees' roots.

        While receiving they are the links that it sent: a repeat says nothing new. While labelling
        they are a vertex and its root: a question about that vertex is answered on the spot.
        """
        labelling = delay(m, bank.phase.among(_Phase.LABEL), 1, "labelling")
        begins = labelling & ~delay(m, labelling, 1, "was_labelling")
        forget = delay(m, begins | bank.phase.among(Stage.CLEAR, Stage.SEND), 1, "forget")
        pair = data.StructLayout({"to": self.address_bits, "other": self.address_bits})
        writer, reader = lut_ram(m, pair, LUT_WORDS, "pairs")
        filled = Signal(LUT_WORDS, reset_less=True)  # `forget` follows every reset
        asking, rooted, place = notes[0], notes[1], notes[2:]
        m.d.comb += [
            reader.addr.eq(place),
            writer.addr.eq(place),
            writer.data.eq(Cat(message.to, message.other)),
            writer.en.eq(Mux(labelling, rooted, asking)),
        ]
        with m.If(forget):
            m.d.sync += filled.eq(0)
        with m.Elif(writer.en):
            m.d.sync += filled.eq(filled | 1 << place)

        def kept(value: Value, name: str, **how: bool) -> Value:
            return delay(m, value, self.OUTGOING_DELAY, name, **how)

        candidate = kept(asking & filled.bit_select(place, 1), "candidate")
        known = named(m, candidate & kept(reader.data.to == message.to, "same_to"), "known")
        repeat = known & ~labelling & kept(reader.data.other == message.other, "same_other")
        answer = record(
            m,
            self.message_layout,
            to=kept(message.other, "asker"),
            other=kept(reader.data.other, "root"),
            kind=_ROOT,
        )
        leaving = Mux(known & labelling, answer, kept(message.as_value(), "message"))
        return kept(send, "send", reset=True) & ~repeat, leaving

    def answer_of(self, word: Any) -> Value:
        return word.parent
