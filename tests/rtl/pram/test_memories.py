"""The array's tables, as synthesis tools see them."""

import json
import re

import pytest

from graphgate.catalogue import ENTRIES, find
from graphgate.running.designs import design_of
from graphgate_boards.toolchain import Toolchain
from graphgate_rtl.pram import ArrayCore

ARRAY_CORES = [entry for entry in ENTRIES if issubclass(entry.core, ArrayCore)]


@pytest.mark.parametrize("entry", ARRAY_CORES, ids=lambda entry: entry.title)
def test_every_write_to_a_memory_is_of_a_whole_word(entry):
    verilog = design_of(entry.build(entry.trials[0])).verilog
    memories = re.findall(
        r"^ *reg (?:\[\d+:0\] )?(\S+) +\[\d+:\d+\](?:;| /)", verilog, re.MULTILINE
    )
    assert len(memories) > 2
    for memory in set(memories):
        writes = re.findall(rf"^ *{re.escape(memory)} *(\[.*\]) *<=", verilog, re.MULTILINE)
        assert len(writes) == memories.count(memory)
        assert not [write for write in writes if re.search(r"\] *\[", write)]


@pytest.mark.slow
def test_the_tables_land_in_xilinx_block_ram(tmp_path):
    design = design_of(find("rank", "wyllie").build({"size": 8192, "lanes": 2}))
    (tmp_path / "dut.v").write_text(design.verilog)
    script = "read_verilog dut.v; synth_xilinx -flatten; tee -o cells.json stat -json"
    Toolchain().run(["yosys", "-q", "-p", script], tmp_path)
    cells = json.loads((tmp_path / "cells.json").read_text())["design"]["num_cells_by_type"]
    assert sum(count for cell, count in cells.items() if cell.startswith("LUT")) < 3000
    assert any(cell.startswith("RAMB") for cell in cells)
    # Only the queue of the answer may be made of LUTs.
    assert sum(count for cell, count in cells.items() if re.match(r"RAM\d", cell)) <= 4
