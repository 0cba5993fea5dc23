"""The exported file, as users' tools see it."""

import os
import re
import subprocess
import sys

import pytest
from amaranth import Assert, Cat, Format, Module, Print, Signal
from amaranth.lib.memory import Memory

import graphgate
from graphgate.catalogue import ENTRIES
from graphgate.running.designs import design_of
from graphgate_rtl.export.verilog import Port, check_name, convert, to_verilog
from graphgate_rtl.params import ParameterError
from graphgate_sim.design import Design
from graphgate_sim.monitor import ProtocolError
from graphgate_sim.simulate import simulate
from graphgate_sim.simulators import cocotb_driver
from graphgate_sim.simulators.verilator import verilate


def linted(entry):
    """The first trial; and, slowly, the other trials and sizes at which values become constants."""
    first, *others = entry.trials
    if "lanes" in entry.parameters and not entry.maker:
        others += [{"size": 2, "lanes": entry.parameters["lanes"].low}, {"size": 4, "lanes": 4}]
    yield pytest.param(entry, first, id=entry.title)
    for params in others if entry.maker else (*others, {"size": 3}, {"size": 17}):
        yield pytest.param(entry, params, id=f"{entry.title} {params}", marks=pytest.mark.slow)


@pytest.mark.usefixtures("verilator")
@pytest.mark.parametrize(("entry", "params"), [case for entry in ENTRIES for case in linted(entry)])
def test_every_core_passes_lint_as_verilog_2005(entry, params, tmp_path):
    text = design_of(entry.build(params)).verilog
    (tmp_path / "dut.v").write_text(text)
    assert "%" not in verilate(
        ["--lint-only", "-Wall", "--language", "1364-2005", "dut.v"], tmp_path
    )
    assert not re.search(r"\.py|\.cc|Yosys|[Aa]maranth|\\|\$(?!signed|display|stop)|\w/\w", text)


def partial_writes(text):
    """Vendors' templates for block RAM take few kinds of write to a part of a word."""
    memories = "|".join(set(re.findall(r"reg (?:\[\d+:0\] )?(\w+) \[\d+:0\](?:;| /)", text)))
    return re.findall(rf"^ +(?:{memories})\[.*\]\[[\d:]+\] <= ", text, re.MULTILINE)


@pytest.mark.parametrize(("entry", "params"), [case for entry in ENTRIES for case in linted(entry)])
def test_every_memory_is_written_in_whole_words(entry, params):
    assert partial_writes(design_of(entry.build(params)).verilog) == []


def test_a_write_to_a_part_of_a_word_would_be_found():
    m = Module()
    m.submodules.words = words = Memory(shape=8, depth=4, init=[])
    writer, reader = words.write_port(granularity=4), words.read_port()
    given = Port("given", True, Cat(writer.en, writer.addr, writer.data), "")
    assert (
        len(partial_writes(convert(m, "dut", [given, Port("read", False, reader.data, "")]))) == 2
    )


@pytest.mark.usefixtures("verilator")
def test_waivers_are_narrow(tmp_path):
    """A fault that is planted beside them is still reported."""
    text = design_of(graphgate.core("components", "union-find", size=3)).verilog
    waived = re.findall(r"lint_off (\w+) \*/\n(.*?)\n */\* verilator lint_on \1", text, re.DOTALL)
    assert len(waived) == text.count("lint_off")
    for rule, lines in waived:
        assert f"//   {rule} " in text
        assert rule == "UNUSED" or "\n" not in lines
    planted = "  wire [1:0] planted = {3{clk}};\nendmodule"
    (tmp_path / "dut.v").write_text(planted.join(text.rsplit("endmodule", 1)))
    said = verilate(["--lint-only", "-Wall", "-Wno-fatal", "dut.v"], tmp_path)
    assert re.findall(r"%Warning-(\w+)", said) == ["WIDTHTRUNC", "UNUSEDSIGNAL"]


def test_no_loop_reaches_a_synthesis_tool():
    """Quartus obeys only the comments, and Yosys warns of any that it sees."""
    text = to_verilog(graphgate.core("components", "union-find", size=8192), "dut")
    assert "<= 8191;" in text
    for_quartus = re.sub(r"(?s)// synthesis translate_off.*?// synthesis translate_on", "", text)
    for_yosys = re.sub(r"(?s)`ifndef SYNTHESIS.*?`endif", "", text)
    assert "for (" not in for_quartus + for_yosys
    assert "translate_off" not in for_yosys


@pytest.mark.usefixtures("icarus")
def test_the_testbench_finds_a_core_that_is_ready_during_reset():
    design = design_of(graphgate.core("components", "census", size=3))
    design.verilog = design.verilog.replace("s_axis_tready_raw & ~rst", "s_axis_tready_raw")
    with pytest.raises(ProtocolError, match="s_axis_tready is not low during reset"):
        cocotb_driver.play(design, [design.scenario([[0, 0, 0]])], "icarus")


@pytest.mark.usefixtures("icarus")
@pytest.mark.parametrize("generation", ["2005", "2012"])
@pytest.mark.parametrize("arch", ["divide", "census", "frontier", "union-find"])
def test_no_output_is_ever_undefined_in_icarus(arch, generation):
    """The testbench samples every output in every cycle."""
    design = design_of(graphgate.core("components", arch, size=3))
    packet = [0x0201] if arch == "union-find" else [0b000, 0b100, 0b010]
    scenario = design.scenario([packet], idle=0.5)
    [[reply]] = cocotb_driver.play(design, [scenario], "icarus", generation=generation)
    assert reply.beats == [0, 1, 1]


@pytest.mark.usefixtures("verilator")
def test_a_signal_of_no_bits_is_left_out(tmp_path):
    m, count, out = Module(), Signal(range(1)), Signal()
    m.d.sync += [count.eq(count + 1), out.eq(out ^ (count == 0))]
    (tmp_path / "dut.v").write_text(convert(m, "dut", [Port("out", False, out, "")]))
    assert "%" not in verilate(["--lint-only", "dut.v"], tmp_path)


SAID = 'a "b" \\c $d = ! e << 1; (* f *) endmodule @0" 100% é\nb 1'


class Talkative(type(graphgate.core("components", "census", size=3))):
    def elaborate(self, platform):
        m = super().elaborate(platform)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += Print(SAID, Format("{:02x}", self.o.p.data.as_value()))
            m.d.sync += Assert(self.o.p.status == 0, Format('"status" {}', self.o.p.status))
        m.d.sync += Assert(self.o.p.data.as_value() != 3)
        return m


@pytest.mark.usefixtures("icarus")
def test_strings_are_left_alone_and_hidden_from_synthesis(tmp_path):
    text = to_verilog(Talkative(size=3), "dut")
    assert "$" not in re.sub(r"(?s)`ifndef SYNTHESIS.*?`endif", "", text)
    (tmp_path / "dut.v").write_text(text)
    (tmp_path / "bench.v").write_text("""module bench;
      reg clk = 0, rst = 1;
      dut dut(.clk(clk), .rst(rst), .s_axis_tvalid(1'b1), .s_axis_tlast(1'b1), .s_axis_tdata(8'd0),
              .m_axis_tready(1'b1));
      initial repeat (99) begin #1 clk = 1; #1 clk = 0; rst = 0; end
    endmodule""")
    subprocess.run(["iverilog", "-g2005", "dut.v", "bench.v"], cwd=tmp_path, check=True)
    said = subprocess.check_output(["vvp", "-n", "a.out"], cwd=tmp_path).decode()
    assert said.startswith(f"{SAID} 00\n") and ': "status" 1\n' in said


@pytest.mark.usefixtures("verilator")
def test_what_a_core_prints_is_not_taken_for_its_answer():
    design = Design(Talkative(size=3))
    [[reply]] = simulate(design, [design.scenario([[0, 4, 2]])], "verilator", native=True)
    assert reply.beats == [0, 1, 1]


def test_synthesis_sees_the_zeros_of_a_rom():
    m = Module()
    m.submodules.rom = rom = Memory(shape=8, depth=4, init=[])
    port = rom.read_port()
    text = convert(m, "dut", [Port("at", True, port.addr, ""), Port("word", False, port.data, "")])
    assert "rom[3] = 8'h00;" in text and "SYNTHESIS" not in text


def test_the_text_is_the_same_in_every_process():
    program = (
        "import graphgate; from graphgate_rtl.export.verilog import to_verilog\n"
        "print(to_verilog(graphgate.core('components', 'divide', size=5), 'a'), end='')"
    )
    env = {**os.environ, "PYTHONHASHSEED": "7"}
    other = subprocess.check_output([sys.executable, "-c", program], env=env, text=True)
    assert other == to_verilog(graphgate.core("components", "divide", size=5), "a")


@pytest.mark.usefixtures("icarus")
def test_two_cores_live_in_one_design(tmp_path):
    for name, size in (("one", 3), ("other", 5)):
        text = to_verilog(graphgate.core("components", "divide", size=size), name)
        (tmp_path / f"{name}.v").write_text(text)
    done = subprocess.run(["iverilog", "one.v", "other.v"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize(
    "name", ["", "1st", "a b", "../x", "a;b", "a\n", "module", "logic", "clk", "é"]
)
def test_a_name_that_verilog_cannot_take_is_refused(name):
    with pytest.raises(ParameterError, match="module name"):
        check_name(name)
