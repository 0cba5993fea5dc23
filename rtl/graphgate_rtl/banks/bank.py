"""One bank of the machine: its part of the table, and the pipeline of the visits to it."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import memory

from ..parts.compare import below
from ..parts.pipeline import Flag, Pipeline
from ..stream import NO_COLLISIONS
from .phases import Always, Phase
from .rule import Rule
from .visit import Visit


def add_bank(
    m: Module,
    rule: Rule,
    number: int,
    phase: Phase,
    network: Any,
    sweep: Any,
    last: Value,
) -> Visit:
    """`sweep` has what is dealt: the `beat`, whether a row is `admitted`, and the rule's `DEALT`.

    `last` is the packet's last address.
    In the returned visit, `write` has the rule's `signs`, and its `answer_stage` the `answers`.
    """
    layout, arriving = rule.message_layout, network.arrive[number]
    depth = 1 << rule.address_bits - rule.bank_bits
    table = memory.Memory(shape=rule.word_layout, depth=depth, init=[], attrs=NO_COLLISIONS)
    m.submodules.table = table
    reader, writer = table.read_port(), table.write_port()

    p = Pipeline(m, "visit", rule.stages)
    visit = Visit(m, number, phase, last, p)
    deal, fetch, settle, decide, write = p.deal, p.fetch, p.settle, p.decide, p.write
    deal.sweeping = Flag(sweep.admitted)  # the network holds its messages back for it
    deal.is_item = deal.sweeping & phase.among(Always.RECEIVE)
    deal.own, deal.stray = rule.swept(m, visit, sweep)
    fetch.present = Flag(fetch.sweeping | arriving.valid)
    fetch.message = layout(Mux(arriving.valid, arriving.p, fetch.own))
    fetch.stray &= fetch.is_item
    fetch.row = fetch.message.to[rule.bank_bits :]
    m.d.comb += reader.addr.eq(fetch.row)
    settle.word, settle.outside = reader.data, below(last, settle.message.to)

    decide.writes = Flag(writes := Signal())
    decide.stale = _is_stale(p)
    decide.counts = decide.present & ~decide.stale
    rule.cases(m, visit)
    (would_write, decide.new_word), (would_send, decide.proposed) = visit.written(), visit.sent()
    decide.signs = Flag(Mux(decide.counts, visit.reported(rule.SIGNS), 0))
    m.d.comb += [
        writes.eq(decide.counts & would_write),
        writer.en.eq(write.writes),
        writer.addr.eq(write.row),
        writer.data.eq(write.new_word),
    ]

    # A message that saw a stale word goes round again.
    decide.sends = Flag(decide.present & (decide.stale | would_send))
    decide.sent = layout(Mux(decide.stale, decide.message, decide.proposed))
    rule.outgoing(m, visit)
    answering, leave = getattr(p, rule.answer_stage), p.leave
    answering.answers = [Mux(answering.outside, 0, each) for each in rule.answers(answering)]
    leave.retires = Flag(leave.present & ~leave.sends)
    m.d.comb += [
        network.send[number].valid.eq(leave.sends),
        network.send[number].payload.eq(leave.sent),
        network.retire[number].eq(p.end.retires),
    ]
    return visit


def _is_stale(p: Pipeline) -> Value:
    """Whether the visit in `decide` has missed the write of one ahead of it to the same word."""
    missed = range(1, p.stages.between("fetch", "write") + 1)
    compute = p.compute
    compute.same_row = Cat((compute.row == compute.ahead(k).row) & ~compute.is_item for k in missed)
    return (p.decide.same_row & Cat(p.decide.ahead(k).writes for k in missed)).any()
