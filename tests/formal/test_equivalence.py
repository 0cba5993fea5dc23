"""The benchmark's check that tells harmless faults from the others."""

import runpy

import pytest

import graphgate
from graphgate_boards.toolchain import Toolchain
from harness import ROOT

#: Fault 1 changes the data only while it is not valid, and fault 2 when a counter reaches 9.
FAULTY = """
module dut(input clk, rst, s_axis_tvalid, s_axis_tlast, m_axis_tready, input [7:0] s_axis_tdata,
           output s_axis_tready, m_axis_tvalid, m_axis_tlast,
           output [7:0] m_axis_tdata, m_axis_tuser, input [15:0] fault);
  reg [3:0] count = 0;
  always @(posedge clk) count <= rst ? 0 : count + s_axis_tvalid;
  assign {s_axis_tready, m_axis_tvalid, m_axis_tlast, m_axis_tuser} = {1'b1, count[0], 9'b0};
  assign m_axis_tdata = s_axis_tdata ^ (fault == 1 && count == 8 || fault == 2 && count == 9);
endmodule
"""


@pytest.mark.usefixtures("fpga_tools")
def test_only_a_fault_that_shows_in_a_valid_beat_is_visible(tmp_path):
    (tmp_path / "dut.v").write_text(FAULTY)
    Toolchain().run(["yosys", "-p", "read_verilog dut.v; proc; write_rtlil faulty.il"], tmp_path)
    judge = runpy.run_path(str(ROOT / "bench" / "equivalence.py"))["judge"]
    core = graphgate.core("components", "census", size=2)
    assert [judge(core, tmp_path, fault) for fault in (1, 2)] == ["harmless", "visible"]
