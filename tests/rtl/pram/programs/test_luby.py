"""Independent sets and colourings: rounds, seeds, repeated edges, hubs and real graphs."""

import dataclasses
import itertools
import math
import random
from xml.etree import ElementTree

import networkx as nx
import pytest
from amaranth import Const

import graphgate
from graphgate.catalogue import find
from graphgate.catalogue.rounds import within_bound
from graphgate.inputs.graph import SimpleGraph
from graphgate.inputs.graph.samples import hard_graphs, path
from graphgate.running.designs import design_of
from graphgate_sim.simulate import simulate
from harness import assert_verifies, shared, solve, solve_on

PROBLEMS = ["independent-set", "coloring"]
SMALL = {"size": 7, "edges": 28, "lanes": 2}


def round_bound(problem, size):
    """A colouring has every colour on offer only after log n rounds."""
    return {"independent-set": 2, "coloring": 3}[problem] * math.ceil(math.log2(size))


def without_luck(problem):
    """The core with all its priorities equal, so that only the vertices' numbers break ties."""
    entry = find(problem, "luby")
    unlucky = type("Unlucky", (entry.core,), {"_draw": lambda self, p: Const(0)})
    return dataclasses.replace(entry, core=unlucky, rounds=within_bound)


def rounds_on_a_path(entry, size):
    graph = SimpleGraph.numbered(size, path(list(range(size))))
    _, [reply] = solve_on(entry, {"size": size, "edges": size, "lanes": 1}, [graph], "icarus")
    return reply.counters["rounds"]


@pytest.mark.usefixtures("icarus")
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_path_takes_few_rounds_only_with_random_priorities(problem):
    bound = round_bound(problem, 40)
    assert rounds_on_a_path(find(problem, "luby"), 40) <= bound
    assert rounds_on_a_path(without_luck(problem), 40) > bound


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_rounds_on_large_graphs_with_hubs_and_cliques(problem):
    size, edges = 3000, 12_000
    graphs = [SimpleGraph.numbered(size, e[:edges]) for _, e in hard_graphs(size, random.Random(0))]
    graphs.append(SimpleGraph.numbered(size, itertools.combinations(range(150), 2)))
    _, replies = solve(problem, "luby", {"size": size, "edges": edges}, graphs)
    assert max(reply.counters["rounds"] for reply in replies) <= round_bound(problem, size)


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_answer_is_right_with_the_worst_of_luck(problem):
    assert_verifies(without_luck(problem), SMALL, "icarus", cases=10)


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_seed_chooses_the_answer(problem):
    ring = SimpleGraph.numbered(24, nx.cycle_graph(24).edges)
    answers = set()
    for seed in range(4):
        params = {"size": 24, "lanes": 2, "seed": seed}
        _, [first, again] = solve(problem, "luby", params, [ring, ring], "icarus")
        assert first.beats == again.beats
        answers.add(tuple(first.beats))
    assert len(answers) == 4


def test_repeated_edges_do_not_widen_a_palette():
    """Were copies counted, the rounds that a clique needs would offer colours above its degree."""
    entry = find("coloring", "luby")
    core = entry.build(SMALL)
    cliques = [itertools.combinations(ends, 2) for ends in itertools.combinations(range(7), 5)]
    graphs = [SimpleGraph.numbered(7, clique) for clique in cliques]
    pack = core.input_format.pack
    packets = [[pack(u=e[k], v=e[1 - k]) for k in (0, 1) for e in g.edges] for g in graphs]
    design = design_of(core)
    [replies] = simulate(design, [design.scenario(packets)], "verilator", native=True)
    for graph, reply in zip(graphs, replies, strict=True):
        assert max(entry.problem.answer(core, graph, reply)) == 4


def test_results_and_pictures_in_the_callers_names(tmp_path):
    graph = nx.Graph(["ab", "bc", "ca", "cd"])
    members = graphgate.run("independent-set", graph, **SMALL, plot=tmp_path / "set.svg").result
    assert nx.is_dominating_set(graph, members.to_json()["members"])
    assert not graph.subgraph(members.members).edges
    colors = graphgate.run("coloring", graph, **SMALL, plot=tmp_path / "colors.svg").result
    assert colors.to_json()["colors"].keys() == set("abcd")
    assert all(colors.colors[u] != colors.colors[v] for u, v in graph.edges)
    for file, result in (("set.svg", members), ("colors.svg", colors)):
        texts = {node.text for node in ElementTree.parse(tmp_path / file).iter()}
        assert {*"abcd", result.lines()[0]} <= texts


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_real_graphs(problem):
    """as20graph has a hub of degree 1,458. `run` holds each answer to the model."""
    names = ("netscience.mtx", "as20graph.txt", "hep-th.graph")
    for run in graphgate.run_batch(problem, [shared(f"graphs/{name}") for name in names]):
        assert run.counters["rounds"] <= round_bound(problem, run.vertices)
        assert problem != "coloring" or max(run.result.colors.values()) < 100
