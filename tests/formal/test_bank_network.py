"""The bank network loses no message and cannot deadlock, whatever its banks do."""

import pytest
from amaranth import Cat, Module, Signal

from graphgate_rtl.banks.butterfly import BankNetwork
from graphgate_rtl.export.verilog import Port, convert
from prover import Proof, fault, instance

pytestmark = pytest.mark.usefixtures("fpga_tools")


def ports(network):
    sides = (("send", network.send, True), ("arrive", network.arrive, False))
    streams = [
        Port(f"{name}{bank}_{member}", is_input, getattr(port, member), "")
        for name, side, is_input in sides
        for bank, port in enumerate(side)
        for member in ("valid", "payload")
    ]
    inputs = [Port(name, True, getattr(network, name), "") for name in ("hold", "admit", "retire")]
    outputs = [Port(name, False, getattr(network, name), "") for name in ("room", "empty")]
    return streams + inputs + outputs


def network_proof(folder, banks, spoil):
    """The banks send, retire and hold as they like, but send or retire only what they have.

    One message, any one, carries a mark. It must arrive once, at its own bank. A message that is
    lost or stuck leaves the network silent while some are inside, which the proof also forbids.
    """
    bits = banks.bit_length() - 1

    def make():
        return BankNetwork(banks, bits + 1, capacity=banks, depth=2)

    design = Module()
    design.submodules.network = network = make()
    verilog = convert(design, "dut", ports(network))

    m, network = Module(), make()
    instance(m, ports(network))
    sends, retires, marks = (Signal(banks, name=name) for name in ("sends", "retires", "marks"))
    targets, admits = Signal(banks * bits), Signal()
    at_banks, inside = Signal(range(2 * banks)), Signal(range(2 * banks))
    chosen, travelling, target = Signal(), Signal(), Signal(bits)

    allowed = sum(sends) + sum(retires) <= at_banks
    m.d.comb += [network.admit.eq(admits & network.room), network.retire.eq(retires * allowed)]
    for bank, port in enumerate(network.send):
        to = targets.word_select(bank, bits)
        marked = (marks == 1 << bank) & ~chosen
        m.d.comb += [port.valid.eq(sends[bank] & allowed), port.payload.eq(Cat(to, marked))]
        with m.If(port.valid & marked):
            m.d.sync += [chosen.eq(1), travelling.eq(1), target.eq(to)]

    arriving = Cat(port.valid for port in network.arrive)
    delivered = Cat(port.valid & port.payload[-1] for port in network.arrive)
    moved = sum(port.valid for port in network.send) - sum(arriving)
    m.d.sync += [
        inside.eq(inside + moved),
        at_banks.eq(at_banks - moved - sum(network.retire) + network.admit * banks),
    ]
    with m.If(delivered):
        m.d.sync += travelling.eq(0)

    held, patience = Signal(banks), BankNetwork.delay_for(banks) + 1
    silence = Signal(range(patience + 1))
    m.d.sync += [held.eq(network.hold), silence.eq(silence + 1)]
    with m.If((inside == 0) | arriving.any() | held.any()):
        m.d.sync += silence.eq(0)

    faults = Cat(
        silence == patience,
        sum(arriving) > inside,
        delivered.any() & ~(travelling & (delivered == 1 << target)),
        travelling & (inside == 0),
        (arriving & held).any(),
        network.empty & (inside + at_banks != 0),
    )
    free = [sends, retires, marks, targets, admits, network.hold]
    return Proof(folder, m, free, faults.any(), (inside == banks) & delivered.any(), spoil(verilog))


def test_no_message_is_lost_and_nothing_deadlocks(tmp_path):
    proof = network_proof(tmp_path, 2, str)
    assert proof.ever_reaches("seen")
    assert not proof.ever_reaches("bad")


@pytest.mark.parametrize(
    ("register", "value"),
    [
        pytest.param("moving1", "1'h0", id="a switch swallows a bank's messages"),
        pytest.param("filled", "2'h2", id="a queue is for ever full"),
        pytest.param("free", "2'h2", id="the messages that are alive are not counted"),
    ],
)
def test_the_proof_fails_on_a_planted_fault(register, value, tmp_path):
    assert network_proof(tmp_path, 2, fault(register, value)).ever_reaches("bad")
