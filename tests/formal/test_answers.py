"""`census` and `divide` equal a specification at n = 4, by Yosys's SAT solver."""

import itertools

import pytest
from amaranth import Array, Cat, Const, Module, Mux, Signal

from graphgate_rtl.export.verilog import axis_ports, to_verilog
from graphgate_rtl.filters.census import Census
from graphgate_rtl.filters.divide import Divide
from prover import Proof, fault, instance

pytestmark = pytest.mark.usefixtures("fpga_tools")


def labels_of(rows):
    """The specification: the smallest vertex that each can reach."""
    size = len(rows)
    reach = [row | 1 << v for v, row in enumerate(rows)]
    for via in range(size):
        reach = [row | Mux(row[via], reach[via], 0) for row in reach]
    labels = [Const(0)] * size
    for least in reversed(range(size)):
        labels = [Mux(row[least], least, label) for row, label in zip(reach, labels, strict=True)]
    return labels


def symmetric(bits, size):
    pairs = list(itertools.combinations_with_replacement(range(size), 2))
    vertices = range(size)
    return [Cat(bits[pairs.index((min(u, v), max(u, v)))] for v in vertices) for u in vertices]


def answer_proof(folder, kind, spoil):
    """From any state, a reset and any symmetric matrix give the right labels, in time."""
    size, m = 4, Module()
    core, verilog = kind(size=size), to_verilog(kind(size=size), "dut")
    instance(m, axis_ports(core))
    i, o, graph = core.i, core.o, Signal(10)
    matrix, sent, place = Signal(10), Signal(range(size + 1)), Signal(range(size + 1))
    cycle = Signal(range(2 * core.cycle_bound(size)))
    rows = symmetric(matrix, size)
    m.d.comb += [
        i.valid.eq((cycle != 0) & (sent < size)),
        i.p.data.row.eq(Array(rows)[sent]),
        i.p.last.eq(sent == size - 1),
        o.ready.eq(1),
    ]
    m.d.sync += [
        cycle.eq(cycle + 1),
        sent.eq(sent + (i.valid & i.ready)),
        place.eq(place + o.valid),
    ]
    with m.If(cycle == 0):
        m.d.sync += matrix.eq(graph)
    want = Cat(Array(labels_of(rows))[place], Const(0, 6), place == size - 1)
    wrong = o.valid & ((o.payload.as_value() != want) | (place == size))
    late = (cycle == horizon(kind) - 1) & (place != size)
    return Proof(folder, m, [graph], wrong | late, (place == size) & matrix.any(), spoil(verilog))


def horizon(kind):
    """The cycles of a reset, of clearing memories, and of a packet."""
    return 10 + kind(size=4).cycle_bound(4)


@pytest.mark.parametrize("kind", [Census, Divide])
def test_the_core_equals_the_specification(kind, tmp_path):
    proof = answer_proof(tmp_path, kind, str)
    assert not proof.reaches("bad", horizon(kind) + 1, from_reset=True)
    assert proof.reaches("seen", horizon(kind) + 1, from_reset=True)


@pytest.mark.parametrize(("kind", "register"), [(Census, "own"), (Divide, "link")])
def test_a_planted_fault_breaks_the_proof(kind, register, tmp_path):
    proof = answer_proof(tmp_path, kind, fault(register, "0"))
    assert proof.reaches("bad", horizon(kind) + 1, from_reset=True)
