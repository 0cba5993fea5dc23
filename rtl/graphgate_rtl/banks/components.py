"""Connected components of an edge stream, at several edges per clock."""

import enum
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ..checks import relies_on
from ..packets import Field, PacketFormat
from ..params import Parameter, bits_for_index, size_up_to
from ..parts import delay, named
from ..parts.compare import below
from ..parts.pipeline import Flag, Pipeline, Stage
from ..parts.records import record
from ..status import Status
from .edges import EdgeRule
from .marks import Marks
from .pairs import recall_pairs
from .phases import Always
from .rule import BANKS, Controls
from .visit import SWEEP, Visit

_LEAN = Parameter("lean", "1 for under half the block RAM, and more cycles on most graphs", 0, 1)


class _Phase(enum.Enum):
    LABEL = "label"


# The kinds of message (to, other), besides SWEEP.
_LINK = 1  # while receiving: the two are connected, and `to` is not the smaller
_LOOK = 2  # while receiving: an idle bank looks whether the parent of `to` is marked
_ASK = 1  # while labelling: `other` wants the parent of `to`
_ANCESTOR = 2  # `other` is an ancestor of `to`
_ROOT = 3  # `other` is the root above `to`

# On a long path, vertices that ask at different paces all come to ask the slowest bank. So the
# sweep waits for so many cycles whenever one bank sees a vertex ask again.
_PATIENCE = 32


class Banked(EdgeRule):
    """Connected components of any number of edges, by union-find in `lanes` banks at once.

    Each vertex has a parent that is smaller, or is a root. An edge is a message to its larger end.
    That end takes the smaller of its parent and the other end as its parent and, unless it was a
    root, sends those two on as an edge. Then each vertex asks for its parent's parent until it
    knows its root, which is its label.

    Unless the core is `lean`, a vertex also keeps the first other end that it sent on, and drops
    that one if it comes again; and the vertices of the largest tree get marks, which every bank
    knows, so that an edge within that tree is dropped at once.

    Time follows the packet, and not `size`: a word is cleared as its label leaves. Only after a
    reset does the core clear them all, for size / lanes cycles.
    """

    parameters = (size_up_to(65536), BANKS, _LEAN)
    later_parameters = ("lean",)
    PHASES = (Always.CLEAR, Always.RECEIVE, _Phase.LABEL, Always.SEND)

    def __init__(self, *, size: int, lanes: int = 16, lean: int = 0) -> None:
        self.check(size=size, lanes=lanes, lean=lean)
        self._lean = bool(lean)
        label = f"the smallest vertex of the component of vertex {lanes}b + k; 0 past the last"
        super().__init__(
            self.edge_format(),
            PacketFormat(
                f"n / {lanes} beats, rounded up and counted by b",
                (Field("labels", bits_for_index(size), label, lanes),),
                most=-(-self.size // lanes),
            ),
        )
        vertex = self.address_bits
        self.message_layout = data.StructLayout({"to": vertex, "other": vertex, "kind": 2})
        # A root is its own parent, and is settled. In the end every vertex is, or its parent is
        # marked. `seen` is a vertex that is known to be connected to the parent.
        seen = {} if lean else {"seen": vertex, "has_seen": 1}
        self.word_layout = data.StructLayout({"parent": vertex, "settled": 1, **seen})

    @property
    def way_out(self) -> dict[str, int]:
        """The marks are in block RAM, which takes two cycles more than the pairs."""
        slow = not self._lean
        return {"write": int(slow), "recall": 1, "select": int(slow), "replace": 0}

    @property
    def answer_stage(self) -> str:
        return "compute" if self._lean else "leave"

    @property
    def leaves_gaps(self) -> bool:
        return not self._lean

    def cycle_bound(self, beats: int) -> int:
        """An edge's larger end falls at each visit, and so does a parent at each answer."""
        edges, labels = beats * self.lanes * (self.size + 1), self.size * 2 * self.size
        # Each question may also make the sweep wait, and gaps take a fifth of the banks' time.
        visits = edges + labels + self.size * self.size * -(-_PATIENCE // self.hop_cycles)
        return self.cycles_for(visits + visits // 4, len(self.PHASES))

    def steer(self, m: Module, controls: Controls) -> None:
        if not self._lean:
            self._marks = Marks(m, self, controls)

    def gather(self, m: Module, controls: Controls, banks: list[Pipeline]) -> None:
        waited = Signal(range(_PATIENCE + 1), init=_PATIENCE)
        m.d.sync += waited.eq(Mux(banks[0].end.ahead(1).asks_again, 0, waited + ~waited[-1]))
        m.d.sync += controls.pause.eq(~waited[-1] & self.during(_Phase.LABEL))
        if not self._lean:
            self._marks.gather(m, banks, self.during(_Phase.LABEL))

    def swept(self, m: Module, visit: Visit, sweep: Any) -> tuple[Any, Value]:
        deal = visit.pipeline.deal
        vertex = Cat(Const(visit.number, self.bank_bits), sweep.row)
        u, v, stray = self.ends_of(visit, sweep.beat)
        to, other = Mux(deal.is_item, u, vertex), Mux(deal.is_item, v, vertex)
        kind = SWEEP if self._lean else Mux(deal.sweeping, SWEEP, _LOOK)
        return record(m, self.message_layout, to=to, other=other, kind=kind), stray

    def cases(self, m: Module, visit: Visit) -> None:
        compute, decide = visit.pipeline.compute, visit.pipeline.decide
        self.compare_ends(visit)
        vertex, other, parent = decide.message.to, decide.message.other, decide.rival
        settled, is_lower = decide.word.settled, decide.other_is_lower

        # A vertex keeps the first end that it sends on. It forgets that once the edges are in.
        word, seen = decide.word, {}
        if not self._lean:
            seen["seen"] = Mux(word.has_seen, word.seen, Mux(is_lower, parent, other))
            compute.is_seen = compute.word.has_seen & (compute.word.seen == compute.message.other)
        unseen = {**seen, "has_seen": 0} if seen else {}

        with visit.case(SWEEP, Always.RECEIVE):
            self.join(m, visit, other, parent, kind=_LINK, when=~decide.stray)
        visit.report(Status.RANGE, when=decide.stray)
        with visit.case(_LINK, Always.RECEIVE):
            goes_on = ~settled
            if seen:
                # In a mesh, a link that goes on is most often one that its new vertex has seen.
                # Sent on again, it would climb through every row of the mesh.
                goes_on = named(m, goes_on & ~decide.is_seen, "goes_on")
                sees = named(m, goes_on & decide.differs & ~word.has_seen, "sees")
                seen["has_seen"] = word.has_seen | sees
                with m.If(~is_lower):
                    visit.write(parent=parent, settled=0, **seen, when=sees)
            with m.If(is_lower):
                visit.write(parent=other, settled=0, **seen)
            self.join(m, visit, other, parent, kind=_LINK, when=goes_on)

        with visit.case(SWEEP, _Phase.LABEL):
            visit.send(to=parent, other=other, kind=_ASK, when=~settled)
        with visit.case(_ASK, _Phase.LABEL):
            visit.send(to=other, other=parent, kind=Mux(settled, _ROOT, _ANCESTOR))
        with visit.case(_ANCESTOR, _Phase.LABEL):
            visit.write(parent=other, settled=0, **unseen)
            visit.send(to=other, other=vertex, kind=_ASK)
            decide.asks_again = Flag(visit.here() & decide.counts)
        with visit.case(_ROOT, _Phase.LABEL):
            visit.write(parent=other, settled=1, **unseen)
            visit.send(to=parent, other=other, when=0)  # only for `outgoing` to remember
            decide.rooted = visit.here() & decide.counts

        with visit.case(SWEEP, Always.CLEAR, Always.SEND):
            visit.write(parent=other, settled=1, **unseen)
            if not self._lean:
                visit.send(other=parent, when=0)  # for `outgoing` to look its mark up
        if not self._lean:
            with visit.case(_LOOK, Always.RECEIVE):
                visit.send(to=parent, when=0)

    def outgoing(self, m: Module, visit: Visit) -> None:
        p = visit.pipeline
        decide, select = p.decide, p.select
        labelling = delay(m, visit.phase.among(_Phase.LABEL), 1, "labelling")
        begins = labelling & ~delay(m, labelling, 1, "was_labelling")
        forget = delay(m, begins | visit.phase.among(Always.CLEAR, Always.SEND), 1, "forget")
        decide.asking = decide.sends & decide.counts & (decide.proposed.kind == _ASK)
        recall_pairs(m, p, labelling, forget)
        if not self._lean:
            self._look_marks_up(m, visit, labelling)

        sent = select.sent
        answer = record(m, self.message_layout, to=sent.other, other=select.root, kind=_ROOT)
        select.sends &= ~select.is_repeat
        select.sent = self.message_layout(Mux(select.is_answered, answer, sent))
        if not self._lean:
            self._use_marks(m, visit)

    def _look_marks_up(self, m: Module, visit: Visit, labelling: Value) -> None:
        p, news = visit.pipeline, self._marks.heard_by(visit.number)
        compute, decide, write, select = p.compute, p.decide, p.write, p.select
        receiving = visit.phase.among(Always.RECEIVE)
        sending = visit.phase.among(Always.SEND)
        compute.is_leader = (compute.message.to == news.leader) & ~compute.is_item & news.is_valid
        decide.has_parent = Flag(decide.is_leader & ~decide.stale & ~decide.word.settled)
        decide.leaders_parent = Mux(decide.has_parent, decide.rival, 0)
        decide.looks = visit.is_case(decide, _LOOK, Always.RECEIVE) | visit.is_case(
            decide, SWEEP, _Phase.LABEL
        )
        decide.is_sample = Flag(visit.is_case(decide, _LINK, Always.RECEIVE) & decide.counts)
        decide.sample = decide.proposed.other

        write.links = write.asking & receiving & news.is_valid
        write.asks = write.asking & labelling & news.labels
        write.looks &= news.is_valid
        write.labels = sending & news.labels
        p.recall.above_leader = below(news.leader, p.recall.sent.other)
        select.to_is_marked = self._marks.look_up(m, p, visit.number, "to", write.sent.to)
        select.other_is_marked = self._marks.look_up(m, p, visit.number, "other", write.sent.other)
        with m.If(write.labels & write.present):
            relies_on(m, ~news.writes, "a mark was written while the labels were sent")

    def _use_marks(self, m: Module, visit: Visit) -> None:
        """A marked vertex is connected to the leader through smaller ones, as a link must be."""
        replace, leader = visit.pipeline.replace, self._marks.heard_by(visit.number).leader
        to_marked, other_marked, sent = replace.to_is_marked, replace.other_is_marked, replace.sent
        swaps = named(m, replace.links & to_marked & replace.above_leader, "swaps")
        leads = named(m, swaps | (replace.links | replace.labels) & other_marked, "leads")
        replace.sends &= ~(to_marked & (replace.asks | replace.links & other_marked))
        replace.sent = record(
            m,
            self.message_layout,
            to=Mux(swaps, sent.other, sent.to),
            other=Mux(leads, leader, sent.other),
            kind=sent.kind,
        )
        replace.marks = replace.looks & to_marked
        replace.helped = replace.links & (to_marked | other_marked)

    def answers(self, stage: Stage) -> list[Value]:
        return [stage.word.parent if self._lean else stage.sent.other]
