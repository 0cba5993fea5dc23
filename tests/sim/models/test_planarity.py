import random

import networkx as nx

from graphgate.inputs.graph import SimpleGraph, samples
from graphgate_sim.models.planarity import is_planar


def test_every_graph_on_seven_vertices():
    for graph in nx.graph_atlas_g():
        assert is_planar(len(graph), list(graph.edges)) == nx.is_planar(graph), graph.edges


def test_graphs_that_are_nearly_planar():
    rng, answers = random.Random(0), []
    for size in [*range(3, 40)] * 6:
        full = samples.triangulation(size, rng)
        assert len(full) == 3 * size - 6 and is_planar(size, full)
        kept = rng.sample(full, rng.randint(len(full) // 3, len(full)))
        edges = SimpleGraph.numbered(size, kept + samples.random_graph(size, rng, 2 / size)).edges
        answers.append(is_planar(size, edges))
        assert answers[-1] == nx.is_planar(nx.Graph(edges)), edges
    assert 40 < sum(answers) < len(answers) - 40
