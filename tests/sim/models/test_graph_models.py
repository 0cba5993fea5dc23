import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from graphgate_sim.models.components import component_labels
from graphgate_sim.models.forest import minimum_forest

SIZE = 12
VERTICES = st.integers(0, SIZE - 1)


@given(st.lists(st.tuples(VERTICES, VERTICES), max_size=20))
def test_labels_are_the_smallest_vertices_of_networkx_components(edges):
    graph = nx.empty_graph(SIZE)
    graph.add_edges_from(edges)
    assert component_labels(SIZE, edges) == [
        min(nx.node_connected_component(graph, v)) for v in graph
    ]


@given(st.dictionaries(st.tuples(VERTICES, VERTICES), st.integers(0, 3), max_size=40))
def test_the_forest_is_that_of_networkx_with_ties_broken_by_endpoints(weights):
    edges = [(u, v, weight) for (u, v), weight in weights.items() if u < v]
    graph = nx.Graph((u, v, {"weight": (w * SIZE + u) * SIZE + v}) for u, v, w in edges)
    forest = nx.minimum_spanning_edges(graph, data=False)
    assert minimum_forest(SIZE, edges) == sorted(tuple(sorted(edge)) for edge in forest)
