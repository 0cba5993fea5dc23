"""`closure` and `shortest-paths` as users meet them, and real files on the fast matrix cores."""

import json

import networkx as nx
import pytest

import graphgate
from graphgate.catalogue import find
from graphgate.inputs.graph import SimpleGraph, simplify
from graphgate.problems.paths import SHORTEST_PATHS
from graphgate.readers import read
from graphgate.running.choose import choose
from graphgate.support.errors import InputError, Mismatch
from harness import cli, expected, shared

SMALL = {"size": 7, "width": 5}  # the core that the other tests have built already
SLOW = pytest.mark.slow


def weighted(*arcs, kind=nx.DiGraph):
    graph = kind()
    graph.add_weighted_edges_from(arcs)
    return graph


def solved(graph, **params):
    return graphgate.run("shortest-paths", graph, **SMALL | params).result.distances


def test_closure_follows_direction_and_includes_each_vertex():
    run = graphgate.run("closure", nx.DiGraph([("a", "b"), ("b", 3), (3, "b")]), size=7)
    assert run.result.reaches == {"a": ["a", "b", 3], "b": ["b", 3], 3: ["b", 3]}
    assert run.to_json()["result"]["reaches"]["3"] == ["b", "3"]


def test_decimals_add_exactly_and_unreachable_vertices_are_left_out():
    got = solved(weighted(("a", "b", 0.1), ("b", "c", 0.2), ("a", "c", 0.5), ("c", "d", 0)))
    assert got["a"] == {"a": 0, "b": 0.1, "c": 0.3, "d": 0.3}
    assert got["d"] == {"d": 0}


def test_an_undirected_graph_goes_both_ways_and_no_weight_is_one():
    assert solved(nx.path_graph(3))[2] == {0: 2, 1: 1, 2: 0}


def test_huge_weights_with_a_common_unit_fit():
    assert solved(weighted((0, 1, 10**30), (1, 2, 3 * 10**30)))[0][2] == 4 * 10**30


def test_the_largest_distance_that_fits_is_exact_and_one_more_is_refused():
    assert solved(weighted((0, 1, 30), (1, 2, 1)))[0][2] == 31
    with pytest.raises(InputError, match="from 0 to 2 needs more than 5 bits; --width 6 is enough"):
        solved(weighted((0, 1, 30), (1, 2, 2)))


def test_the_width_that_run_picks_holds_the_longest_path():
    path = SimpleGraph.numbered(6, nx.path_graph(6).edges, [255] * 5, directed=True)
    assert choose("shortest-paths", None, [path], {})[1].params["width"] >= (5 * 255).bit_length()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a b 1\nb c -2\n", "line 2: the edge b c has the weight -2"),
        ("a b 1\nb b -2\n", "line 2: the edge b b has the weight -2"),
        ("a b 1\nb c inf\n", "finite"),
        ("a b 1e-300\nb c 1\n", "too fine"),
    ],
)
def test_weights_that_cannot_be_added_are_refused(capsys, tmp_path, text, cause):
    (tmp_path / "arcs.txt").write_text(text)
    status, out, said = cli(capsys, "run", "shortest-paths", tmp_path / "arcs.txt")
    assert (status, out) == (2, "") and cause in said


def test_an_overflow_shown_as_a_distance_fails_the_check():
    core = find("shortest-paths", "warshall").build(SMALL)
    graph = SimpleGraph.numbered(3, [(0, 1), (1, 2)], [30, 2], directed=True)
    beats, form = SHORTEST_PATHS.model_packet(core, graph), core.output_format
    assert (form.get(beats[0], "known"), form.get(beats[0], "far")) == (0b011, 0b100)
    beats[0] ^= form.pack(known=0b100, far=0b100)
    with pytest.raises(Mismatch):
        SHORTEST_PATHS.check(core, graph, beats)


@pytest.mark.parametrize(
    ("problem", "params"), [("closure", {"size": 7}), ("shortest-paths", SMALL)]
)
def test_the_answer_is_printed_and_drawn(capsys, tmp_path, problem, params):
    (tmp_path / "arcs.txt").write_text("a b 2\nb c 3\n")
    flags = [word for name, value in params.items() for word in (f"--{name}", value)]
    words = ("run", problem, tmp_path / "arcs.txt", *flags, "--plot", tmp_path / "answer.svg")
    status, out, _ = cli(capsys, *words)
    assert status == 0 and ("  a: a b c" in out or "  a: a 0, b 2, c 5" in out)
    assert (tmp_path / "answer.svg").stat().st_size


def files(largest):
    facts = json.loads(shared("graphs/expected.json").read_text())
    return [name for name, each in facts.items() if each.get("vertices", largest + 1) <= largest]


def batch(problem, arch, names):
    runs = graphgate.run_batch(problem, [shared(f"graphs/{name}") for name in names], arch=arch)
    return zip(names, runs, strict=True)


def as_digraph(name):
    simple = simplify(read(shared(f"graphs/{name}"))[0], directed=True)
    graph = nx.DiGraph()
    graph.add_nodes_from(simple.names)
    for (u, v), weight in zip(simple.edges, simple.weights, strict=True):
        graph.add_edge(simple.names[u], simple.names[v], weight=weight)
    return graph


@SLOW
def test_real_files_on_wide_frontier_prim_and_strong():
    for name, run in batch("components", "wide-frontier", files(256)):
        assert len(run.result.components) == expected(name)["components"], name
    for name, run in batch("min-forest", "prim", files(128)):
        assert run.result.weight == pytest.approx(expected(name)["forest_weight"]), name
    for name, run in batch(
        "strong", "warshall", [n for n in files(256) if "strong" in expected(n)]
    ):
        assert len(run.result.components) == expected(name)["strong"], name


@SLOW
def test_the_closure_of_real_files():
    for name, run in batch("closure", "warshall", files(256)):
        graph = as_digraph(name)
        want = {v: nx.descendants(graph, v) | {v} for v in graph}
        assert {v: set(row) for v, row in run.result.reaches.items()} == want, name


@SLOW
def test_the_distances_in_real_files():
    names = ["GD01_b.mtx", "gapbs4.gr", "city_distances_matrix.csv", "migration_long.csv"]
    for name, run in batch("shortest-paths", "warshall", names):
        for v, row in nx.all_pairs_dijkstra_path_length(as_digraph(name)):
            assert run.result.distances[v] == pytest.approx(row), name
