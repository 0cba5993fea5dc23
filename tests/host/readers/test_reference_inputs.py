"""The small files that other graph tools get wrong, and every real file's forest."""

import json

import pytest

import graphgate
from graphgate.catalogue import find
from graphgate.readers import read
from harness import shared


def run(problem, arch, name):
    """On the core that the other tests have built already."""
    params = find(problem, arch).trials[0]
    return graphgate.run(problem, shared(f"inputs/{name}"), arch=arch, **params)


@pytest.mark.parametrize(
    ("name", "weight"),
    [
        ("zero-weight.mtx", 1),
        ("tiny-weight.csv", 1e-300),
        ("asymmetric.csv", 1),
        ("repeats-no-labels.gml", 3),
        ("spreadsheet.csv", 3.75),
    ],
)
def test_forest_weights(name, weight):
    got = run("min-forest", "funnel", name)
    assert got.result.weight == weight
    assert name != "asymmetric.csv" or "direction was ignored" in got.notes[0]
    assert name != "spreadsheet.csv" or any("Köln" in edge for edge in got.result.edges)


def test_parallel_edges_merge_to_the_lightest():
    got = run("min-forest", "funnel", "parallel-edges.txt")
    assert (got.edges, {u + v for u, v, _ in got.result.edges}) == (3, {"bc", "ac"})


@pytest.mark.parametrize(
    ("problem", "arch", "name", "vertices", "components"),
    [
        ("components", "census", "id-gaps.txt", 3, 1),
        ("components", "census", "isolated.col", 4, 3),
        ("strong", "dfs", "loops.txt", 5, 4),
        ("strong", "dfs", "repeats-no-labels.gml", 3, 2),
    ],
)
def test_component_counts(problem, arch, name, vertices, components):
    got = run(problem, arch, name)
    assert (got.vertices, len(got.result.components)) == (vertices, components)


def test_a_hub_is_one_articulation_point():
    got = run("biconnected", "funnel", "star-twice.txt").result
    assert (got.articulation_points, len(got.bridges)) == (["hub"], 3)


@pytest.mark.slow
def test_the_forest_of_every_real_file():
    facts = json.loads(shared("graphs/expected.json").read_text())
    weights = {
        name: each["forest_weight"] for name, each in facts.items() if "forest_weight" in each
    }
    paths = [shared(f"graphs/{name}") for name in weights]
    runs = graphgate.run_batch("min-forest", paths, arch="boruvka")
    assert [run.result.weight for run in runs] == pytest.approx(list(weights.values()))


def test_a_matrix_whose_lines_end_in_commas():
    got = run("components", "census", "trailing-comma.csv")
    assert (got.vertices, len(got.result.components)) == (3, 2)


def test_records_with_their_parents_ids():
    [graph] = read(shared("inputs/parent-records.json"))
    arcs = zip(graph.sources, graph.targets, strict=True)
    assert [graph.names[u] + graph.names[v] for u, v in arcs] == ["12", "23", "14"]


def test_a_last_row_of_totals():
    got = run("min-forest", "funnel", "total-row.csv")
    assert (got.result.weight, got.vertices, "is a total" in got.notes[0]) == (5, 3, True)
