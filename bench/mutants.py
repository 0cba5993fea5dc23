"""Planting faults in each family's gate-level netlist, and counting those that `verify` catches."""

import re
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from graphgate.catalogue import Entry, find
from graphgate.running.designs import design_of
from graphgate.running.verification import put_on_trial
from graphgate_boards.toolchain import Toolchain
from graphgate_sim.cache import digest
from graphgate_sim.design import TOP, Design

from . import equivalence, results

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


def _mutated(verilog: str, folder: Path) -> tuple[str, list[str]]:
    """One netlist with all the faults. The file `fault` in `folder` switches one on; 0 is none."""
    (folder / "dut.v").write_text(verilog)
    # Not on a memory's own pins: Yosys cannot write Verilog for a fault on some of them.
    script = (
        f"{_GATES}; mutate -list {FAULTS} -seed 1 -ctrl fault 16 1 -o faults.ys t:$mem_v2 %n; "
        "script faults.ys; splitnets; opt_clean -purge; write_verilog -noattr mutated.v; "
        "write_rtlil faulty.il"
    )
    Toolchain().run(["yosys", "-q", "-p", script], folder)
    text = re.sub(r"(module \w+\(.*), fault\)", r"\1)", (folder / "mutated.v").read_text())
    choice = f'reg [15:0] choice [0:0];\n  initial $readmemh("{folder / "fault"}", choice);'
    text = text.replace("input [15:0] fault;", choice)
    text = text.replace("wire [15:0] fault;", "wire [15:0] fault = choice[0];")
    return text, (folder / "faults.ys").read_text().splitlines()


def _survivors(entry: Entry, params: dict[str, Any]) -> Iterator[str]:
    core = entry.build(params)
    with tempfile.TemporaryDirectory() as scratch:
        design, folder = Design(core), Path(scratch)
        design.verilog, faults = _mutated(design_of(core).verilog, folder)
        if len(faults) != FAULTS:
            raise RuntimeError(f"Yosys planted {len(faults)} faults in {entry.title}")
        for number, fault in enumerate(["", *faults]):
            (folder / "fault").write_text(f"{number:x}\n")
            checks = put_on_trial(entry, design, "verilator", native=True)
            failures = [check.failure for check in checks if check.failure]
            if failures and not number:
                raise RuntimeError(f"{entry.title} fails with no fault planted: {failures[0]}")
            if number and not failures:
                where = re.search(r"-wire (\S+)", fault)
                mode = fault.split("-mode ")[1].split()[0]
                verdict = equivalence.judge(core, folder, number)
                yield f"{verdict}: {mode} at {where[1] if where else 'an unnamed net'}"


def _measure(family: str, again: bool) -> None:
    problem, arch, params = FAMILIES[family]
    entry = find(problem, arch)
    design = digest([design_of(entry.build(params)).verilog])
    if again or results.load().get("mutants", {}).get(family, {}).get("design") != design:
        survivors = sorted(_survivors(entry, params))
        facts = {"core": entry.title, "params": params, "design": design, "planted": FAULTS}
        results.store("mutants", family, {**facts, "survivors": survivors})
        print(f"{family}: {FAULTS - len(survivors)} of {FAULTS} faults caught", flush=True)


def measure(entries: list[Entry], jobs: int, again: bool) -> None:
    titles = {entry.title for entry in entries}
    chosen = [family for family, (p, a, _) in FAMILIES.items() if f"{p} {a}" in titles]
    with ProcessPoolExecutor(jobs) as pool:
        list(pool.map(_measure, chosen, [again] * len(chosen)))
