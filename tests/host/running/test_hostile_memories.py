"""`verify` fails a core that trusts its memory, and says which memory."""

import pytest
from amaranth import Module, Signal
from amaranth.lib.memory import Memory

import graphgate
from graphgate.plugin import Field, FixedLengthCore, PacketFormat, VertexProblem, row_format
from graphgate.running.trial import HOSTILE
from graphgate_rtl.params import size_up_to
from graphgate_rtl.stream import NO_COLLISIONS


class Lonely(VertexProblem):
    name = "lonely"

    def model(self, size, edges):
        return [int(all(v not in edge for edge in edges)) for v in range(size)]


class Careful(FixedLengthCore):
    """Each answer passes through a memory, whose write port hands it on to the read port."""

    parameters = (size_up_to(8),)
    trusts_zeros = trusts_the_old_word = False

    def __init__(self, *, size):
        self.check(size=size)
        super().__init__(row_format(size), PacketFormat("", (Field("lonely", 1, ""),)))

    def build_cycles(self):
        return self.size + 1

    def build(self, m, i, o):
        diagonal, moves = Signal(self.size, init=1), i.valid & i.ready
        m.d.comb += i.ready.eq(o.ready | ~o.valid)
        with m.If(moves):
            m.d.sync += diagonal.eq(diagonal.rotate_left(1))
        with m.If(i.ready):
            m.d.sync += [o.valid.eq(i.valid), o.p.last.eq(i.p.last)]

        def ports(name, *, transparent=False, **how):
            inner = m.submodules[f"{name}_unit"] = Module()
            inner.submodules[name] = words = Memory(shape=1, depth=2, init=[], **how)
            write = words.write_port()
            read = words.read_port(transparent_for=[write] if transparent else [])
            m.d.comb += [write.en.eq(moves), read.en.eq(moves)]
            return write, read

        write, answer = ports("answers", transparent=True, attrs=NO_COLLISIONS)
        m.d.comb += write.data.eq((i.p.data.row & ~diagonal) == 0)
        m.submodules.rom = rom = Memory(shape=1, depth=2, init=[0, 0])
        flips = rom.read_port().data
        # Only zeros are ever written to these two, so a kind simulator reads only zeros.
        write, unwritten = ports("fresh")
        m.d.comb += write.addr.eq(1)
        _, colliding = ports("busy", attrs=NO_COLLISIONS)
        is_second = Signal()
        m.d.sync += is_second.eq(is_second | (o.valid & o.ready))
        flips |= unwritten.data & self.trusts_zeros
        flips |= colliding.data & is_second & self.trusts_the_old_word
        with m.If(o.valid):
            m.d.comb += o.p.data.lonely.eq(answer.data ^ flips)


class TrustsZeros(Careful):
    trusts_zeros = True


class TrustsTheOldWord(Careful):
    trusts_the_old_word = True


def verified(core, simulator, **how):
    graphgate.register(Lonely(), "mine", core, trials=({"size": 3},))
    *others, last = graphgate.verify("lonely", "mine", sim=simulator, cases=4, **how)
    assert [check.failure for check in others] == [None] * len(others)
    assert last.name == HOSTILE
    return last.failure


SLOW_VERILATOR = pytest.param("verilator", marks=pytest.mark.slow)


@pytest.mark.usefixtures("icarus")
def test_a_careful_core_passes():
    assert verified(Careful, "icarus") is None


@pytest.mark.parametrize("simulator", ["icarus", SLOW_VERILATOR], indirect=True)
def test_a_core_that_trusts_the_first_contents_fails(simulator, tmp_path):
    failure = verified(TrustsZeros, simulator, waves=tmp_path / "w.vcd")
    assert "the hardware says" in failure
    assert "the likely cause: the memory fresh_unit.fresh may start with anything" in failure
    assert "fresh__junk" in (tmp_path / "w.vcd").read_text()


@pytest.mark.usefixtures("verilator")
@pytest.mark.parametrize("asked", ["amaranth", SLOW_VERILATOR])
def test_a_core_that_reads_a_word_while_it_is_written_fails(asked):
    """Amaranth's simulator leaves this part to Verilator."""
    failure = verified(TrustsTheOldWord, asked)
    assert "the likely cause: the memory busy_unit.busy has no_rw_check" in failure
