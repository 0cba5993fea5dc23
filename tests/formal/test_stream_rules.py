"""The stream rules of the shared parts, proved for all inputs, stalls and resets."""

import pytest
from amaranth import Array, Cat, Module, Mux, ResetSignal, Signal, Value
from amaranth.lib import wiring

from graphgate_rtl.core import FixedLengthCore
from graphgate_rtl.export.verilog import Port, axis_ports, convert, to_verilog
from graphgate_rtl.packets import row_format
from graphgate_rtl.status import Status
from graphgate_rtl.stream import Queue, SkidBuffer, beats
from prover import Proof, fault, instance

pytestmark = pytest.mark.usefixtures("fpga_tools")


def past(m, value):
    """`value` a cycle ago; 0 after a reset."""
    before = Signal(len(value))
    m.d.sync += before.eq(value)
    return before


def sender(m, i, payload):
    """Offers `payload` when it likes, and holds it until taken. Returns when it picks one up."""
    wish = Signal(name="wish")
    room = ~i.valid | i.ready
    with m.If(room):
        m.d.sync += [i.valid.eq(wish), i.payload.eq(payload)]
    return wish, room & wish


def breaks_handshake(m, o):
    """Data changes during a stall, or valid is high after a reset."""
    payload, was_reset = Value.cast(o.payload), Signal(reset_less=True)
    m.d.sync += was_reset.eq(ResetSignal())
    stalled = past(m, o.valid & ~o.ready) & ~ResetSignal()
    return (stalled & (~o.valid | (payload != past(m, payload)))) | (was_reset & o.valid)


def skid_buffer_proof(folder, spoil):
    """Beats come out as they went in, and it is valid and ready whenever it can be."""

    def ports(part):
        sides = (("i", part.i, True), ("o", part.o, False))
        return [
            Port(f"{name}_{member}", forward != (member == "ready"), getattr(side, member), "")
            for name, side, forward in sides
            for member in ("payload", "valid", "ready")
        ]

    design = Module()
    design.submodules.part = part = SkidBuffer(beats(2))
    verilog = convert(design, "dut", ports(part))

    m, part = Module(), SkidBuffer(beats(2))
    i, o, data = part.i, part.o, Signal(3)
    instance(m, ports(part))
    wish, _ = sender(m, i, data)
    queue, head, tail = Array(Signal(3) for _ in range(4)), Signal(2), Signal(2)
    with m.If(i.valid & i.ready):
        m.d.sync += [queue[tail].eq(i.payload), tail.eq(tail + 1)]
    m.d.sync += head.eq(head + (o.valid & o.ready))
    inside = (tail - head)[:2]
    wrong = (o.valid != (inside != 0)) | (o.valid & (o.payload.as_value() != queue[head]))
    bad = breaks_handshake(m, o) | wrong | (i.ready != (inside < 2))
    return Proof(folder, m, [wish, data, o.ready], bad, inside == 2, spoil(verilog))


class Echo(FixedLengthCore):
    """The parts that all fixed-length cores share, around a register slice."""

    def __init__(self, *, size):
        self.check(size=size)
        super().__init__(row_format(size), row_format(size))

    def build(self, m, i, o):
        m.submodules.slice = part = SkidBuffer(beats(self.input_format.layout))
        wiring.connect(m, i, part.i)
        m.d.comb += [o.valid.eq(part.o.valid), part.o.ready.eq(o.ready)]
        m.d.comb += [o.p.data.eq(part.o.p.data), o.p.last.eq(part.o.p.last)]

    def build_cycles(self):
        return self.size + 1


def fixed_length_proof(folder, spoil):
    """Packets of any length and content go in. One of them, any one, is followed to its answer."""
    size, m = 3, Module()
    core, verilog = Echo(size=size), to_verilog(Echo(size=size), "dut")
    instance(m, axis_ports(core))
    i, o = core.i, core.o
    noise, end, choose, graph = Signal(8), Signal(), Signal(), Signal(size * size)

    # The followed packet is any matrix, cut short or run long as `end` says.
    chosen, matrix, sent = Signal(), Signal(size * size), Signal(range(size + 1))
    following, verdict = Signal(), Signal(2)
    rows = [matrix.word_select(row, size) for row in range(size)]
    data = Mux(following & (sent < size), Cat(Array(rows)[sent], noise[size:]), noise)
    wish, picks_up = sender(m, i, Cat(data, end))

    # Packets that are begun, and that have ended on `i`, less those that have been answered.
    begun, ended, ahead, place = Signal(4), Signal(4), Signal(4), Signal(range(size))
    gives, answered, judged = o.valid & o.ready, o.valid & o.ready & o.p.last, Signal()
    m.d.sync += [
        begun.eq(begun + (picks_up & (sent == 0)) - answered),
        ended.eq(ended + (i.valid & i.ready & i.p.last) - answered),
        place.eq(Mux(answered, 0, place + gives)),
    ]
    with m.If(answered & chosen):
        m.d.sync += [ahead.eq(ahead - 1), judged.eq(judged | (ahead == 0))]
    with m.If(picks_up):
        m.d.sync += sent.eq(Mux(end, 0, Mux(sent == size, size, sent + 1)))
        with m.If(end & following):
            length = Mux(sent == size, Status.LONG, Mux(sent < size - 1, Status.SHORT, Status.OK))
            m.d.sync += [following.eq(0), verdict.eq(length)]
    with m.Elif(choose & ~chosen & (sent == 0)):
        m.d.sync += [chosen.eq(1), following.eq(1), matrix.eq(graph), ahead.eq(begun - answered)]

    mine = o.valid & chosen & ~judged & (ahead == 0)
    whole = (verdict == Status.OK) & ~following
    wrong = mine & whole & (o.p.data.as_value()[:size] != Array(rows)[place])
    wrong |= mine & o.p.last & (o.p.status != verdict)
    unasked = o.valid & ((begun == 0) | (o.p.last & (ended == 0)))
    misframed = o.valid & (o.p.last != (place == size - 1))

    # An offered beat is taken, and a whole packet answered, in time; the receiver's stalls aside.
    bound = core.cycle_bound(size) + size
    waited, owing = Signal(range(bound + 2)), (ended != 0) | (i.valid & ~i.ready)
    m.d.sync += waited.eq(Mux(answered | ~owing, 0, waited + (~o.valid | o.ready)))

    bad = breaks_handshake(m, o) | wrong | unasked | misframed | (waited > bound)
    seen = mine & answered & whole & matrix.any()
    return Proof(folder, m, [wish, noise, end, choose, graph, o.ready], bad, seen, spoil(verilog))


def queue_proof(folder, spoil):
    """The same for a writer that keeps to the depth; a word is offered within `DELAY` cycles."""

    def ports(part):
        given = {"i_payload": part.i.payload, "i_valid": part.i.valid, "o_ready": part.o.ready}
        shown = {"o_payload": part.o.payload, "o_valid": part.o.valid}
        return [Port(name, name in given, value, "") for name, value in (given | shown).items()]

    design = Module()
    design.submodules.part = part = Queue(1, 4)
    verilog = convert(design, "dut", ports(part))

    m, part, wish = Module(), Queue(1, 4), Signal()
    i, o = part.i, part.o
    instance(m, ports(part))
    words, head, tail, waited = Signal(8), Signal(3), Signal(3), Signal(3)
    inside = (tail - head)[:3]
    m.d.comb += i.valid.eq(wish & (inside < 4))
    with m.If(i.valid):
        m.d.sync += [words.bit_select(tail, 1).eq(i.payload), tail.eq(tail + 1)]
    m.d.sync += head.eq(head + (o.valid & o.ready))
    m.d.sync += waited.eq(Mux(o.valid | (inside == 0), 0, waited + 1))
    wrong = o.valid & ((inside == 0) | (o.payload != words.bit_select(head, 1)))
    bad = breaks_handshake(m, o) | wrong | (waited >= Queue.DELAY)
    return Proof(folder, m, [wish, i.payload, o.ready], bad, inside == 4, spoil(verilog))


PROOFS = {"skid buffer": skid_buffer_proof, "queue": queue_proof, "lengths": fixed_length_proof}


@pytest.mark.parametrize(
    "name", ["skid buffer", "queue", pytest.param("lengths", marks=pytest.mark.slow)]
)
def test_the_rules_hold_for_ever(name, tmp_path):
    proof = PROOFS[name](tmp_path, str)
    assert not proof.ever_reaches("bad")
    assert proof.ever_reaches("seen")


@pytest.mark.slow
@pytest.mark.parametrize("name", PROOFS)
def test_the_sat_solver_agrees_for_ten_cycles(name, tmp_path):
    proof = PROOFS[name](tmp_path, str)
    assert not proof.reaches("bad", 10)
    assert proof.reaches("seen", 10)


@pytest.mark.parametrize(
    ("name", "register", "value"),
    [
        pytest.param("skid buffer", "spare", "0", id="a stalled beat is lost"),
        pytest.param("skid buffer", "o__valid", "i__valid", id="valid falls in a stall"),
        pytest.param("queue", "fetched", "1", id="a queue invents words"),
        pytest.param("lengths", "padding", "0", id="a short packet is not filled"),
        pytest.param("lengths", "dropping", "0", id="a long packet is not cut"),
    ],
)
def test_a_planted_fault_breaks_the_proof(name, register, value, tmp_path):
    assert PROOFS[name](tmp_path, fault(register, value)).ever_reaches("bad")
