"""The graph files of the reference material, each with what it must be read as."""

import pytest

from graphgate import InputError
from graphgate_sim.models.components import component_labels
from harness import shared
from reading import prepared, spelt


@pytest.mark.parametrize(
    ("name", "vertices", "edges", "components"),
    [
        ("formats/Les_Miserables.gexf", 77, 254, 1),
        ("formats/unix.dot", 41, 49, 1),
        ("formats/johnson8-2-4.mtx", 28, 210, 1),
        ("formats/exact002.gr", 20, 68, 1),
        ("formats/genes.sif", 21, 25, 1),
        ("inputs/two-cols.csv", 3, 3, 1),
        ("inputs/nan-weight.graphml", 3, 1, 2),
        ("inputs/hash-header-reordered.csv", 5, 4, 2),
        ("inputs/hash-names.txt", 6, 4, 2),
        ("inputs/vertex-called-target.csv", 4, 2, 2),
        ("inputs/id-first.csv", 5, 4, 2),
        ("inputs/pandas-index.csv", 5, 3, 2),
        ("inputs/float-ids.csv", 4, 3, 1),
        ("inputs/r-na-endpoint.csv", 4, 1, 3),
        ("inputs/nonbreaking.csv", 3, 2, 1),
        ("inputs/r-matrix.csv", 3, 1, 2),
        ("inputs/short.adjlist", 7, 6, 2),
        ("inputs/tuples.txt", 4, 3, 1),
        ("inputs/rel-prefix.net", 4, 2, 2),
        ("inputs/no-constraints.graph", 3, 1, 2),
        ("inputs/foreign-node.graphml", 2, 1, 1),
        ("inputs/double-quoted.nwk", 4, 3, 1),
        ("inputs/apostrophes.nwk", 4, 3, 1),
    ],
)
def test_the_counts_of_the_reference_files(name, vertices, edges, components):
    graph = prepared("components", shared(name))
    labels = set(component_labels(graph.vertex_count, graph.edges))
    assert (graph.vertex_count, graph.edge_count, len(labels)) == (vertices, edges, components)


def test_the_other_reference_files():
    def of(problem, name, **how):
        return prepared(problem, shared(f"inputs/{name}"), **how)

    assert spelt(of("min-forest", "length.gml")) == "a>b:9 a>c b>c"
    assert sum(of("min-forest", "osmnx-long.csv").weights) == 35
    assert spelt(of("min-forest", "graph-in-edge.graphml")) == "a>b:7 c>d"
    assert spelt(of("strong", "gephi-mixed.csv")) == "p>q q>p q>r"
    assert of("components", "yed-labels.graphml", labels=True).names == ["pump", "tank", "valve"]
    assert "may be counts" in of("components", "counts-first.txt").notes[0]
    assert of("tree", "child-parent.csv").links() == [("1", "2"), ("2", "3"), ("3", "4")]
    for name, message in (("one.gdf", "GDF"), ("locator.graphml", "not fetched")):
        with pytest.raises(InputError, match=message):
            of("components", name)
