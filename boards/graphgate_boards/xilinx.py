"""Synthesis alone for the Xilinx 7 series, for which no placer can be installed with pip."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from .flow import Figures, read_commands
from .toolchain import Toolchain

XC7 = "xc7"

# The search for shift registers recurses along them, and a long one overruns YoWASP's stack.
_SYNTH = "synth_xilinx -family xc7 -flatten -nosrl -noiopad -noclkbuf -top top"

# What each cell takes of a resource. Block RAM is counted in halves, of 18 kbit.
_COSTS = {
    "luts": {
        **{f"LUT{inputs}": 1 for inputs in range(1, 7)},
        **{"INV": 1, "RAM32X1S": 1, "RAM64X1S": 1, "RAM128X1S": 2, "RAM256X1S": 4},
        **{"RAM32X1D": 2, "RAM64X1D": 2, "RAM128X1D": 4, "RAM32M": 4, "RAM64M": 4},
    },
    "ffs": dict.fromkeys(("FDRE", "FDSE", "FDCE", "FDPE"), 1),
    "brams": {"RAMB18E1": 1, "RAMB36E1": 2},
    "dsps": {"DSP48E1": 1},
}


def cells(tools: Toolchain, folder: Path, sources: Sequence[str]) -> Counter[str]:
    """The primitives of the module `top`, by type."""
    script = "; ".join([*read_commands(sources), _SYNTH, "tee -q -o cells.json stat -json"])
    with tools.step("synthesizing"):
        tools.run(["yosys", "-q", "-p", script], folder)
    return Counter(json.loads((folder / "cells.json").read_text())["design"]["num_cells_by_type"])


def measure(tools: Toolchain, folder: Path, verilog: str, top: str) -> Figures:
    """As `bare.measure`, with no clock rate and no critical path."""
    (folder / "core.v").write_text(verilog)
    (folder / "top.il").write_text(top)
    used = cells(tools, folder, ["core.v", "top.il"])
    counts = {
        key: sum(used[c] * cost for c, cost in costs.items()) for key, costs in _COSTS.items()
    }
    return Figures(**counts, fmax_mhz=None, critical_path=None)
