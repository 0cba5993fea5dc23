"""Whether some edges are a minimum spanning forest, however its ties were broken."""

from collections.abc import Sequence

from graphgate.inputs.graph import SimpleGraph
from graphgate_sim.models.components import component_labels
from graphgate_sim.models.forest import minimum_forest

from .graphs import weighted_edges


def essence(graph: SimpleGraph, forest: Sequence[tuple[int, int]]) -> object:
    """What all the minimum forests of a graph share, and no other edges have."""
    weights = dict(zip(graph.edges, graph.weights, strict=True))
    if not weights.keys() >= set(forest):
        return None
    return sorted(weights[edge] for edge in forest), component_labels(graph.vertex_count, forest)


def model(graph: SimpleGraph) -> object:
    return essence(graph, minimum_forest(graph.vertex_count, weighted_edges(graph)))
