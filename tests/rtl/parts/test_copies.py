"""Several copies of a core behind one pair of streams."""

import itertools
import json
import random

import networkx as nx
import pytest

import graphgate
from graphgate.catalogue import ENTRIES, find
from graphgate.fpga.reports import timing
from harness import assert_verifies, cli, solve

WYLLIE = {"size": 7, "lanes": 2}


def test_copies_pass_the_trial(simulator):
    assert_verifies(find("components", "census"), {"size": 7, "copies": 3}, simulator, cases=8)


@pytest.mark.slow
@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.title)
def test_every_core_takes_copies(entry, verilator):
    assert_verifies(entry, {**entry.trials[0], "copies": 2}, "verilator", cases=8)


def test_answers_and_counters_keep_their_order(verilator):
    """Short lists follow long ones, and are ranked first."""
    problem = find("rank", "wyllie").problem

    def cases(core):
        return [case for _, case in itertools.islice(problem.cases(core, random.Random(1)), 30)]

    _, alone = solve("rank", "wyllie", WYLLIE, cases)
    _, dealt = solve("rank", "wyllie", {**WYLLIE, "copies": 3}, cases, overlap=True)
    assert [(r.beats, r.counters) for r in dealt] == [(r.beats, r.counters) for r in alone]
    assert len({reply.counters["rounds"] for reply in alone}) > 1


@pytest.mark.slow
def test_eight_copies_answer_seven_times_as_often(verilator):
    entry = find("rank", "wyllie")
    one, eight = (
        timing(entry, entry.build({"size": 256, "lanes": 1, "copies": k}))[1] for k in (1, 8)
    )
    assert one >= 7 * eight


def test_run_and_generate_take_copies(verilator, tmp_path):
    params = {"size": 7, "copies": 3}
    run = graphgate.run("components", nx.path_graph(3), arch="census", **params)
    assert (run.params, run.result.components) == (params, [[0, 1, 2]])
    graphgate.generate("components", "census", tmp_path, name="three", **params)
    sheet = json.loads((tmp_path / "three.json").read_text())
    assert {p["name"]: p["value"] for p in sheet["parameters"]} == params


def test_one_copy_is_the_core_itself():
    core = graphgate.core("components", "census", size=7, copies=1)
    assert (type(core), core.params) == (find("components", "census").core, {"size": 7})


@pytest.mark.parametrize("copies", [0, 65])
def test_a_bad_number_of_copies_is_refused(capsys, copies):
    words = ("verify", "components", "--arch", "census", "--copies", copies)
    status, _, said = cli(capsys, *words)
    assert status == 2 and f"copies must be an integer from 1 to 64, not {copies}" in said
