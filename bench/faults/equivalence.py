"""Whether a planted fault can ever change what a core does at its ports."""

import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from graphgate import ToolError

from .netlist import Netlist

VERDICTS = HARMLESS, VISIBLE, UNDECIDED = "harmless", "visible", "undecided"
#: For each of the three attempts at a proof.
SECONDS = 4

# With -t the search begins on a few registers, which keeps it out of the memories.
_SEARCH = "dc2; pdr -t"
# Merging the signals that induction shows to be equal helps some proofs, and slows others.
_MERGE_AND_SEARCH = "scorr -F 2; dc2; pdr"


def abc() -> str | None:
    return next(filter(None, map(shutil.which, ("berkeley-abc", "yosys-abc"))), None)


def _first_failure(miter: bytes, script: str, seconds: float) -> int | str:
    """The output that can go high, or HARMLESS if none can, or UNDECIDED."""
    if (program := abc()) is None:
        raise ToolError("the planted faults need ABC (on Debian: apt install berkeley-abc)")
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "miter.aig").write_bytes(miter)
        command = [program, "-c", f"read miter.aig; scleanup; {script}"]
        try:
            said = subprocess.check_output(command, cwd=folder, text=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            return UNDECIDED
    if failed := re.search(r"Output (\d+) of miter .* was asserted", said):
        return int(failed[1])
    return HARMLESS if "Property proved" in said else UNDECIDED


def with_few_copies(netlist: Netlist, fault: int, script: str) -> str:
    """Most harmless faults disturb few registers. Copy just those, as counterexamples name them."""
    deadline, own = time.monotonic() + SECONDS, list[int]()
    while (left := deadline - time.monotonic()) > 0:
        miter, watched = netlist.miter(fault, own)
        found = _first_failure(miter, script, left)
        if isinstance(found, str):
            return found
        if found == 0:
            return VISIBLE
        own.append(watched[found - 1])
    return UNDECIDED


def with_all_copies(netlist: Netlist, fault: int) -> str:
    miter, _ = netlist.miter(fault, range(len(netlist.registers)))
    found = _first_failure(miter, _MERGE_AND_SEARCH, SECONDS)
    return found if isinstance(found, str) else VISIBLE


def judge(netlist: Netlist, fault: int) -> str:
    """The inputs are free in every cycle, the reset too: a proof covers bad packets and stalls."""
    verdict = with_all_copies(netlist, fault)
    for script in (_SEARCH, _MERGE_AND_SEARCH):
        if verdict == UNDECIDED:
            verdict = with_few_copies(netlist, fault, script)
    return verdict
