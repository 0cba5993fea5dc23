"""Planting faults in each family's gate-level netlist, and counting those that `verify` catches."""

import random
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from graphgate.catalogue import Entry, find
from graphgate.running.designs import design_of
from graphgate.running.trial import TWIN
from graphgate.running.verification import put_on_trial
from graphgate_boards.toolchain import Toolchain
from graphgate_sim.design import TOP, Design

from .. import results
from ..logic import logic_of
from . import equivalence
from .netlist import Netlist

FAULTS = 100
#: A core for each family of the catalogue.
FAMILIES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "row filters": ("components", "divide", {"size": 8}),
    "census": ("components", "census", {"size": 8}),
    "frontier": ("components", "frontier", {"size": 8}),
    "union-find": ("components", "union-find", {"size": 32}),
    "funnel": ("min-forest", "funnel", {"size": 8, "width": 2}),
    "strong": ("strong", "dfs", {"size": 8}),
    "bus": ("components", "bus", {"size": 8}),
    "mesh": ("components", "two-stage", {"size": 4}),
    "edge lists": ("components", "lt-r", {"size": 16, "lanes": 2}),
    "lists": ("rank", "optimal-random-mate", {"size": 16, "lanes": 2}),
    "trees": ("tree", "rake-compress", {"size": 16, "lanes": 2}),
    "luby": ("independent-set", "luby", {"size": 16, "lanes": 2}),
    "wide-frontier": ("components", "wide-frontier", {"size": 8, "lanes": 2}),
    "prim": ("min-forest", "prim", {"size": 8, "width": 2}),
    "warshall": ("strong", "warshall", {"size": 8}),
    "left-right": ("planar", "left-right", {"size": 12}),
    "banked": ("components", "banked", {"size": 32, "lanes": 2}),
    "walkers": ("rank", "walkers", {"size": 64, "lanes": 2}),
    "blobs": ("blobs", "runs", {"size": 15, "height": 7, "pixels": 2}),
}

# Memories stay whole, and the gates lose what no input can reach.
_GATES = (
    f"read_verilog dut.v; synth -flatten -top {TOP} -run :fine; opt -full; techmap; opt -fast; "
    "abc -g AND,OR,XOR,MUX; opt -full; opt_clean -purge"
)
_CLOCK = " -port C "


def _mutated(verilog: str, folder: Path) -> tuple[str, list[str]]:
    """One netlist with all the faults. The file `fault` in `folder` switches one on; 0 is none."""
    (folder / "dut.v").write_text(verilog)
    # Not on a memory's own pins: Yosys cannot write Verilog for a fault on some of them.
    listing = f"mutate -list {2 * FAULTS} -seed 1 -o drawn.ys t:$mem_v2 %n"
    Toolchain().run(["yosys", "-q", "-p", f"{_GATES}; write_rtlil gates.il; {listing}"], folder)
    # Nor on a clock pin: the model checker knows one clock only, and would call those harmless.
    drawn = [each for each in (folder / "drawn.ys").read_text().splitlines() if _CLOCK not in each]
    faults = random.Random(1).sample(drawn, FAULTS)
    planting = (f"{fault} -ctrl fault 16 {number}\n" for number, fault in enumerate(faults, 1))
    (folder / "faults.ys").write_text("".join(planting))
    script = (
        "read_rtlil gates.il; script faults.ys; splitnets; opt_clean -purge; "
        "write_verilog -noattr mutated.v; write_rtlil faulty.il"
    )
    Toolchain().run(["yosys", "-q", "-p", script], folder)
    text = re.sub(r"(module \w+\(.*), fault\)", r"\1)", (folder / "mutated.v").read_text())
    choice = f'reg [15:0] choice [0:0];\n  initial $readmemh("{folder / "fault"}", choice);'
    text = text.replace("input [15:0] fault;", choice)
    text = text.replace("wire [15:0] fault;", "wire [15:0] fault = choice[0];")
    return text, faults


def _named(fault: str) -> str:
    mode, where = fault.split("-mode ")[1].split()[0], re.search(r"-wire (\S+)", fault)
    return f"{mode} at {where[1] if where else 'an unnamed net'}"


def _campaign(entry: Entry, params: dict[str, Any]) -> dict[str, Any]:
    core, survivors, by_twin = entry.build(params), [], 0
    with tempfile.TemporaryDirectory() as scratch:
        design, folder = Design(core), Path(scratch)
        design.verilog, faults = _mutated(design_of(core).verilog, folder)
        netlist = Netlist(folder)
        for number, fault in enumerate(["", *faults]):
            (folder / "fault").write_text(f"{number:x}\n")
            checks = put_on_trial(entry, design, "verilator", native=True)
            failed = [check for check in checks if check.failure]
            if failed and not number:
                raise RuntimeError(f"{entry.title} fails with no fault: {failed[0].failure}")
            if failed:
                by_twin += failed[0].name == TWIN
            elif number:
                survivors.append(f"{equivalence.judge(netlist, number)}: {number}, {_named(fault)}")
    return {"planted": FAULTS, "by_twin": by_twin, "survivors": sorted(survivors)}


def _design(family: str) -> str:
    problem, arch, params = FAMILIES[family]
    return logic_of(find(problem, arch).build(params))


def stale(entries: list[Entry]) -> list[str]:
    """The families that have no figures, or whose core has changed."""
    titles, stored = {entry.title for entry in entries}, results.load("faults")
    chosen = [family for family, (p, a, _) in FAMILIES.items() if f"{p} {a}" in titles]
    return [family for family in chosen if stored.get(family, {}).get("design") != _design(family)]


def _measure(family: str) -> None:
    problem, arch, params = FAMILIES[family]
    entry = find(problem, arch)
    found = _campaign(entry, params)
    facts = {"core": entry.title, "params": params, "design": _design(family)}
    results.store("faults", family, family, facts | found)
    print(f"{family}: {FAULTS - len(found['survivors'])} of {FAULTS} faults caught", flush=True)


def measure(entries: list[Entry], jobs: int, again: bool) -> None:
    titles = {entry.title for entry in entries}
    chosen = [family for family, (p, a, _) in FAMILIES.items() if f"{p} {a}" in titles]
    with ProcessPoolExecutor(jobs) as pool:
        list(pool.map(_measure, chosen if again else stale(entries)))
