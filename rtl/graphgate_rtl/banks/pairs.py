"""A bank's short memory of pairs of vertices, which spares the banks of large trees' roots."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data

from ..params import bits_for_index
from ..parts.pipeline import Pipeline
from ..parts.queues import LUT_WORDS, lut_ram

_PLACE_BITS = bits_for_index(LUT_WORDS)


def recall_pairs(m: Module, p: Pipeline, labelling: Value, forget: Value) -> None:
    """While receiving, the pairs are the links that the bank sent: a repeat says nothing new.
    While `labelling` they are a vertex and its root, which answers a question about that vertex.

    `decide` says whether the message is `asking`, or has `rooted` a vertex. The stage `select` gets
    whether the message `is_repeat`, or `is_answered` with `root`.
    """
    decide, write, recall = p.decide, p.write, p.recall
    # Where a pair is kept. The next stage has no time to work that out.
    to, other = decide.proposed.to, decide.proposed.other
    spread = to ^ (to >> _PLACE_BITS) ^ Mux(labelling, 0, other)
    decide.place = (spread | Const(0, _PLACE_BITS))[:_PLACE_BITS]

    pair = data.StructLayout({"to": len(to), "other": len(other)})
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
    write.pair = reader.data

    recall.same_to = recall.pair.to == recall.sent.to
    recall.same_other, recall.root = recall.pair.other == recall.sent.other, recall.pair.other
    select = p.select
    select.is_answered = select.candidate & select.same_to & labelling
    select.is_repeat = select.candidate & select.same_to & select.same_other & ~labelling
