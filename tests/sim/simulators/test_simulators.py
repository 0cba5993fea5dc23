"""The simulators agree, and the testbench catches cores that break the rules."""

import itertools
import random
import shutil

import pytest
from amaranth import Module, Signal

from graphgate.catalogue import find
from graphgate.running.designs import design_of
from graphgate.running.trial import TWIN
from graphgate.running.verification import put_on_trial
from graphgate_rtl.core import Core
from graphgate_rtl.packets import row_format
from graphgate_sim.design import Design
from graphgate_sim.errors import SimulationError
from graphgate_sim.simulate import best_simulator, simulate
from graphgate_sim.simulators import icarus as icarus_tool
from graphgate_sim.simulators import verilator as verilator_tool
from harness import assert_verifies

pytestmark = pytest.mark.usefixtures("verilator", "icarus")


@pytest.mark.parametrize(
    "arch", ["divide", "census", pytest.param("frontier", marks=pytest.mark.slow), "union-find"]
)
def test_all_drivers_give_the_same_beats_and_cycles(arch):
    entry = find("components", arch)
    design = design_of(entry.build(entry.trials[0]))
    cases = itertools.islice(entry.problem.cases(design.core, random.Random(0)), 3)
    scenario = design.scenario([entry.feed.pack(design.core, graph) for _, graph in cases])
    seen = [
        [
            (r.beats, r.cycles, r.compute_cycles)
            for r in simulate(design, [scenario], s, native=n)[0]
        ]
        for s, n in [
            ("verilator", True),
            ("verilator", False),
            ("icarus", False),
            ("amaranth", False),
        ]
    ]
    assert seen == [seen[0]] * 4


def test_the_native_driver_pauses_and_resets_as_amaranths_does():
    entry = find("components", "census")
    design = design_of(entry.build({"size": 7}))
    cases = itertools.islice(entry.problem.cases(design.core, random.Random(0)), 6)
    packets = [entry.feed.pack(design.core, graph) for _, graph in cases]
    manners = [{"reset_after": 9}, {"idle": 0.4}, {"stall": 0.9, "reset_after": 40}, {"stall": 0.8}]
    scenarios = [design.scenario(packets, overlap=True, **manner) for manner in manners]
    played = simulate(design, scenarios, "verilator", native=True)
    assert [len(replies) for replies in played] == [0, 6, 0, 6]
    assert played == simulate(design, scenarios, "amaranth")


class Faulty(Core):
    """Answers a one-beat packet with one beat, unless that beat asks for a fault."""

    HANG, WAVER, BABBLE = 1, 2, 3

    def __init__(self):
        self.check(size=2)
        super().__init__(row_format(2), row_format(2))

    def cycle_bound(self, beats):
        return 9

    def elaborate(self, platform):
        m, i, o, fault = Module(), self.i, self.o, Signal(2)
        m.d.comb += [i.ready.eq(~o.valid), o.p.last.eq(1)]
        with m.If(i.valid & i.ready):
            m.d.sync += [fault.eq(i.p.data.row), o.valid.eq(i.p.data.row != self.HANG)]
        with m.Elif(o.ready & (fault != self.BABBLE)):
            m.d.sync += o.valid.eq(0)
        with m.If(fault == self.WAVER):
            m.d.sync += o.p.data.row.eq(~o.p.data.row)
        return m


@pytest.mark.parametrize(
    ("simulator", "native"),
    [("verilator", True), ("verilator", False), ("icarus", False), ("amaranth", False)],
)
@pytest.mark.parametrize(
    ("fault", "manner", "message"),
    [
        (Faulty.HANG, {}, "hung: packet 1 .* bound of 9 cycles"),
        (Faulty.WAVER, {"stall": 0.7}, "changed during a stall"),
        (Faulty.BABBLE, {"idle": 0.5}, "output (with no packet|after the last)"),
    ],
)
def test_a_broken_rule_is_reported(simulator, native, fault, manner, message):
    design = Design(Faulty())
    scenario = design.scenario([[0], *[[fault]] * 9], **manner)
    with pytest.raises(SimulationError, match=message):
        simulate(design, [scenario], simulator, native=native)


@pytest.mark.parametrize("port", ["s_axis_tready", "m_axis_tvalid"])
def test_the_native_driver_wants_a_core_quiet_during_reset(port):
    design = Design(Faulty())
    design.verilog = design.verilog.replace(f"assign {port} = ", f"assign {port} = rst | ")
    with pytest.raises(SimulationError, match=f"{port} is not low during reset"):
        simulate(design, [design.scenario([[0]])], "verilator", native=True)


def test_an_undefined_output_is_reported():
    core = Faulty()
    design = Design(core)
    design.verilog = design.verilog.replace("assign m_axis_tuser", "// ")
    with pytest.raises(SimulationError, match="m_axis_tuser is undefined"):
        simulate(design, [design.scenario([[0]])], "icarus")


def test_verify_fails_a_core_with_a_wrong_answer():
    entry = find("components", "census")
    design = design_of(entry.build({"size": 7}))
    design.verilog = design.verilog.replace("assign m_axis_tdata = ", "assign m_axis_tdata = 1 | ")
    [check] = put_on_trial(entry, design, "icarus", cases=4)
    assert "the hardware says" in check.failure


def test_only_the_comparison_with_amaranth_sees_other_coins():
    entry = find("rank", "random-mate")
    design, other = (design_of(entry.build({**entry.trials[0], "seed": seed})) for seed in (0, 1))
    design.verilog = other.verilog
    *others, last = put_on_trial(entry, design, "verilator", cases=8)
    assert not any(check.failure for check in others)
    assert last.name == TWIN and "in the Verilog, and not" in last.failure


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("clang++"), reason="Clang is not installed")
def test_clang_builds_a_simulation_too(monkeypatch):
    """It is the compiler of macOS, and stricter than GCC with a precompiled header."""
    monkeypatch.setenv("CXX", "clang++")
    entry = find("components", "census")
    assert_verifies(entry, entry.trials[0], "verilator", cases=2, hostile=False)


def test_amaranth_steps_in_where_no_other_simulator_can_run(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    assert "apt install g++" in verilator_tool.missing()
    assert "apt install iverilog" in icarus_tool.missing()
    assert best_simulator() == "amaranth"
