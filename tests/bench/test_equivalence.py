"""The benchmark's check that tells harmless faults from the others."""

import pytest

from bench.faults import equivalence
from bench.faults.netlist import Netlist
from graphgate_boards.toolchain import Toolchain
from harness import require

#: Fault 1 changes the data only while it is not valid, and fault 2 when a counter reaches 9.
#: Faults 3 and 4 do the same by way of a register.
#: Fault 5 shows only after an assertion has failed.
FAULTY = """
module dut(input clk, rst, s_axis_tvalid, s_axis_tlast, m_axis_tready, input [7:0] s_axis_tdata,
           output s_axis_tready, m_axis_tvalid, m_axis_tlast,
           output [7:0] m_axis_tdata, m_axis_tuser, input [15:0] fault);
  reg [3:0] count = 0;
  always @(posedge clk) count <= rst ? 0 : count + s_axis_tvalid;
  assign {s_axis_tready, m_axis_tvalid, m_axis_tlast, m_axis_tuser} = {1'b1, count[0], 9'b0};
  reg late = 0;
  always @(posedge clk)
    late <= !rst && s_axis_tvalid && (count == 2 || fault == 3 && count == 7 || fault == 4);
  wire now = fault == 1 && count == 8 || fault == 2 && count == 9 || fault == 5 && count == 13;
  (* keep *) reg assertion__broken0 = 0;
  always @(posedge clk) if (count == 12) assertion__broken0 <= 1;
  assign m_axis_tdata = s_axis_tdata ^ late ^ now;
endmodule
"""


@pytest.mark.usefixtures("fpga_tools")
def test_only_a_fault_that_shows_in_a_valid_beat_is_visible(tmp_path):
    require(None if equivalence.abc() else "ABC is not installed (apt install berkeley-abc)")
    (tmp_path / "dut.v").write_text(FAULTY)
    Toolchain().run(["yosys", "-p", "read_verilog dut.v; proc; write_rtlil faulty.il"], tmp_path)
    netlist, verdicts = Netlist(tmp_path), [*["harmless", "visible"] * 2, "harmless"]
    assert [equivalence.judge(netlist, fault) for fault in range(1, 6)] == verdicts
    assert [
        equivalence.with_few_copies(netlist, fault, "pdr", []) for fault in range(1, 6)
    ] == verdicts
