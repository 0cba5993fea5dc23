"""A switch keeps its contract, whatever its neighbours do. So a network of any depth works."""

import pytest
from amaranth import Cat, Module, Mux, Signal

from graphgate_rtl.banks.switch import Switch
from graphgate_rtl.export.verilog import Port, convert
from prover import Proof, fault, instance

pytestmark = pytest.mark.usefixtures("fpga_tools")


def ports(switch):
    return [
        Port(f"{name}{side}_{member}", (member == "room") == (name == "o"), getattr(it, member), "")
        for name in ("i", "o")
        for side, it in enumerate(getattr(switch, name))
        for member in it.signature.members
    ]


def switch_proof(folder, slack, tail, depth, spoil=str):
    """The neighbours give room and send as they like, as far as the contract lets them.

    One message, any one, carries a mark in its head, and in its tail if it has one. The switch
    looks at neither, so what holds for that bit holds for data of any width.
    """

    def make():
        return Switch(2, tail, slack=slack, depth=depth)

    design = Module()
    design.submodules.switch = switch = make()
    verilog = convert(design, "dut", ports(switch))

    m, switch = Module(), make()
    instance(m, ports(switch))

    def before(value):
        earlier = Signal.like(value)
        m.d.sync += earlier.eq(value)
        return earlier

    sends, ways, marks, rooms = (Signal(2, name=n) for n in ("sends", "ways", "marks", "rooms"))
    chosen, travelling, way = Signal(), Signal(), Signal()
    for side, (i, o) in enumerate(zip(switch.i, switch.o, strict=True)):
        marked = (marks == 1 << side) & ~chosen
        m.d.comb += [
            i.valid.eq(sends[side] & (before(i.room) if slack else i.room)),
            i.head.eq(Cat(ways[side], marked)),
            o.room.eq(rooms[side]),
        ]
        if tail:
            m.d.comb += i.tail.eq(before(marked))
        with m.If(i.valid & marked):
            m.d.sync += [chosen.eq(1), travelling.eq(1), way.eq(ways[side])]

    leaving = Cat(o.valid for o in switch.o)
    delivered = Cat(o.valid & o.head for o in switch.o)
    inside, silence = Signal(range(2 * depth + 4)), Signal(range(Switch.DELAY + 1))
    m.d.sync += [
        inside.eq(inside + sum(i.valid for i in switch.i) - sum(leaving)),
        silence.eq(Mux((inside == 0) | leaving.any() | ~rooms.all(), 0, silence + 1)),
    ]
    with m.If(delivered):
        m.d.sync += travelling.eq(0)

    tails = [before(o.valid) & (o.tail != before(o.head)) for o in switch.o if tail]
    broken = Cat(
        (leaving & ~before(rooms)).any(),  # 1
        sum(leaving) > inside,  # 2
        delivered.any() & ~(travelling & (delivered == 1 << way)),
        travelling & (inside == 0),
        *tails,
        silence == Switch.DELAY,  # 3
        (inside == 0) & ~Cat(i.room for i in switch.i).all(),  # 4
    )
    is_full = ~Cat(i.room for i in switch.i).any()
    free = [sends, ways, marks, rooms]
    return Proof(folder, m, free, broken.any(), before(is_full) & delivered.any(), spoil(verilog))


@pytest.mark.parametrize(
    ("slack", "tail", "depth"),
    [
        (1, 1, 2),
        (0, 0, 2),
        *(pytest.param(s, t, 4, marks=pytest.mark.slow) for s in (0, 1) for t in (0, 1)),
    ],
)
def test_a_switch_keeps_its_contract(slack, tail, depth, tmp_path):
    proof = switch_proof(tmp_path, slack, tail, depth)
    assert proof.ever_reaches("seen")
    assert not proof.ever_reaches("bad")


@pytest.mark.parametrize(
    ("register", "value"),
    [
        pytest.param("moving1", "1'h0", id="an output swallows its messages"),
        pytest.param("crossed1", "1'h0", id="tails never cross"),
    ],
)
def test_the_proof_fails_on_a_planted_fault(register, value, tmp_path):
    assert switch_proof(tmp_path, 1, 1, 2, fault(register, value)).ever_reaches("bad")
