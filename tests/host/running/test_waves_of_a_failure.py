"""Waves and timelines are wanted most when something has gone wrong."""

import re

import networkx as nx
import pytest

import graphgate
from graphgate.catalogue import find
from graphgate.problems.components import ComponentsProblem
from graphgate.running.verification import put_on_trial
from graphgate_rtl.checks import relies_on
from graphgate_sim.design import Design
from harness import cli

CENSUS = find("components", "census")


def cycles_in(vcd):
    """Rising edges of the clock."""
    text = vcd.read_text()
    code = re.search(r"\$var \w+ +1 (\S+) clk ", text)[1]
    return text.count(f"\n1{code}\n")


@pytest.fixture
def wrong_on_one_edge(monkeypatch):
    """As if the hardware failed on graphs of a single edge."""
    right = ComponentsProblem.model

    def model(self, size, edges):
        return [size] * size if len(edges) == 1 else right(self, size, edges)

    monkeypatch.setattr(ComponentsProblem, "model", model)


@pytest.mark.usefixtures("wrong_on_one_edge")
def test_a_wrong_answer_leaves_its_waves_and_timeline_and_no_plot(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g").write_text("a b\n")
    files = ("--waves", "w.vcd", "--timeline", "t.svg", "--plot", "p.svg")
    status, out, err = cli(capsys, "run", "components", "g", "--sim", "amaranth", *files)
    assert (status, out) == (1, "")
    assert "disagrees" in err and "wrote w.vcd" in err and "wrote t.svg" in err
    assert sorted(file.name for file in tmp_path.iterdir()) == ["g", "t.svg", "w.vcd"]
    assert cycles_in(tmp_path / "w.vcd") > 2 and "<svg" in (tmp_path / "t.svg").read_text()


class Hangs(CENSUS.core):
    def cycle_bound(self, beats):
        return 3


class Asserts(CENSUS.core):
    def elaborate(self, platform):
        m = super().elaborate(platform)
        relies_on(m, ~self.o.valid, "it answers")
        return m


@pytest.mark.parametrize(
    ("core", "message", "simulator"),
    [
        (Hangs, "hung", "verilator"),
        (Asserts, "it answers", "icarus"),
        pytest.param(Hangs, "hung", "icarus", marks=pytest.mark.slow),
        pytest.param(Asserts, "it answers", "verilator", marks=pytest.mark.slow),
    ],
    indirect=["simulator"],
)
def test_a_simulation_that_stops_leaves_its_waves(core, message, simulator, tmp_path):
    graphgate.register("components", "mine", core)
    with pytest.raises(graphgate.ToolError, match=message):
        how = {"arch": "mine", "size": 7, "sim": simulator, "waves": tmp_path / "w.vcd"}
        graphgate.run("components", nx.path_graph(3), **how)
    assert cycles_in(tmp_path / "w.vcd") > 3


@pytest.mark.usefixtures("wrong_on_one_edge")
def test_verify_keeps_the_waves_of_the_failing_packet_alone(tmp_path):
    design, waves = Design(CENSUS.build({"size": 3})), tmp_path / "w.vcd"
    [check] = put_on_trial(CENSUS, design, "amaranth", cases=15, waves=waves)
    assert check.failure and 3 < cycles_in(waves) <= design.core.cycle_bound(3) + 1


def test_verify_keeps_the_first_failure_of_several_cores(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr("graphgate.running.verification.best_simulator", lambda: "amaranth")
    for arch, core in (("mine", CENSUS.core), ("hangs", Hangs)):
        graphgate.register("components", arch, core)
    entries = [find("components", arch) for arch in ("mine", "hangs", "census")]
    monkeypatch.setattr("graphgate.cli.verify.entries_for", lambda *_: entries)
    words = ("verify", "--size", 3, "--sim", "amaranth", "--cases", 2, "--waves")
    status, out, err = cli(capsys, *words, tmp_path / "w.vcd")
    assert (status, out.splitlines()[-1], err.count("wrote")) == (1, "2 passed, 1 failed", 1)
    assert cycles_in(tmp_path / "w.vcd") < 6

    del entries[1:]
    assert cli(capsys, *words, tmp_path / "w.vcd")[0] == 0
    assert cycles_in(tmp_path / "w.vcd") > 12
