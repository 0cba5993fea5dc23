"""Each format by its rules, and the files that other tools get wrong."""

import gzip
import io
import json
import sys

import numpy as np
import pytest

from graphgate import InputError
from graphgate.inputs.graph import simplify
from graphgate.readers import read, source
from graphgate_sim.models.components import component_labels
from harness import shared

PATH = {("1", "2"): 5, ("2", "3"): 0.5}
NAMED = {("a", "b"): 5, ("b", "c"): 0.5}
PLAIN = {("1", "2"): 1, ("2", "3"): 1}
GRAPHML = """<?xml version="1.0"?>{}<graphml xmlns="urn:graphml">
<key id="k" for="edge" attr.name="weight"><default>5</default></key><graph edgedefault="undirected">
<node id="a"/><node id="b"/><node id="c"/><edge source="a" target="b"/>
<edge source="b" target="c"><data key="k">0.5</data></edge></graph></graphml>"""

SAMPLES = {
    "a.mtx": ("%%MatrixMarket matrix coordinate real symmetric\n% x\n3 3 2\n2 1 5\n3 2 .5\n", PATH),
    "dense.mtx": ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n5\n0\n0\n.5\n0\n", PATH),
    "a.txt": ("1 2 5\n2 3 0.5\n", PATH),
    "snap.txt": ("# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", PLAIN),
    "out.konect": ("% sym posweighted\n% 2 3 3\n1 2 5 99\n2 3 0.5 99\n", PATH),
    "a.edgelist": ("a b {'weight': 5}\nb c {'color': 'red', 'weight': 0.5}\n", NAMED),
    "a.csv": ("source,target,weight\na,b,5\nb,c,0.5\n", NAMED),
    "gephi.csv": ("Source,Target,Type,Id,Weight\na,b,Undirected,0,5\nb,c,Undirected,1,.5\n", NAMED),
    "reordered.tsv": ("cost\tto\tfrom\n5\tb\ta\n0.5\tc\tb\n", NAMED),
    "pandas.csv": (",x,y,km\n0,a,b,5\n1,b,c,0.5\n", NAMED),
    "matrix.csv": (",a,b,c\na,,5,NA\nb,5,0,0.5\nc,inf,0.5,0\n", NAMED),
    "matrix.txt": ("a b c\na 0 5 0\nb 5 0 .5\nc 0 .5 0\n", NAMED),
    "a.col": ("c x\np edge 3 2\ne 1 2\ne 2 3\n", PLAIN),
    "a.gr": ("p sp 3 2\na 1 2 5\na 2 3 0.5\n", PATH),
    "a.graph": ("% x\n3 2 1\n2 5\n1 5 3 0.5\n2 0.5\n", PATH),
    "a.graphml": (GRAPHML.format(""), NAMED),
    "a.gml": (
        'graph [\nnode [ id 7 label "a" ]\nnode [ id 8 label "b" ]\nnode [ id 9 label "c" ]\n'
        "edge [ source 7 target 8 value 5 ]\nedge [ source 8 target 9 weight 0.5 ]\n]\n",
        NAMED,
    ),
    "a.net": ('*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Arcs\n1 2 5\n*Edges\n2 3 0.5\n', NAMED),
    "a.g6": ("Bg\n", {("0", "1"): 1, ("1", "2"): 1}),
    "a.nwk": ("((c:0.5)b:5)a;\n", NAMED),
}

SAVED = {
    "as is": str.encode,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big, no mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "blank lines after": lambda text: f"{text}\n\n".encode(),
    "spaces after lines": lambda text: text.replace("\n", "  \n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.fixture
def load(tmp_path):
    def load(name, content, **how):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read(tmp_path / name, **how)[0]

    return load


def edges(graph):
    simple = simplify(graph)
    pairs = (tuple(sorted((graph.names[u], graph.names[v]))) for u, v in simple.edges)
    return dict(zip(pairs, simple.weights, strict=True))


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_however_it_was_saved_and_whatever_its_name(name, load):
    text, want = SAMPLES[name]
    for way, save in SAVED.items():
        for called in (name, "download"):
            assert edges(load(called, save(text))) == want, (way, called)


@pytest.mark.parametrize(
    "text",
    [
        "SOURCE;TARGET;WEIGHT\na;b;5\nb;c;0,5\n",
        "sep=;\nfrom;to;weight\na;b;5\nb;c;0,5\n",
        "Roads of 2020,,\n,,\nsource,target,weight\na,b,5\n,,\nb,c,0.5\n",
        '"source","target","weight"\n"a","b","5"\n"b","c","0,5"\n',
        " source , target , weight \n a , b , 5 \n b , c , 0.5 \n",
        "source,target,weight,,\na,b,5,,\nb,c,5E-1,,\n",
        "source,target,weight\na,b,5\nsource,target,weight\nb,c,0.5\n",
        "a\tb\t5\nb\tc\t0,5\n",
        "Distances\n;a;b;c\na;0;5;0\nb;5;0;0,5\nc;0;0,5;0\n",
        ",c,a,b\na,0,0,5\nb,0.5,5,0\nc,0,0,0.5\n",
    ],
)
def test_tables_as_spreadsheets_save_them(text, load):
    assert edges(load("a.csv", text)) == NAMED


def test_names_survive_quotes_and_code_pages(load):
    text = 'from,to\n"Köln, Süd","O""Hare"\n'
    for data in (text.encode(), text.encode("cp1252"), text.replace("ö", "o\u0308").encode()):
        assert load("a.csv", data).names == ["Köln, Süd", 'O"Hare']
    assert load("a.txt", "Омск Уфа\n".encode("cp1251"), encoding="cp1251").names == ["Омск", "Уфа"]


def test_names_that_differ_only_in_case_get_a_note(load):
    assert load("a.txt", "Ulm Aue\nULM Hof\n").notes == ["'Ulm' and 'ULM' are different vertices"]


def test_the_vertices_and_their_order(load):
    assert load("a.txt", "100 9\n9 -3\n").names == ["-3", "9", "100"]
    assert load("a.txt", "100 x\nx 9\n").names == ["100", "x", "9"]
    assert list(load("a.col", "p edge 4 1\ne 3 1\n").names) == ["1", "2", "3", "4"]
    assert list(load("a.graph", "3 1\n\n3\n2\n").names) == ["1", "2", "3"]
    assert load("a.nwk", "((n1,),x,x);").names == ["n2", "n3", "n1", "n4", "x", "x.2"]


def test_a_listed_edge_is_an_edge_whatever_its_weight(load):
    big = 2**64 + 1
    got = edges(load("a.txt", f"a b 0\nb c -2\nc d 1e-300\nd e {big}\n"))
    assert list(got.values()) == [0, -2, 1e-300, big]


def test_zero_is_an_edge_of_a_dense_matrix_only_on_request(load):
    text, array = ",a,b\na,,0\nb,0,\n", io.BytesIO()
    np.save(array, np.array([[np.inf, 0], [0, np.nan]]))
    assert edges(load("m.csv", text)) == edges(load("m.npy", array.getvalue())) == {}
    assert edges(load("m.csv", text, zero_is_edge=True)) == {("a", "b"): 0}
    assert edges(load("m", array.getvalue(), zero_is_edge=True)) == {("0", "1"): 0}


def test_loops_repeats_and_direction_each_get_a_note(load):
    graph = simplify(load("a.gr", "p sp 2 3\na 1 1 1\na 1 2 5\na 2 1 2\n"))
    assert graph.weights == [2]
    assert graph.notes == [
        "the graph is directed; direction was ignored",
        "dropped 1 loop",
        "merged 1 parallel edge, keeping the lightest",
    ]


def test_an_edge_list_is_directed_for_those_who_ask_unless_it_says_otherwise(load):
    assert simplify(load("a.txt", "1 2\n"), directed=True).edges == [(0, 1)]
    undirected = load("a.txt", "# Undirected graph\n1 2\n")
    assert simplify(undirected, directed=True).edges == [(0, 1), (1, 0)]


def test_a_table_that_reads_two_ways_asks_for_a_format(load):
    text = "0 1 1\n1 0 2\n1 2 0\n"
    with pytest.raises(InputError, match=r"two ways.*--format edges or --format matrix"):
        load("a.txt", text)
    assert len(edges(load("a.txt", text, format="edges"))) == 2
    assert len(edges(load("a.txt", text, format="matrix"))) == 3


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"1 2\n2 3\n"))))
    assert edges(read("-")[0]) == PLAIN


BANNER = "%%MatrixMarket matrix coordinate pattern general\n"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", "", "a.txt: the file is empty"),
        ("a.txt", "1 2\n3\n4 5\n", "a.txt, line 2: an edge needs two vertices"),
        ("a.txt", "1 2 1\n2 3 x\n", "line 2: the weight 'x' is not a number"),
        ("a.csv", 'u,v,weight\na,b,"1,000"\n', "line 2: .*decimal comma or thousands"),
        ("a.csv", ",a,b,c\na,0,1,1\nb,1,0,1\n", "is square"),
        ("a.txt", b"1 2\n\x00\x01\x02 3\n", "not a text file"),
        ("a.csv", ",a,b,c\na,#REF!,1,1\nb,1,0,1\nc,1,1,0\n", "line 2: the weight '#REF!'"),
        ("a.csv", ",a,b,c,sum\na,0,1,1,2\nb,1,0,1,2\nc,1,1,0,2\n", "is square"),
        ("a.txt", "Омск Томск\n".encode("cp1251"), "name it with --encoding"),
        ("a.xlsx", b"PK\x03\x04rest", "save it as CSV"),
        ("a.gz", gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "cut short"),
        ("a.mtx", BANNER + "3 3 2\n1 2\n", "line 3: 2 entries declared, 1 found"),
        ("a.mtx", BANNER + "3 3 1\n1 4\n", "line 3: vertex '4' is not between 1 and 3"),
        ("a.mtx", BANNER + "2 3 0\n", "2 x 3; an adjacency matrix is square"),
        ("a.mtx", BANNER + "1000000000 1000000000 0\n", "the limit is 10,000,000"),
        ("a.col", "p edge 1000000000 0\n", "the limit is 10,000,000"),
        ("a.graph", "1000000000 0\n", "the limit is 10,000,000"),
        ("a.net", "*Vertices 1000000000\n", "the limit is 10,000,000"),
        ("a.s6", ":~~~~~~~~\n", "the limit is 10,000,000"),
        ("a.col", "p edge 3 3\ne 1 2\n", "3 edges declared, 1 found"),
        ("a.graph", "3 1\n2\n3\n\n", "edges declared|lists the other"),
        ("a.g6", "Bg\nD?\n", "line 2: 5 vertices take 2 characters"),
        (
            "a.gml",
            "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]",
            "line 3: no node has the id '2'",
        ),
        ("a.nwk", "((a,b);", "line 1: column 7: a parenthesis is still open"),
        ("a.graphml", GRAPHML.format('<!DOCTYPE g [<!ENTITY e "x">]>'), "will not be expanded"),
        ("a.graphml", GRAPHML.format("")[:-12], "line 4: bad XML"),
        ("a.npy", b"\x93NUMPY\x01\x00junk", "not a usable .npy"),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(name, content, message, load):
    with pytest.raises(InputError, match=message):
        load(name, content).need_weights()


@pytest.mark.parametrize(
    ("name", "head", "line"),
    [
        ("a.mtx", BANNER.replace("pattern", "real") + "9 9 40\n", "{} {} {}\n"),
        ("a.gr", "p sp 9 40\n", "a {} {} {}\n"),
        ("a.net", "*Vertices 9\n*Edges\n", "{}\t{} {}\n"),
    ],
)
def test_the_way_through_large_files_gives_the_same_graphs_and_errors(
    name, head, line, load, monkeypatch
):
    rows = [line.format(k % 9 + 1, k % 7 + 1, (k, -k, k / 8, f"{k}e-2")[k % 4]) for k in range(40)]
    slow = load(name, head + "".join(rows))
    monkeypatch.setattr(source, "BLOCK", 30)
    fast = load(name, head + "".join(rows))
    assert repr(vars(fast) | {"names": 0}) == repr(vars(slow) | {"names": 0})
    rows[30] = line.format(1, 10, 1)
    with pytest.raises(InputError, match=f"line {31 + len(head.splitlines())}: vertex '10'"):
        load(name, head + "".join(rows))


def test_plain_gml_records_read_as_those_with_more_in_them(load):
    def text(extra, last=3):
        nodes = [f'node [\nid {v}\nlabel "v {v}"{extra}\n]\n' for v in range(50)]
        ends = [(k % 50, k % 47, f" value {k / 4}" * (k % 3 == 0)) for k in range(2100)]
        ends.append((1, last, ""))
        links = [f"edge\n[ source {u}\ntarget {v}{w}{extra} ]\n" for u, v, w in ends]
        return "".join(["graph [\n", *nodes, *links, "]"])

    plain, rich = (load("a.gml", text(extra)) for extra in ("", ' note "x"'))
    assert repr(vars(plain)) == repr(vars(rich))
    assert (plain.names[49], len(plain.lines), plain.weights[:4]) == ("v 49", 2101, [0, 1, 1, 0.75])
    for extra in ("", ' note "x"'):
        with pytest.raises(InputError, match="line 6502: no node has the id '50'"):
            load("a.gml", text(extra, last=50))


def test_xml_does_not_open_its_dtd(load, tmp_path):
    (tmp_path / "graph.dtd").write_text("opening this would be a syntax error")
    doctype = f'<!DOCTYPE graphml SYSTEM "{(tmp_path / "graph.dtd").as_uri()}">'
    assert edges(load("a.graphml", GRAPHML.format(doctype))) == NAMED


def test_a_gzip_is_unpacked_only_up_to_the_limit(load, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1 << 20)
    with pytest.raises(InputError, match="limit of 1 MiB once unpacked"):
        load("a.gz", gzip.compress(b"1 2\n" * 2**18) * 400)


def test_every_real_file_has_its_stated_counts():
    for name, facts in json.loads(shared("graphs/expected.json").read_text()).items():
        if "components" in facts:
            graph = simplify(read(shared(f"graphs/{name}"))[0])
            labels = set(component_labels(graph.vertex_count, graph.edges))
            got = (graph.vertex_count, graph.edge_count, len(labels))
            assert got == (facts["vertices"], facts["edges"], facts["components"]), name
