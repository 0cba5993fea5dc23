"""What another library writes, we read; and no damage gives anything but an `InputError`."""

import contextlib
import csv
import io

import networkx as nx
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgate import InputError
from graphgate.inputs.graph import simplify
from graphgate.readers import formats
from graphgate.readers.source import Source

WEIGHTS = st.integers(-(10**6), 10**6) | st.floats(-1e300, 1e300)


@st.composite
def graphs(draw):
    size = draw(st.integers(5, 20) | st.just(64))
    pairs = st.tuples(st.integers(0, size - 1), st.integers(0, size - 1))
    weights = draw(st.dictionaries(pairs.filter(lambda p: p[0] < p[1]), WEIGHTS, min_size=1))
    graph = nx.empty_graph(size)
    graph.add_weighted_edges_from((u, v, weight) for (u, v), weight in weights.items())
    return graph


def lines(generate):
    return lambda graph: "\n".join(generate(graph)).encode() + b"\n"


def matrix_market(graph):
    file = io.BytesIO()
    scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph, dtype=float), symmetry="general")
    return file.getvalue()


def dimacs(graph):
    yield f"p sp {len(graph)} {graph.size()}"
    yield from (f"a {u + 1} {v + 1} {w!r}" for u, v, w in graph.edges(data="weight"))


def metis(graph):
    yield f"{len(graph)} {graph.size()} 1"
    yield from (" ".join(f"{v + 1} {d['weight']!r}" for v, d in graph[u].items()) for u in graph)


def matrix(graph):
    yield ",".join(["", *(f"v{v}" for v in graph)])
    for u in graph:
        yield ",".join([f"v{u}", *(str(graph[u].get(v, {}).get("weight", "")) for v in graph)])


WRITERS = {
    "a.graphml": lines(nx.generate_graphml),
    "a.gml": lines(nx.generate_gml),
    "a.net": lines(nx.generate_pajek),
    "a.g6": nx.to_graph6_bytes,
    "a.s6": nx.to_sparse6_bytes,
    "a.mtx": matrix_market,
    "a.gr": lines(dimacs),
    "a.graph": lines(metis),
    "a.csv": lines(matrix),
    "a.edgelist": lines(nx.generate_edgelist),
}


def parse(name, data):
    source = Source(name, data, zero_is_edge=True)
    return formats.detect(source, None)(source)


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=15)
@given(graph=graphs())
def test_round_trip(name, graph):
    if name == "a.edgelist":
        graph = nx.convert_node_labels_to_integers(
            graph.edge_subgraph(graph.edges), ordering="sorted"
        )
    [read] = parse(name, WRITERS[name](graph))
    got = simplify(read)
    want = sorted((min(u, v), max(u, v), w) for u, v, w in graph.edges(data="weight"))
    assert (got.vertex_count, got.edges) == (len(graph), [(u, v) for u, v, _ in want])
    assert name.endswith("6") or got.weights == [w for _, _, w in want]


NAMES = st.text("abcé漢 ,;\"'|-", min_size=1, max_size=6).map(str.strip).filter(bool)


@given(st.lists(st.tuples(NAMES, NAMES), min_size=1), st.sampled_from(",;\t"))
def test_any_names_in_a_csv(pairs, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([("source", "target"), *pairs])
    [graph] = parse("a.csv", text.getvalue().encode())
    ends = zip(graph.sources, graph.targets, strict=True)
    assert [(graph.names[u], graph.names[v]) for u, v in ends] == pairs


@given(st.recursive(st.just([]), lambda tree: st.lists(tree, min_size=1, max_size=4)))
def test_newick_shapes(tree):
    parents = []

    def write(node, parent):
        number = len(parents)
        parents.append(parent)
        inner = ",".join(write(child, number) for child in node)
        return f"({inner})" * bool(node) + f"'v {number}'[note]:1.5"

    [graph] = parse("a.nwk", f"{write(tree, None)};".encode())
    assert (graph.sources, graph.names) == (parents[1:], [f"v {k}" for k in range(len(parents))])


def test_newick_of_any_depth():
    assert len(parse("a.nwk", b"(" * 50_000 + b"a" + b")" * 50_000 + b";")[0].names) == 50_001


PIECES = [
    b"",
    b"\n",
    b" ",
    b"-",
    b"0",
    b"9" * 5000,
    b"1e999",
    b"nan",
    *(bytes([c]) for c in b'"[]<(,;:*\xff'),
]


@pytest.mark.parametrize("name", WRITERS)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.sampled_from(PIECES))))
def test_damage_gives_a_graph_or_an_input_error(name, edits):
    graph = nx.petersen_graph()
    nx.set_edge_attributes(graph, 2, "weight")
    data = WRITERS[name](graph)
    for share, cut, piece in edits:
        at = int(share * len(data))
        data = data[:at] + piece + data[at + cut :]
    with contextlib.suppress(InputError):
        for found in parse(name, data):
            assert all(0 <= v < len(found.names) for v in found.sources + found.targets)
