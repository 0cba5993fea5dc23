"""Plays scenarios on exported Verilog under cocotb, on Verilator or Icarus."""

import importlib.util
import os
import pickle
import re
import sys
from pathlib import Path

from ..design import TOP, Design
from ..errors import SimulationError
from ..monitor import ProtocolError, Reply, Scenario
from ..progress import step
from . import icarus, verilator
from .tools import run_tool, scratch_folder, tail


def missing(simulator: str) -> str | None:
    """Why cocotb cannot drive `simulator` here, or None if it can."""
    if not all(map(importlib.util.find_spec, ("cocotb", "cocotbext"))):
        return "this needs cocotb, which pip can build: pip install 'cocotb<2.2' cocotbext-axi"
    if simulator == "verilator" and sys.platform == "win32":
        return "on Windows, cocotb cannot drive Verilator; use --sim icarus"
    return None


def play(
    design: Design,
    scenarios: list[Scenario],
    simulator: str,
    waves: Path | None = None,
    generation: str = "2012",
) -> list[list[Reply]]:
    from cocotb_tools import config

    command: list[str | Path]
    if simulator == "verilator":
        main = config.share_dir / "lib" / "verilator" / "verilator.cpp"
        link = [f"-Wl,-rpath,{config.libs_dir}", f"-L{config.libs_dir}", "-lcocotbvpi_verilator"]
        build = verilator.program(design.verilog, main, options=link, trace=bool(waves))
        command = [build / TOP, *(["--trace"] if waves else [])]
    else:
        build = icarus.program(design.verilog, trace=bool(waves), generation=generation)
        command = ["vvp", "-n", "-m", config.lib_entry("vpi", "icarus"), build / "sim.vvp"]

    with scratch_folder(waves) as folder, step("simulating"):
        job = (scenarios, list(design.core.counters), design.probes)
        (folder / "job.pickle").write_bytes(pickle.dumps(job))
        log = run_tool([*command, *design.plusargs], folder, _environment())
        if failed := re.search(r"assertion failed in .*", log):
            raise SimulationError(f"on {simulator}, {failed[0]}")
        # A simulator exits with 0 even when its test failed: the outcome is the only proof.
        if not (folder / "outcome.pickle").exists():
            raise SimulationError(f"the testbench did not finish on {simulator}:\n{tail(log, 30)}")
        outcome = pickle.loads((folder / "outcome.pickle").read_bytes())
    if isinstance(outcome, ProtocolError):
        raise outcome
    return outcome


def _environment() -> dict[str, str]:
    """What cocotb's own runner sets. That runner obeys the caller's cocotb and pytest variables."""
    from cocotb_tools import config
    from find_libpython import find_libpython

    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython()
    if libpython is None:
        raise SimulationError(
            "cocotb needs Python's shared library (on Debian or Ubuntu: apt install libpython3-dev)"
        )
    foreign = ("COCOTB_", "GPI_", "PYTEST_")
    return {
        **{name: value for name, value in os.environ.items() if not name.startswith(foreign)},
        "GPI_USERS": f"{libpython};{config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),
        "COCOTB_TOPLEVEL": TOP,
        "COCOTB_TEST_MODULES": "graphgate_sim.simulators.cocotb_job",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "TOPLEVEL_LANG": "verilog",
    }
