"""A switch keeps its contract, whatever its neighbours do. So a network of any depth works."""

import pytest
from amaranth import Cat, Const, Module, Mux, Signal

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

    A head has its way, the number of its input, and a bit of data, which is its tail too. The
    switch looks only at the way, so what holds for that bit holds for data of any width. The
    checker follows one message, any one, by counting those of its input that are ahead of it.
    """

    def make():
        return Switch(3, tail, slack=slack, depth=depth)

    design = Module()
    design.submodules.switch = switch = make()
    verilog = convert(design, "dut", ports(switch))

    m, switch = Module(), make()
    instance(m, ports(switch))

    def before(value):
        earlier = Signal.like(value)
        m.d.sync += earlier.eq(value)
        return earlier

    free = [Signal(2, name=name) for name in ("sends", "ways", "bits", "picks", "rooms")]
    sends, ways, bits, picks, rooms = free
    broken, holding, delivered = [], [], []
    for side, i in enumerate(switch.i):
        m.d.comb += [
            i.valid.eq(sends[side] & (before(i.room) if slack else i.room)),
            i.head.eq(Cat(ways[side], Const(side, 1), bits[side])),
            switch.o[side].room.eq(rooms[side]),
        ]
        if tail:
            m.d.comb += i.tail.eq(before(bits[side]))

        exits = Cat(o.valid & (o.head[0] == side) for o in switch.o)
        inside, ahead = Signal(range(depth + 2)), Signal(range(depth + 2))
        following, way, bit = Signal(), Signal(), Signal()
        is_due = following & (ahead == 0) & exits.any()
        m.d.sync += inside.eq(inside + i.valid - exits.any())
        with m.If(~following & i.valid & picks[side]):
            m.d.sync += Cat(following, way, bit).eq(Cat(1, ways[side], bits[side]))
            m.d.sync += ahead.eq(inside - exits.any())
        with m.Elif(following & exits.any()):
            m.d.sync += [ahead.eq(ahead - 1), following.eq(~is_due)]

        broken += [exits.all(), exits.any() & (inside == 0)]  # 2
        for number, o in enumerate(switch.o):
            comes = is_due & exits[number]
            broken.append(comes & ((way != number) | (o.head[1] != bit)))
            broken += [before(comes) & (o.tail != before(bit))] if tail else []
        broken.append((inside == 0) & ~i.room)  # 4
        holding.append(inside != 0)
        delivered.append(is_due)

    leaving, silence = Cat(o.valid for o in switch.o), Signal(range(Switch.DELAY + 1))
    is_excused = ~Cat(holding).any() | leaving.any() | ~rooms.all()
    m.d.sync += silence.eq(Mux(is_excused, 0, silence + 1))
    broken += [(leaving & ~before(rooms)).any(), silence == Switch.DELAY]  # 1 and 3
    was_full = before(~Cat(i.room for i in switch.i).any())
    seen = was_full & Cat(delivered).any()
    return Proof(folder, m, free, Cat(broken).any(), seen, spoil(verilog))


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
