"""The import paths that this package had in earlier releases, which still work."""

from graphgate_rtl.moved import Moved

MOVED: Moved = {
    "graphgate_sim.amaranth_driver": "graphgate_sim.simulators.amaranth_driver",
    "graphgate_sim.cocotb_driver": "graphgate_sim.simulators.cocotb_driver",
    "graphgate_sim.cocotb_job": "graphgate_sim.simulators.cocotb_job",
    "graphgate_sim.icarus": "graphgate_sim.simulators.icarus",
    "graphgate_sim.native_driver": "graphgate_sim.simulators.native_driver",
    "graphgate_sim.serial_bridge": "graphgate_sim.simulators.serial_bridge",
    "graphgate_sim.standalone_axi_lite": "graphgate_sim.standalone.axi_lite",
    "graphgate_sim.standalone_bare": "graphgate_sim.standalone.bare",
    "graphgate_sim.standalone_bytes": "graphgate_sim.standalone.bytes",
    "graphgate_sim.standalone_registers": "graphgate_sim.standalone.registers",
    "graphgate_sim.standalone_runner": "graphgate_sim.standalone.runner",
    "graphgate_sim.standalone_stream": "graphgate_sim.standalone.stream",
    "graphgate_sim.standalone_video": "graphgate_sim.standalone.video",
    "graphgate_sim.standalone_wishbone": "graphgate_sim.standalone.wishbone",
    "graphgate_sim.testbench": "graphgate_sim.simulators.testbench",
    "graphgate_sim.tools": "graphgate_sim.simulators.tools",
    "graphgate_sim.verilator": "graphgate_sim.simulators.verilator",
}
