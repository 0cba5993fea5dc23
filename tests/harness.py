"""What the tests of every family of cores share."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from amaranth.sim import Simulator

from graphgate.catalogue import find
from graphgate.cli import main
from graphgate.running.designs import design_of
from graphgate.running.trial import HOSTILE, TWIN
from graphgate.running.verification import put_on_trial
from graphgate_sim.simulate import simulate

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"


def shared(relative):
    """A file of the reference material that may lie beside the checkout."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"the reference file {relative} is not beside the checkout")
    return path


def expected(name):
    return json.loads(shared("graphs/expected.json").read_text())[name]


def assert_verifies(entry, params, simulator, **how):
    checks = put_on_trial(entry, design_of(entry.build(params)), simulator, **how)
    assert [f"{check.name}: {check.failure}" for check in checks if check.failure] == []
    always = [check for check in checks if check.name not in (TWIN, HOSTILE)]
    assert len(always) == (7 if simulator == "verilator" else 5)


def solve(problem, arch, params, instances, simulator="verilator", **manner):
    """The core and its replies to `instances`, each checked against the model."""
    return solve_on(find(problem, arch), params, instances, simulator, **manner)


def solve_on(entry, params, instances, simulator="verilator", **manner):
    """As `solve`, for an entry that need not be in the catalogue."""
    core = entry.build(params)
    design = design_of(core)
    instances = list(instances(core) if callable(instances) else instances)
    scenario = design.scenario([entry.feed.pack(core, each) for each in instances], **manner)
    [replies] = simulate(design, [scenario], simulator, native=True)
    for instance, reply in zip(instances, replies, strict=True):
        entry.problem.answer(core, instance, reply)
    return core, replies


def run_bench(design, bench):
    """Run a testbench on a clocked design in Amaranth's simulator, to look at inner signals."""
    simulator = Simulator(design)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()


def words_in(ctx, words):
    """Each processor's word, in an Amaranth testbench."""
    planes = [ctx.get(plane) for plane in words.planes]
    lanes = range(len(words.planes[0]))
    return [sum((plane >> v & 1) << b for b, plane in enumerate(planes)) for v in lanes]


def set_words(ctx, words, values):
    for b, plane in enumerate(words.planes):
        ctx.set(plane, sum((value >> b & 1) << v for v, value in enumerate(values)))


def cli(capsys, *words):
    """The command line in this process: its exit status, and what it printed on each stream."""
    status = main([str(word) for word in words])
    return status, *capsys.readouterr()


def require(reason):
    """Skip for a missing tool, unless this is a run that must have them all."""
    if reason and os.environ.get("GRAPHGATE_REQUIRE_TOOLS"):
        pytest.fail(reason)
    if reason:
        pytest.skip(reason)


def run_test(folder, simulator):
    """The test of a bundle that is named `ip`, in a process of its own."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    command = [sys.executable, "test_ip.py", simulator]
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
