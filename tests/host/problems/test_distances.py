"""Distances from one vertex, beside NetworkX's."""

import random

import networkx as nx
import pytest

import graphgate
from graphgate import InputError
from graphgate_sim.models.paths import distances_from
from harness import cli


def weighted(size, arcs, seed):
    graph, rng = nx.gnm_random_graph(size, arcs, seed=seed, directed=True), random.Random(seed)
    nx.set_edge_attributes(graph, {arc: rng.randrange(9) for arc in graph.edges}, "weight")
    return graph


@pytest.mark.parametrize("seed", range(20))
def test_the_model(seed):
    graph = weighted(12, 3 * seed, seed)
    found = distances_from(12, list(graph.edges(data="weight")), 5)
    assert found == nx.single_source_dijkstra_path_length(graph, 5)


def test_weights_and_direction_count():
    graph = nx.DiGraph([("a", "b", {"weight": 0.5}), ("b", "c", {"weight": 0.25})])
    graph.add_weighted_edges_from([("a", "c", 2), ("d", "a", 1)])
    run = graphgate.run("distances", graph, source="a", lanes=2)
    assert run.result.distances == {"a": 0, "b": 0.5, "c": 0.75}


def test_with_no_weights_a_round_is_a_level():
    run = graphgate.run("bfs", nx.path_graph(7), source=2, lanes=1)
    assert run.result.distances == nx.single_source_shortest_path_length(nx.path_graph(7), 2)
    assert run.rounds == 4 + 1


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_a_large_graph():
    graph = weighted(5000, 20_000, 0)
    run = graphgate.run("distances", graph, source=7)
    assert run.result.distances == nx.single_source_dijkstra_path_length(graph, 7)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"arch": "relax"}, "needs --source"),
        ({"source": "z"}, "there is no vertex z"),
        ({"source": "a", "width": 2, "lanes": 1}, "from a to c needs more than 2 bits; --width 3"),
    ],
)
def test_refusals(options, text):
    with pytest.raises(InputError, match=text):
        graphgate.run("distances", [("a", "b", 3), ("b", "c", 3)], **options)


def test_the_name_keeps_its_released_meaning(capsys, tmp_path):
    assert graphgate.run("distances", [(0, 1)]).problem == "shortest-paths"
    assert type(graphgate.core("distances", "warshall", size=4)).__name__ != "Relax"
    words = ("generate", "distances", "--size", 4, "--no-test", "-o", tmp_path)
    assert cli(capsys, *words)[0] == 0
    assert (tmp_path / "shortest_paths_warshall.v").exists()
