"""`report --device xc7`."""

import json

import pytest

import graphgate
from graphgate_boards import xilinx
from graphgate_boards.toolchain import Toolchain
from graphgate_rtl.export.verilog import to_verilog
from harness import cli

pytestmark = pytest.mark.usefixtures("fpga_tools")


@pytest.mark.slow
def test_it_has_an_area_and_cycles_but_no_clock(capsys):
    words = ["report", "components", "--arch", "union-find", "--size", 2048, "--device", "xc7"]
    got = json.loads(cli(capsys, *words, "--json")[1])
    assert (got["fmax_mhz"], got["critical_path"], len(got["tools"])) == (None, None, 1)
    assert 100 < got["luts"] < 1000 and got["brams"] >= 2 and got["cycles"] > 2048
    assert "not known from synthesis alone" in cli(capsys, *words)[1]


@pytest.mark.slow
def test_the_arrays_tables_land_in_block_ram(tmp_path):
    assert graphgate.report("rank", "wyllie", device="xc7", size=8192, lanes=2).luts < 3000
    core = graphgate.core("rank", "wyllie", size=8192, lanes=2)
    (tmp_path / "top.v").write_text(to_verilog(core, "top"))
    cells = xilinx.cells(Toolchain(), tmp_path, ["top.v"])
    # LUT RAM holds only short queues: less than one bit of one table would take.
    lut_rams = sum(n for cell, n in cells.items() if cell[:3] == "RAM" and cell[3] != "B")
    assert lut_rams * 256 < 4096 * 2 and cells["FDRE"] < 4096


@pytest.mark.slow
def test_a_long_shift_register_does_not_overrun_the_stack(tmp_path):
    (tmp_path / "top.v").write_text(
        "module top(input c, input i, output o); reg [2999:0] r;\n"
        "always @(posedge c) r <= {r, i}; assign o = r[2999]; endmodule"
    )
    assert xilinx.cells(Toolchain(), tmp_path, ["top.v"])["FDRE"] == 3000
