"""Blocks, sides, representations and matchings on the array, against NetworkX."""

import random

import networkx as nx
import pytest

import graphgate
from graphgate.inputs.graph import SimpleGraph, samples
from harness import cli, expected, shared, solve

slow = pytest.mark.slow
MEDIUM = {"size": 301, "lanes": 3, "edges": 1500}


def medium_graphs(size=MEDIUM["size"]):
    rng = random.Random(0)
    hard = [edges[: MEDIUM["edges"]] for _, edges in samples.hard_graphs(size, rng)]
    drawn = [samples.random_graph(size, rng, each) for each in (0.6, 1, 1.5, 2, 2.1, 3)]
    return [SimpleGraph.numbered(size, edges) for edges in hard + drawn]


@slow
@pytest.mark.parametrize("core", ["biconnected tarjan-vishkin", "bipartite depths"])
def test_hard_graphs_of_a_few_hundred_vertices(core):
    assert len(solve(*core.split(), MEDIUM, medium_graphs())[1]) > 6


@slow
@pytest.mark.parametrize("arch", ["augment", "peel"])
def test_representations_on_both_sides_of_the_threshold(arch):
    core, replies = solve("orient", arch, {**MEDIUM, "sparsity": 2}, medium_graphs())
    assert {core.output_format.get(reply.beats[0], "answer") for reply in replies} == {0, 1}
    assert max(reply.counters["rounds"] for reply in replies) <= core.round_bound()


@slow
def test_matchings_are_as_large_as_networkxs():
    graphs = [nx.bipartite.random_graph(90, 110, p, seed=1) for p in (0.005, 0.02, 0.04)]
    graphs += [nx.path_graph(200), nx.star_graph(199), nx.grid_2d_graph(11, 13)]
    for graph, run in zip(graphs, graphgate.run_batch("matching", graphs), strict=True):
        assert nx.is_matching(graph, set(run.result.edges))
        assert len(run.result.edges) == len(nx.max_weight_matching(graph, maxcardinality=True))


def test_matching_names_an_edge_of_an_odd_cycle(capsys, tmp_path):
    (file := tmp_path / "ring.txt").write_text("x a\na b\nb c\nc a\n")
    status, _, err = cli(capsys, "run", "matching", file)
    assert status == 2 and "the edge b c lies on an odd cycle" in err


def test_augment_is_exact_without_the_host():
    """The complete graph on four vertices has six edges, and a ring as many as vertices."""
    options = {"sparsity": 1, "sim": "amaranth", "lanes": 1}
    assert not graphgate.run(
        "orient", nx.complete_graph(4), arch="augment", **options
    ).result.answer
    ring = graphgate.run("orient", nx.cycle_graph(4), arch="augment", exact=True, **options)
    assert ring.result.decided_by == "hardware"
    assert [len(ends) for ends in ring.result.lists.values()] == [1] * 4


@slow
def test_run_takes_the_array_for_the_blocks_and_sides_of_real_graphs():
    names = ["netscience.mtx", "lanl_routes.edgelist"]
    paths = [shared(f"graphs/{name}") for name in names]
    both = (graphgate.run_batch(problem, paths) for problem in ("biconnected", "bipartite"))
    for name, blocks, sides in zip(names, *both, strict=True):
        assert (blocks.arch, sides.arch) == ("tarjan-vishkin", "depths")
        assert sides.result.answer == expected(name)["bipartite"]
        for key in ("blocks", "articulation_points", "bridges"):
            assert len(getattr(blocks.result, key)) == expected(name)[key]
