"""The netlist in which the benchmark plants its faults."""

import pytest
from amaranth import Signal

from bench.faults import mutants, planting
from graphgate.catalogue import find
from graphgate.running.verification import put_on_trial
from graphgate_rtl.checks import relies_on
from graphgate_sim.design import Design

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("fpga_tools", "verilator")]
ENTRY = find("components", "census")


def test_it_keeps_the_assertions_and_has_no_fault_in_them(tmp_path):
    class Impatient(ENTRY.core):
        def elaborate(self, platform):
            m, waited = super().elaborate(platform), Signal(8)
            m.d.sync += waited.eq(waited + 1)
            relies_on(m, waited < 200, "it took too long")
            return m

    design = Design(Impatient(size=3))
    design.verilog, faults = planting.plant(design.verilog, tmp_path, 100)
    assert "waited" in design.verilog
    assert not any("waited" in fault for fault in faults)
    planting.switch_on(tmp_path, 0)
    [check] = put_on_trial(ENTRY, design, "verilator", native=True)
    assert planting.ASSERTION in check.failure


def test_a_campaign_catches_most_faults(tmp_path):
    found = mutants.campaign(ENTRY, {"size": 3}, tmp_path, 10)
    assert found["planted"] == 10
    assert len(found["survivors"]) <= 3
