"""The edge-list cores: their rounds on the paper's bad cases, and their answers on real graphs."""

import dataclasses
import itertools
import math
import random

import pytest

import graphgate
from bench.workloads.bad_examples import bad_examples
from graphgate.catalogue import find
from graphgate.inputs.graph import SimpleGraph
from graphgate.inputs.graph.samples import hard_graphs, path
from graphgate_sim.models.liu_tarjan import liu_tarjan
from graphgate_sim.models.shiloach_vishkin import shiloach_vishkin
from graphgate_sim.models.survey import SURVEYED
from harness import assert_verifies, expected, shared, solve

LIU_TARJAN = ["lt-s", "lt-a", "lt-p", "lt-r", "lt-ra"]
MEDIUM = {"size": 1023, "lanes": 3}
SIZES = [{"size": 7, "lanes": 2}, pytest.param(MEDIUM, marks=pytest.mark.slow)]


def bad_cases(size, capacity):
    shapes = dict(hard_graphs(size, random.Random(0))) | bad_examples(size)
    return {name: SimpleGraph.numbered(size, edges[:capacity]) for name, edges in shapes.items()}


def rounds_on_bad_cases(problem, arch, params):
    cases = bad_cases(params["size"], 4 * params["size"])
    core, replies = solve(problem, arch, params, cases.values())
    rounds = {name: reply.counters["rounds"] for name, reply in zip(cases, replies, strict=True)}
    assert max(rounds.values()) <= core.round_bound()
    return cases, rounds


@pytest.mark.parametrize("arch", LIU_TARJAN)
@pytest.mark.parametrize("params", SIZES, ids=str)
def test_rounds_are_exactly_the_papers(arch, params):
    cases, rounds = rounds_on_bad_cases("components", arch, params)
    size, log = params["size"], math.ceil(math.log2(params["size"]))
    assert rounds == {name: liu_tarjan(arch[3:], size, g.edges)[1] for name, g in cases.items()}
    assert rounds["star on the last vertex"] <= 4
    if arch == "lt-s":
        assert rounds["slow for S"] > int(math.log2(size + 1)) // 2
    elif arch == "lt-a":
        assert rounds["fan"] <= 2 + 2  # Theorem 7
        assert max(rounds.values()) <= log**2  # Theorem 12
    elif arch != "lt-p":  # for which the paper proves nothing
        assert min(rounds["fan"], rounds["path"]) >= log


@pytest.mark.parametrize("params", SIZES, ids=str)
def test_rounds_of_shiloach_vishkin_are_the_models(params):
    cases, rounds = rounds_on_bad_cases("components", "shiloach-vishkin", params)
    size = params["size"]
    assert rounds == {name: shiloach_vishkin(size, g.edges)[1] for name, g in cases.items()}
    # Without the stagnant step, arbitrary writes could take a round for each leaf of this star.
    assert rounds["star on the last vertex"] == 2


@pytest.mark.slow
@pytest.mark.parametrize("arch", SURVEYED)
@pytest.mark.parametrize("params", [{"size": 7, "lanes": 2}, {"size": 255, "lanes": 3}], ids=str)
def test_rounds_of_the_surveyed_algorithms_are_the_models(arch, params):
    cases, rounds = rounds_on_bad_cases("components", arch, params)
    assert rounds == {name: SURVEYED[arch](params["size"], g.edges)[1] for name, g in cases.items()}


@pytest.mark.parametrize("arch", ["lt-s", "lt-r", "lt-ra"])
@pytest.mark.parametrize("params", SIZES, ids=str)
def test_a_spanning_forest_takes_the_rounds_of_its_algorithm(arch, params):
    cases, rounds = rounds_on_bad_cases("spanning-forest", arch, params)
    size = params["size"]
    assert rounds == {name: liu_tarjan(arch[3:], size, g.edges)[1] for name, g in cases.items()}


@pytest.mark.slow
@pytest.mark.parametrize("arch", ["lt-a", "lt-r"])
def test_more_shortcuts_a_round(arch):
    params = {"size": 255, "lanes": 3, "shortcuts": 3}
    cases, rounds = rounds_on_bad_cases("components", arch, params)
    assert rounds == {name: liu_tarjan(arch[3:], 255, g.edges, 3)[1] for name, g in cases.items()}
    assert rounds["path"] < liu_tarjan(arch[3:], 255, cases["path"].edges)[1]


@pytest.mark.slow
def test_random_mate_needs_at_most_five_log_n_rounds():
    _, rounds = rounds_on_bad_cases("components", "random-mate", MEDIUM)
    assert max(rounds.values()) <= 5 * math.log2(MEDIUM["size"])


@pytest.mark.slow
def test_random_mate_is_right_when_patience_runs_out():
    entry = find("components", "random-mate")
    hasty = type("Hasty", (entry.core,), {"_lucky_rounds": lambda self: 1})
    assert_verifies(dataclasses.replace(entry, core=hasty), entry.trials[1], "icarus", cases=10)


@pytest.mark.slow
def test_boruvka_halves_the_trees():
    size = 1024
    edges = path(list(range(size)))
    ruler = SimpleGraph.numbered(size, edges, [(v & -v).bit_length() for _, v in edges])
    core, [reply] = solve("min-forest", "boruvka", {"size": size}, [ruler])
    assert reply.counters["rounds"] == core.round_bound() == 11


@pytest.mark.slow
def test_eight_lanes_take_a_third_of_the_cycles():
    def inputs(core):
        return itertools.islice(
            find("components", "lt-r").problem.typical(core, random.Random(1)), 2
        )

    one, eight = (
        solve("components", "lt-r", {"size": 4096, "lanes": k}, inputs)[1] for k in (1, 8)
    )
    assert all(3 * b.compute_cycles <= a.compute_cycles for a, b in zip(one, eight, strict=True))
    assert eight[0].compute_cycles <= 37_000  # as many edges as vertices


REAL = ["netscience.mtx", "zenios.mtx", "hep-th.graph"]


@pytest.mark.slow
@pytest.mark.parametrize("arch", [*LIU_TARJAN, "random-mate", "shiloach-vishkin"])
def test_components_of_real_graphs(arch):
    runs = graphgate.run_batch("components", [shared(f"graphs/{n}") for n in REAL], arch=arch)
    assert [len(run.result.components) for run in runs] == [expected(n)["components"] for n in REAL]


@pytest.mark.slow
def test_spanning_forests_of_real_graphs():
    paths = [shared(f"graphs/{name}") for name in REAL]
    for name, run in zip(
        REAL, graphgate.run_batch("spanning-forest", paths, arch="lt-r"), strict=True
    ):
        assert len(run.result.edges) == run.vertices - expected(name)["components"]


@pytest.mark.slow
@pytest.mark.parametrize("arch", ["boruvka", "banked"])
def test_minimum_forests_of_real_graphs(arch):
    runs = graphgate.run_batch("min-forest", [shared(f"graphs/{n}") for n in REAL], arch=arch)
    for name, run in zip(REAL, runs, strict=True):
        assert run.result.weight == pytest.approx(expected(name)["forest_weight"])
