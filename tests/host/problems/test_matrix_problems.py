"""The problems on matrices, through the API: real files, results, and checks that can fail."""

import math
import random

import networkx as nx
import pytest

import graphgate
from graphgate.catalogue import find
from graphgate.inputs.graph import SimpleGraph
from graphgate.readers.graph import Graph
from graphgate.support.errors import InputError, Mismatch
from harness import expected, shared, solve

FILES = [
    "LFAT5.mtx",
    "GD01_b.mtx",
    "migration_long.csv",
    "migration_matrix.csv",
    "city_distances_matrix.csv",
    "gapbs4.gr",
    "grafo1853.13.graphml",
    "SouthernWomen.paj",
    "kinship.net",
    "karate.mtx",
    "west0067.mtx",
    "foodweb-baydry.konect",
    "dolphins_multi_edge.csv",
    "miles250.col",
    "planar_maximal_100.dimacs",
    "nonplanar_mpo_100.dimacs",
    "lesmis.graph",
    "bird_orders.newick",
    "int_node_labels.nwk",
    "celegans-frontal.txt",
]


def lengths(*keys):
    return lambda result, want: [(len(result[key]), want[key]) for key in keys]


def cycle_rank(want):
    return want["edges"] - want["vertices"] + want["components"]


#: For each problem, pairs of a figure in a result and the figure that it must equal.
FIGURES = {
    "min-forest": lambda got, want: [(got["weight"], pytest.approx(want["forest_weight"]))],
    "components": lengths("components"),
    "biconnected": lengths("blocks", "articulation_points", "bridges"),
    "spanning-forest": lambda got, want: [(len(got["edges"]), want["edges"] - cycle_rank(want))],
    "cycle": lambda got, want: [(got["answer"], cycle_rank(want) > 0)],
    "bipartite": lambda got, want: [(got["answer"], want["bipartite"])],
    "planar": lambda got, want: [(got["answer"], want["planar"])],
    "strong": lambda got, want: [(len(got["components"]), want["strong"])],
}


def assert_figures(problem, arch, names):
    runs = graphgate.run_batch(problem, [shared(f"graphs/{name}") for name in names], arch=arch)
    for name, run in zip(names, runs, strict=True):
        for got, want in FIGURES[problem](run.result.to_json(), expected(name)):
            assert got == want, name
    assert len({run.cycles for run in runs}) == 1


def up_to(size):
    return [name for name in FILES if expected(name)["vertices"] <= size]


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("problem", "arch", "size"),
    [
        ("min-forest", "funnel", 16),
        *(slow(p, "funnel", 128) for p in ("min-forest", "biconnected", "bipartite", "planar")),
        *(slow(p, "funnel", 16) for p in ("components", "spanning-forest", "cycle")),
        slow("min-forest", "folded", 128),
        *(slow("components", arch, 64) for arch in ("tree", "bus", "two-stage")),
        slow("min-forest", "two-stage", 64),
    ],
)
def test_real_files(problem, arch, size):
    assert_figures(problem, arch, up_to(size))


@pytest.mark.parametrize("size", [32, slow(256)])
def test_strong_components_of_real_files(size):
    assert_figures("strong", "dfs", [name for name in up_to(size) if "strong" in expected(name)])


def connected(result):
    return len(result.components) == 1


@pytest.mark.parametrize(
    ("problem", "arch", "holds", "count"),
    [
        ("components", "funnel", connected, 853),
        *(slow("components", arch, connected, 853) for arch in ("tree", "bus", "two-stage")),
        ("planar", "funnel", lambda result: result.answer, 822),
        ("planar", "left-right", lambda result: result.answer, 822),
        ("bipartite", "funnel", lambda result: result.answer, 88),
        ("cycle", "funnel", lambda result: not result.answer, 37),
        ("biconnected", "funnel", lambda result: list(map(len, result.blocks)) == [7], 468),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_all_graphs_on_seven_vertices(problem, arch, holds, count):
    size = max(7, find(problem, arch).trials[0]["size"])
    runs = graphgate.run_batch(problem, shared("graphs/all7.g6"), arch=arch, size=size)
    assert sum(holds(run.result) for run in runs) == count


def test_euler_cycles_on_seven_vertices():
    graphs = nx.graph_atlas_g()[1:]
    runs = graphgate.run_batch("euler", graphs, size=7)
    wanted = [not g.edges or nx.is_eulerian(nx.Graph(g.edges)) for g in graphs]
    assert [run.result.answer for run in runs] == wanted


def test_orient_says_who_decided():
    ring, diamond, clique = nx.cycle_graph("abcde"), nx.diamond_graph(), nx.complete_graph(4)

    def results(**options):
        graphs = [ring, diamond, clique]
        runs = graphgate.run_batch("orient", graphs, arch="funnel", size=7, sparsity=1, **options)
        return [run.result.to_json() for run in runs]

    def verdicts(found):
        return [(result["answer"], result["decided_by"], "lists" in result) for result in found]

    refuted = (False, "hardware", False)
    assert verdicts(results()) == [(True, "hardware", True)] * 2 + [refuted]
    exact = results(exact=True)
    assert verdicts(exact) == [(True, "host", True), (False, "host", False), refuted]
    assert all(ring.has_edge(v, w) for v, [w] in exact[0]["lists"].items())


def test_planar_says_who_decided():
    runs = graphgate.run_batch("planar", map(nx.complete_graph, (4, 5, 9)), arch="funnel", size=9)
    verdicts = [(run.result.answer, run.result.decided_by) for run in runs]
    assert verdicts == [(True, "host"), (False, "host"), (False, "hardware")]
    assert "returned 10 edges; the host tested them" in runs[1].result.lines()[0]


@pytest.mark.parametrize("weight", [math.inf, -math.inf, math.nan])
def test_a_weight_that_is_not_finite(weight):
    graph = Graph("abc", [0, 1], [1, 2], [1.0, weight], origin="roads.txt", lines=[3, 4])
    with pytest.raises(InputError, match=r"roads.txt, line 4: the edge b c has the weight"):
        find("min-forest", "funnel").problem.prepare(graph, {})


@pytest.mark.parametrize(
    "problem", ["spanning-forest", "bipartite", "cycle", "euler", "biconnected", "orient", "strong"]
)
def test_the_answer_for_another_graph_is_refused(problem):
    entry = find(problem, "dfs" if problem == "strong" else "funnel")
    shapes = (nx.cycle_graph(5), nx.star_graph(4), nx.complete_graph(6))
    ring, star, clique = (
        SimpleGraph.numbered(
            7, nx.utils.pairwise([*g, 0]) if k == 0 else g.edges, directed=problem == "strong"
        )
        for k, g in enumerate(shapes)
    )
    core, replies = solve(problem, entry.arch, entry.trials[0], [ring, star, clique])
    for graph, reply in ((star, replies[0]), (ring, replies[1]), (star, replies[2]))[
        : 2 + (problem == "orient")
    ]:
        with pytest.raises(Mismatch):
            entry.problem.answer(core, graph, reply)


@pytest.mark.parametrize("problem", ["bipartite", "cycle", "euler", "orient"])
def test_the_first_cases_have_both_answers(problem):
    entry = find(problem, "funnel")

    def cases(core):
        named = entry.problem.cases(core, random.Random(0))
        return [next(named)[1] for _ in range(8)]

    core, replies = solve(problem, "funnel", entry.trials[0], cases)
    assert {core.output_format.get(reply.beats[0], "answer") for reply in replies} == {0, 1}
