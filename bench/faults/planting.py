"""One gate-level netlist of a core with many faults, of which a file switches one on."""

import itertools
import random
import re
from pathlib import Path

from graphgate_boards.toolchain import Toolchain
from graphgate_sim.design import TOP

#: What a simulation of the netlist says as one of the core's assertions stops it.
ASSERTION = "assertion failed"

# Memories stay whole, and the gates lose what no input can reach.
_GATES = (
    f"read_verilog dut.v; synth -flatten -top {TOP} -run :fine; opt -full; techmap; opt -fast; "
    "abc -g AND,OR,XOR,MUX; opt -full; splitnets; opt_clean -purge"
)
# Only logic that leads to a port, and so none that only an assertion needs. Not a memory's own pins
# either: Yosys cannot write Verilog for a fault on some of them. The wires are split because
# Yosys follows them whole.
_WHERE = "o:* %ci* t:$mem_v2 %d"
_CLOCK = " -port C "
_MODULE = re.compile(r"^(module .*?^\);\n)(.*?^endmodule)", re.MULTILINE | re.DOTALL)
_STOP = re.compile(
    r"^`ifndef SYNTHESIS\n.*\n +if \((.*)\) begin\n.*\n +\$stop;\n.*\n.*\n`endif$", re.MULTILINE
)
#: In the name of each register that says that an assertion has failed.
BROKEN = "assertion__broken"
_FLAG = re.compile(rf"^  (?:reg|wire) (\\\S*{BROKEN}\d+ )", re.MULTILINE)


def _with_flags(module: re.Match[str]) -> str:
    """Synthesis would drop the assertions. So each sets a register, which it must keep."""
    numbers = itertools.count()
    body, count = _STOP.subn(
        lambda stop: f"    if ({stop[1]}) {BROKEN}{next(numbers)} <= 1;", module[2]
    )
    flags = (f"  (* keep *) reg {BROKEN}{number} = 0;\n" for number in range(count))
    return "".join([module[1], *flags, body])


def plant(verilog: str, folder: Path, count: int) -> tuple[str, list[str]]:
    """The netlist and its faults, from 1. The file `fault` in `folder` picks one; 0 is none."""
    (folder / "dut.v").write_text(_MODULE.sub(_with_flags, verilog))
    listing = f"mutate -list {2 * count} -seed 1 -o drawn.ys {_WHERE}"
    Toolchain().run(["yosys", "-q", "-p", f"{_GATES}; write_rtlil gates.il; {listing}"], folder)
    # None on a clock pin: the model checker knows one clock only, and would call those harmless.
    drawn = [each for each in (folder / "drawn.ys").read_text().splitlines() if _CLOCK not in each]
    faults = random.Random(1).sample(drawn, count)
    planting = (f"{fault} -ctrl fault 16 {number}\n" for number, fault in enumerate(faults, 1))
    (folder / "faults.ys").write_text("".join(planting))
    script = (
        "read_rtlil gates.il; script faults.ys; opt_clean -purge; "
        "write_verilog -noattr mutated.v; write_rtlil faulty.il"
    )
    Toolchain().run(["yosys", "-q", "-p", script], folder)
    text = re.sub(r"(module \w+\(.*), fault\)", r"\1)", (folder / "mutated.v").read_text())
    choice = f'reg [15:0] choice [0:0];\n  initial $readmemh("{folder / "fault"}", choice);'
    text = text.replace("input [15:0] fault;", choice)
    text = text.replace("wire [15:0] fault;", "wire [15:0] fault = choice[0];")
    stops = (
        f'  always @(posedge clk) if ({flag}) begin $display("{ASSERTION}"); $stop; end\n'
        for flag in _FLAG.findall(text)
    )
    return _under_a_top(text.replace("endmodule", "".join(stops) + "endmodule")), faults


def _under_a_top(netlist: str) -> str:
    """A testbench may write any signal of the top module, so Verilator would optimise none."""
    declared = re.findall(r"^  ((?:input|output) .*?(\w+));$", netlist, re.MULTILINE)
    ports = ", ".join(declaration for declaration, _ in declared)
    joined = ", ".join(f".{name}({name})" for _, name in declared)
    top = f"module {TOP}({ports});\n  gates gates({joined});\nendmodule\n"
    return netlist.replace(f"module {TOP}(", "module gates(") + top


def switch_on(folder: Path, number: int) -> None:
    (folder / "fault").write_text(f"{number:x}\n")


def named(fault: str) -> str:
    mode, where = fault.split("-mode ")[1].split()[0], re.search(r"-wire (\S+)", fault)
    return f"{mode} at {where[1] if where else 'an unnamed net'}"
