"""Graphs that are larger than the core."""

import random

import networkx as nx
import pytest

import graphgate
from graphgate import InputError, Mismatch
from graphgate.catalogue import ENTRIES
from graphgate.running import passes
from harness import cli


def tied(size, edges, seed=0):
    graph, rng = nx.gnm_random_graph(size, edges, seed=seed), random.Random(seed)
    nx.set_edge_attributes(graph, {edge: rng.randrange(3) for edge in graph.edges}, "weight")
    return graph


def check(problem, graph, run):
    if problem == "components":
        assert run.result.components == [sorted(c) for c in nx.connected_components(graph)]
        return
    forest = nx.Graph(edge[:2] for edge in run.result.edges)
    assert nx.is_forest(forest) and all(graph.has_edge(*edge) for edge in forest.edges)
    assert len(forest.edges) == len(graph) - nx.number_connected_components(graph)
    if problem == "min-forest":
        assert run.result.weight == nx.minimum_spanning_tree(graph).size("weight")


@pytest.mark.parametrize(
    ("problem", "arch"), [("components", "census"), ("spanning-forest", "funnel")]
)
def test_the_pieces_make_the_whole_answer(problem, arch):
    graph = tied(30, 34)
    run = graphgate.run(problem, graph, arch=arch, size=4, passes=True, sim="amaranth")
    check(problem, graph, run)
    assert run.to_json()["passes"] == run.passes > 8 and (run.vertices, run.edges) == (30, 34)


@pytest.mark.usefixtures("icarus")
def test_a_minimum_forest_is_that_of_one_core_ties_included():
    graph, how = tied(14, 40), {"arch": "prim", "sim": "icarus"}
    run = graphgate.run("min-forest", graph, size=6, passes=True, **how)
    assert run.result == graphgate.run("min-forest", graph, **how).result


@pytest.mark.slow
@pytest.mark.usefixtures("icarus")
@pytest.mark.parametrize(
    "entry", [e for e in ENTRIES if e.problem.name in passes.PROBLEMS], ids=lambda e: e.title
)
def test_every_core_takes_passes(entry):
    problem, graph = entry.problem.name, tied(3 * entry.trials[0]["size"], 70)
    how = {"arch": entry.arch, "sim": "icarus", "passes": True, **entry.trials[0]}
    check(problem, graph, graphgate.run(problem, graph, **how))


@pytest.mark.usefixtures("verilator")
def test_a_core_that_takes_any_edges_needs_few_passes():
    graph = tied(600, 1500)
    run = graphgate.run("components", graph, arch="union-find", size=32, passes=True)
    check("components", graph, run)
    assert run.passes <= 2 * 600 / 31 + 1


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_passes_on_a_board():
    graph = tied(40, 50)
    with graphgate.virtual_board("components", "census", size=8) as board:
        with pytest.raises(InputError, match="--passes"):
            graphgate.run("components", graph, port=board.path)
        run = graphgate.run("components", graph, port=board.path, passes=True)
    check("components", graph, run)
    assert run.backend == "board"


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_passes_are_taken_unasked_where_no_core_is_large_enough(capsys, tmp_path):
    (tmp_path / "pairs.txt").write_text("".join(f"{2 * k} {2 * k + 1}\n" for k in range(33_000)))
    status, out, err = cli(capsys, "run", "components", tmp_path / "pairs.txt")
    assert (status, out.splitlines()[0]) == (0, "33,000 components")
    assert "2 passes" in out and "no core is large enough" in err


def test_a_graph_with_no_edges_takes_one_pass():
    run = graphgate.run("components", nx.empty_graph(9), arch="census", size=4, passes=True)
    assert (len(run.result.components), run.passes) == (9, 1)


def test_a_wrong_renumbering_is_caught(monkeypatch):
    renumber = passes._Cutter.renumber
    monkeypatch.setattr(passes._Cutter, "renumber", lambda self, joins: renumber(self, joins[1:]))
    with pytest.raises(Mismatch, match="the passes of components census disagree"):
        graphgate.run("components", nx.path_graph(9), arch="census", size=4, passes=True)


def test_refusals():
    with pytest.raises(InputError, match="more than --size 4; --passes takes"):
        graphgate.run("components", nx.path_graph(9), size=4)
    with pytest.raises(InputError, match=r"--passes is for components, .* not for strong"):
        graphgate.run("strong", nx.path_graph(9), passes=True)
