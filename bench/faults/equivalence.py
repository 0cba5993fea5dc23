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
SECONDS = 5

_SEARCH = "dc2; pdr"
# With -t the search begins on a few registers, which keeps it out of the memories.
_NARROW_SEARCH = f"{_SEARCH} -t"
# Merging the signals that induction shows to be equal helps some proofs, and slows others.
_MERGE_AND_SEARCH = f"scorr -F 2; {_SEARCH}"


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


def with_few_copies(netlist: Netlist, fault: int, script: str, own: list[int]) -> str:
    """Most harmless faults disturb few words. Copy just those, as `own` gathers them."""
    deadline = time.monotonic() + SECONDS
    while (left := deadline - time.monotonic()) > 0:
        miter, watched = netlist.miter(fault, own)
        found = _first_failure(miter, script, left)
        if isinstance(found, str):
            return found
        if found == 0:
            return VISIBLE
        disturbed = watched[found - 1]
        word = netlist.words.get(disturbed)
        own += [k for k in watched if k == disturbed or (word and netlist.words.get(k) == word)]
    return UNDECIDED


def with_all_copies(netlist: Netlist, fault: int) -> str:
    miter, _ = netlist.miter(fault, range(len(netlist.registers)))
    found = _first_failure(miter, _MERGE_AND_SEARCH, SECONDS)
    return found if isinstance(found, str) else VISIBLE


def judge(netlist: Netlist, fault: int) -> str:
    """The inputs are free in every cycle, the reset too: a proof covers bad packets and stalls."""
    own: list[int] = []
    for script in (_NARROW_SEARCH, _SEARCH):
        if (verdict := with_few_copies(netlist, fault, script, own)) != UNDECIDED:
            return verdict
    return with_all_copies(netlist, fault)
