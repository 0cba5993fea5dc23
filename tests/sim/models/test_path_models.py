import random

import networkx as nx
import pytest

from graphgate_sim.models.paths import distances, reachable


@pytest.mark.parametrize("seed", range(20))
def test_the_models_agree_with_networkx(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(12, rng.randrange(40), seed, directed=True)
    nx.set_edge_attributes(graph, {arc: rng.randrange(5) for arc in graph.edges}, "weight")
    lengths = dict(nx.all_pairs_bellman_ford_path_length(graph))
    assert distances(12, graph.edges(data="weight")) == [lengths[v] for v in range(12)]
    assert reachable(12, graph.edges) == [nx.descendants(graph, v) | {v} for v in range(12)]
