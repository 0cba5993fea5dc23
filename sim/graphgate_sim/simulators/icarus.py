"""Building with Icarus Verilog."""

import shutil
from pathlib import Path

from ..cache import cached
from ..design import TOP
from ..errors import SimulationError
from ..progress import step
from .tools import run_tool

_DUMP = f"""
module dump;
  initial begin $dumpfile("dump.vcd"); $dumpvars(0, {TOP}); end
endmodule
"""


def missing() -> str | None:
    """Why Icarus cannot run here, or None if it can."""
    if shutil.which("iverilog") and shutil.which("vvp"):
        return None
    return "Icarus Verilog is not installed (on Debian or Ubuntu: apt install iverilog)"


def program(verilog: str, *, trace: bool = False, generation: str = "2012") -> Path:
    """The folder of the compiled design, `sim.vvp`."""
    if reason := missing():
        raise SimulationError(reason)
    source = f"`timescale 1ns/1ps\n{verilog}{_DUMP if trace else ''}"

    def build(folder: Path) -> None:
        (folder / "design.v").write_text(source)
        tops = ["-s", TOP, *(["-s", "dump"] if trace else [])]
        with step("compiling the design with Icarus"):
            said = run_tool(["iverilog", f"-g{generation}", *tops, "-osim.vvp", "design.v"], folder)
        if "no sensitivities" in said:
            raise SimulationError(f"a combinational block would stay X in Icarus:\n{said}")

    version = run_tool(["iverilog", "-V"], Path("/")).splitlines()[0]
    return cached("icarus", [version, generation, source], build)
