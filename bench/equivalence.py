"""Whether a planted fault can ever change what a core does at its ports."""

from pathlib import Path

from graphgate_boards.toolchain import Toolchain
from graphgate_rtl.core import Core
from graphgate_rtl.export.verilog import axis_ports
from graphgate_sim.design import TOP

HARMLESS, VISIBLE, UNDECIDED = "harmless", "visible", "undecided"
_SECONDS = 20

_MODEL = (
    "read_rtlil faulty.il; read_verilog miter.v; hierarchy -top miter; proc; flatten; opt -fast; "
    "memory; setundef -zero -init; techmap; opt -fast -nodffe -nosdff; dffunmap; aigmap; "
    "opt_clean; write_aiger -zinit model.aig"
)
# Yosys starts ABC only to map some gate. The script sets that aside, and maps it when it is done.
_PROOF = f"&get -n; read model.aig; dprove -T {_SECONDS}; write_status verdict; &put; map\n"


def _miter(core: Core, fault: int) -> str:
    """The core with and without the fault, on the same inputs. Only beats that are valid count."""
    ports = axis_ports(core)
    inputs = {"clk": 1, "rst": 1} | {port.name: port.width for port in ports if port.is_input}
    outputs = {port.name: port.width for port in ports if not port.is_input}
    given = ", ".join(f"input [{width - 1}:0] {name}" for name, width in inputs.items())
    lines = [f"module miter({given}, output differs);"]
    for copy, number in (("good", 0), ("bad", fault)):
        lines += [f"wire [{width - 1}:0] {copy}_{name};" for name, width in outputs.items()]
        pins = [*(f".{n}({n})" for n in inputs), *(f".{n}({copy}_{n})" for n in outputs)]
        lines.append(f"{TOP} {copy}(.fault(16'd{number}), {', '.join(pins)});")
    on_beat, on_last = "good_m_axis_tvalid", "good_m_axis_tvalid && good_m_axis_tlast"
    counts = {"s_axis_tready": "1", "m_axis_tvalid": "1", "m_axis_tdata": on_beat}
    counts["m_axis_tlast"] = on_beat
    terms = (f"{counts.get(name, on_last)} && good_{name} != bad_{name}" for name in outputs)
    return "\n".join([*lines, f"assign differs = {' || '.join(terms)};", "endmodule\n"])


def judge(core: Core, folder: Path, fault: int) -> str:
    """`folder` has the netlist `faulty.il`, whose input `fault` switches each fault on.

    The inputs are free in every cycle, the reset too, so a proof covers bad packets and stalls.
    """
    (folder / "miter.v").write_text(_miter(core, fault))
    (folder / "proof.abc").write_text(_PROOF)
    (folder / "gate.v").write_text("module g(input a, output y); not(y, a); endmodule")
    (folder / "verdict").unlink(missing_ok=True)
    script = f"{_MODEL}; design -reset; read_verilog gate.v; techmap; abc -script ./proof.abc"
    Toolchain().run(["yosys", "-q", "-p", script], folder)
    verdict = (folder / "verdict").read_text().split()[0]
    return {"snl_UNSAT": HARMLESS, "snl_SAT": VISIBLE}.get(verdict, UNDECIDED)
