"""Marks on the vertices of one large tree, of which every bank has a copy.

Most messages of a graph with a large component are about that component, and say nothing new. So
one vertex is the *leader*, and a vertex below it gets a mark. A bank that sends a message puts the
leader in place of a marked end, and drops the message if both ends are marked. In the end, a vertex
whose parent is marked has the leader as its label, and need not ask.

The marks spread without messages. The centre names a row in every cycle, and a bank with nothing to
do looks whether that row's vertex has a marked parent. A mark may come late, and is never wrong.

The leader is a guess: the smallest vertex that one bank's messages have named of late. A score
rises when a mark is of use, and falls with time. A leader is replaced, and the marks are wiped, if
its score runs out, or if a smaller vertex shows up before the score is high. If the leader gets a
parent, that becomes the leader, and the marks stay.
"""

import enum
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, memory

from ..parts import delay, named, union
from ..parts.compare import below
from ..parts.pipeline import Flag, Pipeline, Stage, Stages
from ..stream import NO_COLLISIONS
from .relays import RELAY_DELAY
from .rule import Controls, Rule

_GROUP = 8  # the banks whose words are gathered in one register
_NEW_SCORE, _HIGH_SCORE, _TOP_SCORE = 8, 12, 31
_DECAY_BITS = 7  # the score falls by one in 2^7 cycles
# A busy bank never looks, so its vertices stay unmarked and it stays busy. With a high score, the
# network therefore leaves a gap once in so many cycles.
_GAP_PERIOD = 5


class _State(enum.Enum):
    IDLE = 0
    WIPING = 1
    SPREADING = 2
    #: While labelling: the sweep has not come to the leader yet; or it has, and found a root.
    CHECKING = 3
    TRUSTED = 4


class Marks:
    """The centre's part, and what each bank hears from it."""

    def __init__(self, m: Module, rule: Rule, controls: Controls) -> None:
        self._rule, self._controls = rule, controls
        self._row_bits = rule.address_bits - rule.bank_bits
        self._said = Signal(
            data.StructLayout(
                {
                    "leader": rule.address_bits,
                    "is_valid": 1,  # the marks are those of this packet and this leader
                    "labels": 1,  # the leader is a root for good, and so their label
                    "writes": 1,
                    "row": self._row_bits,
                    "bits": rule.lanes,
                }
            )
        )
        self._news = controls.relays.to_banks(self._said, "news")

        # While edges come in, the sweep's row is free for the banks that have nothing to do.
        sweep, self._row = controls.sweep, Signal(self._row_bits, name="marked_row")
        sweep.announce.row = Mux(sweep.announce.receiving, self._row, sweep.announce.row)

    def heard_by(self, bank: int) -> Any:
        return self._news[bank]

    def look_up(self, m: Module, p: Pipeline, bank: int, name: str, vertex: Value) -> Value:
        """In the stage `select`, whether the `vertex` of the stage `write` is marked."""
        news, bits = self.heard_by(bank), self._rule.bank_bits
        writer, reader = self._memory(m, f"marks_of_{name}")
        m.d.comb += [
            writer.en.eq(news.writes),
            writer.addr.eq(news.row),
            writer.data.eq(news.bits),
            reader.addr.eq(vertex[bits:]),
        ]
        setattr(p.write, f"{name}_collides", news.writes & (news.row == reader.addr))
        setattr(p.write, f"{name}_bank", vertex[:bits])
        setattr(p.recall, f"{name}_marks", reader.data)
        collides, place, marks = (
            getattr(p.select, f"{name}_{each}") for each in ("collides", "bank", "marks")
        )
        return marks.bit_select(place, 1) & ~collides

    def _memory(self, m: Module, name: str) -> tuple[Any, Any]:
        shape, depth = self._rule.lanes, 1 << self._row_bits
        m.submodules[name] = rows = memory.Memory(
            shape=shape, depth=depth, init=[], attrs=NO_COLLISIONS
        )
        return rows.write_port(), rows.read_port()

    def gather(self, m: Module, banks: list[Pipeline], labelling: Value) -> None:
        """Each bank's stage `leave` has `marks`. Its `write` has whether it saw that the leader
        `has_parent`, and that `leaders_parent` or zeros. The last bank also has a `sample` of its
        messages, and whether a mark `helped`.
        """
        state, wiped = Signal(_State), Signal(self._row_bits)
        leader, sweep = self._said.leader, self._controls.sweep
        # A row that the centre names is back, with what the banks found, in `found`.
        found = sweep.deal.ahead(self._rule.stages.start("leave") + 2)
        found.bits = delay(m, Cat(bank.end.marks for bank in banks), 1, "found")
        sweep.announce.spreading = Flag(state == _State.SPREADING)
        self._keep(m, found, state, wiped)

        has_parent, parent = self._hear_of_parent(m, banks)
        is_deposed = Signal()
        m.d.sync += is_deposed.eq((is_deposed | has_parent) & (state == _State.CHECKING))
        # Until what was under way has passed, the banks still speak of the leader before.
        calm = Signal(range(sweep.stages.latency + RELAY_DELAY + 5))
        is_calm = calm.all()
        m.d.sync += calm.eq(calm + ~is_calm)

        last_row = delay(m, self._controls.last[self._rule.bank_bits :], 1, "last_row")
        with m.If(~sweep.announce.admitted):
            m.d.sync += self._row.eq(Mux(self._row >= last_row, 0, self._row + 1))
        candidate, is_beaten = self._choose(m, banks[-1].end.ahead(2), state)
        receiving = sweep.announce.receiving
        with m.Switch(state):
            with m.Case(_State.IDLE):
                m.d.sync += [wiped.eq(0), calm.eq(0), candidate.eq(0)]
                with m.If(receiving & self._controls.begun):
                    m.d.sync += state.eq(_State.WIPING)
            with m.Case(_State.WIPING):
                m.d.sync += self._row.eq(0)
                with m.If(~receiving):
                    m.d.sync += state.eq(_State.IDLE)
                with m.Elif(wiped < last_row):
                    m.d.sync += wiped.eq(wiped + 1)
                with m.Elif(is_calm):
                    m.d.sync += [leader.eq(candidate), state.eq(_State.SPREADING)]
            with m.Case(_State.SPREADING):
                with m.If(~receiving):
                    m.d.sync += state.eq(Mux(labelling, _State.CHECKING.value, _State.IDLE.value))
                with m.Elif(is_beaten):
                    m.d.sync += [wiped.eq(0), calm.eq(0), state.eq(_State.WIPING)]
                with m.Elif(has_parent & is_calm):
                    m.d.sync += [leader.eq(parent), candidate.eq(parent)]
                    m.d.sync += [self._row.eq(0), calm.eq(0)]
            with m.Case(_State.CHECKING):
                with m.If(is_deposed | ~labelling):
                    m.d.sync += state.eq(_State.IDLE)
                with m.Elif(found.admitted & ~found.receiving & found.has_leader):
                    m.d.sync += state.eq(_State.TRUSTED)
            with m.Case(_State.TRUSTED), m.If(receiving):
                m.d.sync += state.eq(_State.IDLE)
        m.d.sync += [
            self._said.is_valid.eq((state != _State.IDLE) & (state != _State.WIPING)),
            self._said.labels.eq(state == _State.TRUSTED),
        ]

    def _hear_of_parent(self, m: Module, banks: list[Pipeline]) -> tuple[Value, Value]:
        """Only the leader's bank can speak, so an OR brings its word to the centre."""
        p = Pipeline(m, "parent", Stages(in_groups=1, in_all=1))
        said = [Cat(bank.write.has_parent, bank.write.leaders_parent) for bank in banks]
        groups = range(0, len(banks), _GROUP)
        p.in_groups.said = Flag([union(said[k : k + _GROUP]) for k in groups])
        p.in_all.said = union(p.in_all.said)
        return p.end.said[0], p.end.said[1:]

    def _keep(self, m: Module, found: Stage, state: Value, wiped: Value) -> None:
        """Add what the banks found to a row's marks, and tell all the copies."""
        said, bits = self._said, self._rule.bank_bits
        writer, reader = self._memory(m, "marks")
        fetch, settle = found.behind(2), found.behind(1)
        settle.old = reader.data
        settle.has_leader, settle.leaders_bank = (
            settle.row == said.leader[bits:],
            said.leader[:bits],
        )
        # What was read misses the writes of the rows ahead. Such a row is left for the next time.
        found.adds = Flag(adds := Signal())
        missed = range(1, 4)
        settle.same_row = Cat(settle.row == settle.ahead(k).row for k in missed)
        is_stale = (found.same_row & Cat(found.ahead(k).adds for k in missed)).any()
        is_wiping = state == _State.WIPING
        spreading = (state == _State.SPREADING) & found.spreading & ~found.admitted
        is_late = (state == _State.CHECKING) | (state == _State.TRUSTED)
        labelling = is_late & found.admitted & ~found.answering
        seed = Mux(found.has_leader, Const(1) << found.leaders_bank, 0)
        m.d.comb += [
            adds.eq((spreading | labelling) & ~is_stale),
            reader.addr.eq(fetch.row),
            writer.en.eq(said.writes),
            writer.addr.eq(said.row),
            writer.data.eq(said.bits),
        ]
        m.d.sync += [
            said.writes.eq(adds | is_wiping),
            said.row.eq(Mux(is_wiping, wiped, found.row)),
            said.bits.eq(Mux(is_wiping, 0, found.old | found.bits | seed)),
        ]

    def _choose(self, m: Module, sampled: Stage, state: Value) -> tuple[Signal, Value]:
        """The next leader, and whether it should take over now."""
        score, clock = Signal(range(_TOP_SCORE + 1)), Signal(_DECAY_BITS)
        is_high = named(m, score >= _HIGH_SCORE, "is_high")
        m.d.sync += clock.eq(clock + 1)
        with m.If(state != _State.SPREADING):
            m.d.sync += score.eq(_NEW_SCORE)
        with m.Elif(sampled.helped):
            m.d.sync += score.eq(score + (score != _TOP_SCORE))
        with m.Elif(clock.all()):
            m.d.sync += score.eq(score - (score != 0))

        turn = Signal(_GAP_PERIOD, init=1)
        m.d.sync += [turn.eq(turn.rotate_left(1)), self._controls.gap.eq(turn[0] & is_high)]

        candidate = Signal.like(self._said.leader, name="candidate")
        is_lower = named(m, below(sampled.sample, candidate), "is_lower")
        is_beaten = sampled.is_sample & ((score == 0) | is_lower & ~is_high)
        with m.If(Mux(state == _State.WIPING, sampled.is_sample & is_lower, is_beaten)):
            m.d.sync += candidate.eq(sampled.sample)
        return candidate, is_beaten
