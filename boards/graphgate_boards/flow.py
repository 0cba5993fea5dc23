"""Synthesis, then place and route, of the module `top` in a folder."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .devices import ICE40, Device
from .errors import BoardError, DoesNotFit
from .toolchain import Toolchain, failure

_USE = re.compile(r"^Info:\s+(\w+):\s+(\d+)/\s*(\d+)\s+\d+%$", re.MULTILINE)
_NO_ROOM = re.compile(r"Unable to (place|find legal|find a placement)|Failed to expand region")
_CELL_SUFFIX = re.compile(r"_(TRELLIS|LUT\d|CCU2|SB_|DFF|ALU).*")
_HOLD_COUNT = re.compile(r"(\d+) Hold/min time violations?")
_HOLD_SINK = re.compile(r"^Info: +hold +\S+ +\S+ Source (\S+)$", re.MULTILINE)
# The static placer needs about 500 steps. If block RAMs fall on one spot, it never parts them.
_ENDLESS = "Info: iter=800 "
_SPX9_ADDRESS_BITS, _SPX9_CHECKS = 14, 4
_WORDS = {"luts": "LUTs", "ffs": "flip-flops", "brams": "block RAMs", "dsps": "multipliers"}


@dataclass(frozen=True)
class Figures:
    """What a placed and routed design takes. On an iCE40, `luts` counts logic cells."""

    luts: int
    ffs: int
    brams: int
    dsps: int
    #: This and the next are None after synthesis alone.
    fmax_mhz: float | None
    #: The slowest path between registers, in words.
    critical_path: str | None

    def __str__(self) -> str:
        used = [f"{getattr(self, key):,} {word}" for key, word in _WORDS.items()]
        speed = "" if self.fmax_mhz is None else f"; {self.fmax_mhz:.1f} MHz"
        return ", ".join(used[: 3 + bool(self.dsps)]) + speed


def read_commands(sources: Sequence[str]) -> list[str]:
    return [f"read_{'rtlil' if s.endswith('.il') else 'verilog'} {s}" for s in sources]


def synthesize(tools: Toolchain, device: Device, folder: Path, sources: Sequence[str]) -> None:
    """Leaves the netlist in `top.json`."""
    script = "; ".join([*read_commands(sources), f"{device.family.synth} -top top -json top.json"])
    with tools.step("synthesizing"):
        tools.run(["yosys", "-q", "-l", "synthesis.log", "-p", script], folder)


def place_and_route(
    tools: Toolchain, device: Device, folder: Path, mhz: float, arguments: Sequence[str] = ()
) -> Figures:
    """Aims at `mhz`, and reports what was reached, whether more or less."""
    command = [device.family.placer, *device.arguments, *arguments, "--json", "top.json"]
    command += ["--freq", f"{mhz:g}", "--timing-allow-fail", "--seed", "1"]
    with tools.step("placing and routing"):
        done = tools.attempt([*command, "--report", "report.json"], folder, _ENDLESS)
    log = done.stdout
    (folder / "routing.log").write_text(log)
    use = cells_used(log)
    if done.returncode:
        _refuse_if_too_large(device, use, log)
        raise failure(command[0], done)

    report = json.loads((folder / "report.json").read_text())
    if not report["fmax"]:
        raise BoardError("the routed design has no path from one register to another")
    counts = {
        key: sum(use.get(cell, (0, 0))[0] for cell in cells)
        for key, cells in device.family.cells.items()
    }
    if device.family is ICE40:
        counts["ffs"] = sum(map(int, re.findall(r"(\d+) LCs used as (?:LUT4 and )?DFF", log)))
    elif "DFF" in use:  # nextpnr also counts those that LUT RAM keeps from being used
        counts["ffs"] = (folder / "top.json").read_text().count('"type": "DFF')
    fmax = min(clock["achieved"] for clock in report["fmax"].values())
    return Figures(**counts, fmax_mhz=round(fmax, 2), critical_path=_critical_path(report))


def cells_used(log: str) -> dict[str, tuple[int, int]]:
    """For each kind of cell in nextpnr's log, how many are used, and how many there are."""
    return {cell: (int(used), int(total)) for cell, used, total in _USE.findall(log)}


def hold_violations(folder: Path) -> list[str]:
    """The pins at which the design that was routed in `folder` misses hold time.

    nextpnr checks the `ADB` pins of Gowin's single-port RAM against four times their hold time
    (its issue 1803), so those are left out. It names only the ten worst, so more violations than
    such pins could explain count too.
    """
    log = (folder / "routing.log").read_text().rpartition("Routing complete")[2]
    counted = _HOLD_COUNT.search(log)
    if not counted:
        return []
    cells = json.loads((folder / "top.json").read_text())["modules"]["top"]["cells"]
    single = [name for name, cell in cells.items() if cell["type"] == "SPX9"]
    false = {f"{name}.ADB{bit}" for name in single for bit in range(_SPX9_ADDRESS_BITS)}
    named = _HOLD_SINK.findall(log)
    real = [sink for sink in named if sink not in false]
    # Each false one is found once for each time that it is checked.
    if not real and (not named or int(counted[1]) > _SPX9_CHECKS * len(false)):
        return [f"{counted[1]} pins"]
    return list(dict.fromkeys(real))


def _critical_path(report: dict[str, Any]) -> str:
    paths = [p["path"] for p in report["critical_paths"] if "<async>" not in (p["from"], p["to"])]
    steps = paths[0]
    first, last = (_CELL_SUFFIX.sub("", steps[k]["to"]["cell"]) for k in (0, -1))
    cells = sum(step["type"] == "logic" for step in steps)
    wires = sum(step["delay"] for step in steps if step["type"] == "routing")
    return f"{first} to {last}, through {cells} cells and {wires:.1f} ns of routing"


def _refuse_if_too_large(device: Device, use: dict[str, tuple[int, int]], log: str) -> None:
    words = {cell: _WORDS[key] for key, cells in device.family.cells.items() for cell in cells}
    shares = {cell: used / total for cell, (used, total) in use.items() if total and cell in words}
    shares |= {cell: used / total for cell, (used, total) in use.items() if used > total > 0}
    worst = max(shares, key=shares.__getitem__, default=None)
    if worst and (shares[worst] > 1 or _NO_ROOM.search(log)):
        used, total = use[worst]
        crowded = "" if used > total else ", too many to place"
        raise DoesNotFit(
            f"the design does not fit the {device.name}: it needs {used:,} "
            f"{words.get(worst, worst)} of {total:,}{crowded}",
            shares[worst],
        )
