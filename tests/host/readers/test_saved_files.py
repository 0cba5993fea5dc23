"""Files as people save them: each gives the clean file's graph, a note, or a flag to settle it."""

import json

import networkx as nx
import pytest

import graphgate
from graphgate import InputError
from graphgate.cli import main
from graphgate.readers import read
from reading import prepared, spelt


def graphml(body, keys=""):
    return f'<graphml xmlns="urn:g">{keys}<graph edgedefault="directed">{body}</graph></graphml>'


AB = '<node id="a"/><node id="b"/>'
GML = "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 {} ] ]"
GEXF = """<gexf xmlns="urn:x" xmlns:viz="urn:v"><graph defaultedgetype="directed">
<attributes class="edge"><attribute id="0" title="km"><default>4</default></attribute></attributes>
<nodes><node id="a" label="A"><nodes><node id="b" label="B"/></nodes></node><node id="c"/></nodes>
<edges><edge source="a" target="b"><viz:thickness value="9"/></edge>
<edge source="b" target="c" type="mutual"><attvalues><attvalue for="0" value="2"/></attvalues>
</edge></edges></graph></gexf>"""
PATTERN = "%MatrixMarket matrix coordinate pattern general\n"

# The file's name, its text, its graph, a piece of a note or "" for any notes, and the options.
CASES = [
    # Weights
    ("a.csv", "source,target,km\na,b,5\n", "a>b:5", "the weights are 'km'"),
    ("a.csv", "source,target,km,Weight\na,b,5,2\n", "a>b:2", ""),
    ("a.csv", "source,target,road,km,oneway,way_id\na,b,A1,5,True,7\n", "a>b:5", ""),
    ("a.csv", "source,target,cost,year\na,b,5,1999\n", "a>b:5", "'cost', not 'year'"),
    ("a.csv", "source,target,km,min\na,b,5,2\n", "a>b:2", "", {"weight": "MIN"}),
    ("a.csv", "source,target,km,weight\na,b,5,2\n", "a>b:5", "", {"weight": 3}),
    ("a.csv", "source,target,colour\na,b,red\n", "a>b", "has no weights"),
    ("a.csv", "source,target,km\na,b,\nb,c,2\n", "a>b b>c:2", "missing on 1"),
    ("a.csv", "a,b,{'c': 'x, y', 'km': 5}\nb,c,{}\n", "a>b:5 b>c", ""),
    ("a.txt", "a;b;{'weight': np.float64(5.0), 'n': 1}\n", "a>b:5", ""),
    ("a.txt", "a:b:{'weight': 5}\n", "a>b:5", ""),
    ("a.txt", "a b\tc\t{'km': 5, 'min': 2}\n", "a b>c:2", "", {"weight": "min"}),
    ("a.csv", "source,target,data\na,b,\"{'km': 5, 'c': 'x'}\"\n", "a>b:5", ""),
    ("a.txt", "(0, 0) (0, 1) {'weight': 2}\n", "(0, 0)>(0, 1):2", ""),
    ("a.txt", "1 2 5 7 9 4\n2 3 6 7 9 4\n", "1>2:5 2>3:6", "first three columns"),
    ("a.txt", "1 9 2 7 7\n2 9 3 6 6\n" * 4, "1>9:2 2>9:3", "first three columns"),
    ("a.gml", GML.format('id 7 label "x" km 3 graphics [ width 2 ]'), "1>2:3", ""),
    ("a.gml", GML.format("km 3 value 2"), "1>2:3", "", {"weight": "km"}),
    (
        "a.graphml",
        graphml(
            f'{AB}<edge source="a" target="b"><data key="k">3</data></edge>',
            '<key id="k" for="edge" attr.name="km" attr.type="string"/>',
        ),
        "a>b:3",
        "",
    ),
    # Headers and columns
    ("a.txt", "% km to from\n5 b a\n", "a>b:5", "comment in line 1"),
    ("a.txt", "# Columns: time, src, dst\n5 1 2\n", "1>2:5", ""),
    ("a.csv", "#source,target\na,b\n", "a>b", ""),
    ("a.csv", "id,caller,callee\n1,a,b\n2,b,c\n", "a>b b>c", "'caller' and 'callee'"),
    ("a.csv", "Unnamed: 0,x,y,km\n0,7,8,5\n1,8,9,2\n", "7>8:5 8>9:2", ""),
    ("a.csv", ",0,1\n0,7,8\n1,8,9\n2,9,7\n", "7>8 8>9 9>7", ""),
    ("a.csv", "0,1\nann,bob\nbob,cy\n", "ann>bob bob>cy", "header"),
    ("a.csv", "0,ann,bob\n1,bob,cy\n", "ann>bob bob>cy", "number the rows"),
    ("a.csv", '"","V1","V2"\n"1","ann","bob"\n"2","bob","cy"\n', "ann>bob bob>cy", ""),
    ("a.csv", '"V1","V2"\n"ann","bob"\n', "ann>bob", ""),
    ("a.txt", '"x" "y"\n"1" "ann" "bob"\n"2" "bob" "cy"\n', "ann>bob bob>cy", ""),
    ("a.tsv", '"from"\t"to"\n"1"\t"ann"\t"bob"\n', "ann>bob", ""),
    ("a.txt", '"V1" "V2" "V3"\n"1" 0 1 0\n"2" 0 0 0\n"3" 0 0 0\n', "V1>V2 V3", ""),
    ("a.csv", "u,v\nann,bob\n", "ann>bob", ""),
    ("a.csv", "u,v\nv,w\n", "u>v v>w", ""),
    ("a.csv", "child,parent\nb,a\na,\n", "a>b", "an end is missing"),
    ("a.csv", "id,name,parent_id\n1,x,NULL\n2,y,1\n3,z,1.0\n", "1>2 1>3", ""),
    ("a.csv", "name,parent\nann,None\nbob,ann\n", "ann>bob", ""),
    ("a.csv", "Source,Target,Type\na,b,Mutual\nb,c,\n", "a>b b>a b>c", ""),
    ("a.csv", "from,to,directed\na,b,false\nb,c,true\n", "a>b b>a b>c", ""),
    ("a.txt", "4 2\n1 2 5\n2 3 6\n", "1>2:5 2>3:6 4", "taken as counts"),
    ("a.txt", "4\n2\n0 1\n1 2\n", "0>1 1>2 3", "taken as counts"),
    ("a.txt", "4 4 2\n1 2\n2 3\n", "1>2 2>3 4", "taken as counts"),
    ("a.txt", "5 2\n1 2\n2 3\n", "1>2 2>3 5>2", "--format counted"),
    ("a.txt", "5 2\n1 2\n2 3\n", "1>2 2>3 4 5", "", {"format": "counted"}),
    ("a.txt", "4\n0 1 0 0\n0 0 1 0\n0 0 0 0\n0 0 0 0\n", "0>1 1>2 3", ""),
    ("a.csv", "person,friend\nann,bob\n", "ann>bob person>friend", "--columns 'person,friend'"),
    ("a.csv", "person,friend\nann,bob\n", "bob>ann", "", {"columns": "friend,person"}),
    ("a.txt", "start end\nend x\n", "end>x start>end", "if it is a header"),
    ("a.txt", "node1 node2\nnode3 node4\n", "node1>node2 node3>node4", ""),
    ("a.txt", "x 7 a b\ny 8 b c\n", "a>b:7 b>c:8", "", {"columns": (3, 4, 2)}),
    ("a.csv", "t,p,q,n\n1,7,8,5\n", "7>8:5", "", {"columns": "2,3,4"}),
    ("a.txt", "1 -> 2\n2 -> 3 5\n", "1>2 2>3:5", ""),
    ("a.txt", "1 -- 2\n", "1>2 2>1", ""),
    ("a.txt", "1 2 3\n2 4\n", "1>2:3 2>4", "--format adjlist"),
    ("a.txt", "1 2\n1 0 2\n2 5 3\n", "1>0:2 1>2 2>5:3", ""),
    ("a.txt", "v1 v2 7\nann bob 2\n", "ann>bob:2 v1>v2:7", ""),
    ("a.csv", "id,u,v\nu,0,2\nv,0,0\n", "u>v:2", ""),
    ("a.csv", "0,1,2,3,4\n0,1,0,0,0\n" + "0,0,0,0,0\n" * 4, "0>1 2 3 4", ""),
    ("a.csv", "parent,child\nworld,NA\nNA,US\n", "NA>US world>NA", ""),
    # Names
    ("a.txt", "2 1\n2.0 3\n+2 4\n02 5\n2e0 6\n", "2>1 2>3 2>4 2>5 2>6", "are one vertex"),
    ("a.txt", "1e+05 1\n100000 2\n", "100000>1 100000>2", "are one vertex"),
    ("a.txt", "1.1 2\n1.10 2.0\n", "1.10>2.0 1.1>2", ""),
    ("a.txt", "01067 04109\n", "01067>04109", ""),
    ("a.gml", GML.format("").replace("target 2", "target 2.0"), "1>2", "one vertex"),
    ("a.txt", "#go cy\ncy #rust\n# a remark\n", "#go>cy cy>#rust", "part of a name"),
    ("a.txt", "1 2\n#2 3\n# 3 4\n", "1>2", "look like edges: lines 2, 3"),
    ("a.csv", "1,2\n#2,3\n", "1>2", "look like edges: line 2"),
    ("a.txt", "1 2 # one, two\n2 3 // more, too\n", "1>2 2>3", ""),
    ("a.csv", "a,b,5 #x, y\nb,c,2 # z\n", "a>b:5 b>c:2", ""),
    ("a.csv", "from,to\na,b # z\nb,Flat #5\n", "a>b b>Flat #5", "comment in line 2"),
    ("a.csv", '"from","to"\n"NA","b"\n"c",NA\n', "NA>b c", "missing"),
    ("a.csv", "from,to\n1,2\n3,NA\n4,\n", "1>2 3 4", "lines 3, 4"),
    ("a.csv", "from,to\nZA,NA\n", "ZA>NA", "'NA' in line 2 was read as a vertex"),
    ("a.csv", "from,to\nx y,a\nx  y,b\n", "x y>a x y>b", "only in their spaces"),
    ("a.csv", "from,to\nx y,a\nxy,b\n", "x y>a xy>b", "different vertices"),
    ("a.txt", "1 2#x\n2 3\n", "1>2 2>3", ""),
    ("a.csv", "1,2,5#x\n2,3,4 % y\n", "1>2:5 2>3:4", ""),
    ("a.csv", ",0,1\n0,7,8\n1,8,9\n", "0>1:8 1>0:8", "--format edges"),
    ("a.txt", "1 binds 2\n2 binds 3\n", "1>binds:2 2>binds:3", "--columns 1,3"),
    ("a.txt", "(1,2),(2,3)\n", "1>2 2>3", ""),
    ("a.txt", "{(1, 2), (2, 3)}\n", "1>2 2>3", ""),
    # The rest of the older formats
    (
        "a.xml",
        '<g:graphml xmlns:g="urn:g"><g:graph><g:node id="a"/><node xmlns="urn:x" id="x"/>'
        '<x:node xmlns:x="urn:x" id="y"/></g:graph></g:graphml>',
        "a",
        "",
    ),
    (
        "a.graphml",
        graphml(f'<node id="g"><graph>{AB}<edge source="a" target="b"/></graph></node>'),
        "a>b b>a g",
        "",
    ),
    (
        "a.graphml",
        graphml('<node id="a"><data key="k">A</data></node>', '<key id="k" attr.name="name"/>'),
        "A",
        "",
        {"labels": True},
    ),
    ("a", 'Title "x"\ngraph [ node [ id 1 label "a&notb &amp;" ] ]', "a&notb &", ""),
    ("a.graph", "3 2 0\n2\n3\n\n", "1>2 2>3", "directed"),
    ("a.graph", "2 1 111 2\n1 5 5 2 7\n1 5 5 1 7\n", "1>2:7 2>1:7", "own weights"),
    ("a", 'My survey\n\n*Vertices 3\n1 "a"\n*Arcs\na 2 5\n', "a>2:5 3", "from line 1"),
    ("a.nwk", "[a [b] c](x[[y]]:2,\"it's\",3'end)r;", "r>3'end r>it's r>x:2", ""),
    ("a.mtx", PATTERN + "% 3 3 1\n1 2\n", "1>2 3", "in a comment"),
    ("a.mtx", PATTERN + "3 3 1\n1 2 5\n", "1>2:5 3", "the banner says pattern"),
    ("a.mtx", PATTERN.replace("pattern", "real") + "% 3 3 2\n1 1 4\n1 2 5\n", "1>2:5 3", ""),
    # The newer formats
    ("a", GEXF, "a>b:4 b>c:2 c>b:2", ""),
    ("a", GEXF, "A>B:4 B>c:2 c>B:2", "", {"labels": True}),
    (
        "a",
        "digraph { a -> {b; c} -> d:p:n [label=2, penwidth=3] e }",
        "a>b:2 a>c:2 b>d:2 c>d:2 e",
        "",
    ),
    ("a", 'digraph { {edge [km=2] a -> b} b -> "c" + "d"; size="1" }', "a>b:2 b>cd", ""),
    ("a", "/* x */ strict graph G { a -- b [weight=1] b -- a [weight=3] }", "a>b:3 b>a:3", ""),
    ("a", "digraph { subgraph s {a} subgraph s {b} -> c }", "a>c b>c", ""),
    ("a", "digraph { a [label=<<b>A</b>>] a -> -1.5 }", "<b>A</b>>-1.5", "", {"labels": True}),
    ("a", "[[1, 2], [2, 3, 5]]", "1>2 2>3:5", ""),
    ("a", "[('a', 'b', {'km': 5}),\n ('b', \"c'\", {}),\n]", "a>b:5 b>c'", ""),
    ("a", "(a, b)\n(b, c)\n", "a>b b>c", ""),
    ("a", '{"a": ["b", "c"], "d": []}', "a>b a>c d", ""),
    ("a", "{1: {2: 5}, 2: {}}", "1>2:5", ""),
    ("a", '{"from": "a", "to": "b"}\n{"from": "b", "to": "c"}\n', "a>b b>c", ""),
    ("a", '{"source": {"0": "a"}, "target": {"0": "b"}, "km": {"0": 5}}', "a>b:5", ""),
    (
        "a",
        '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "v": 5}]}',
        "b>a:5",
        "",
    ),
    (
        "a",
        '{"name": "a", "children": [{"name": "b", "size": 5}, {"name": "b"}]}',
        "a>b.2 a>b:5",
        "x.2",
    ),
    ("a", "a: b, c\nd:\n", "a>b a>c d", ""),
    ("a.adjlist", "a b c # remark\nd\n", "a>b a>c d", ""),
    ("a.sif", "a pp b c\nd\n", "a>b a>c d", ""),
    ("a.sif", "a x\tbinds to\tb\nd\t\t\n", "a x>b d", ""),
    ("a", "c x\np tw 3 1\nc y\n1 2\n", "1>2 2>1 3", ""),
    ("a", "p ocr 1 2 1 1\n1\n2\n3\n1 2\n", "1>2 2>1 3", ""),
    ("a.gr", "SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\nEND\nEOF\n", "1>2:5 2>1:5", ""),
    (
        "a",
        "#NEXUS\n[x;]\nBegin trees;\nTranslate 1 'a;b', 2 c;\ntree * t = [&R] (1:2,2)1;\nEnd;",
        "1>a;b:2 1>c",
        "",
    ),
    ("a", "#NEXUS\nbegin taxa; taxlabels a b; end; begin trees; tree t=(2,a)r;", "r>a r>b", ""),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: repr(case[1][:50]))
def test_the_graph_and_the_note(case, save):
    name, text, want, note, how = (*case, {})[:5]
    windows = text.replace("\n", "\r\n")
    for content in (text, windows.encode("utf-8-sig"), windows.encode("utf-16")):
        graph = prepared("shortest-paths", save(name, content), **how)
        assert spelt(graph) == want
        assert note in " ".join(graph.notes)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "from,to,km,min\na,b,1,2\n", "'km', 'min'; choose with --weight"),
        ("a.csv", "from,to,cost,length\na,b,1,2\n", "choose with --weight"),
        ("a.csv", "from,to,x,x\na,b,1,2\n", "choose with --weight"),
        ("a.gml", GML.format("km 1 min 2"), "choose with --weight"),
        ("a.gml", GML.format("weight NAN"), "line 1: the weight 'NAN' is not"),
        ("a.txt", "a b 1\nb c heavy\n", "line 2: the weight 'heavy' is not"),
        ("a.gr", "p sp 2 1\na 1 2 x\n", "line 2: the weight 'x' is not"),
        ("a.net", "*Vertices 2\n*Arcs\n1 2 nan\n", "line 3: the weight 'nan' is not"),
        ("a.nwk", "(a:x,b:1);", "the weight 'x' is not"),
        ("a.json", '[["a", "b", [1]]]', "a.json: the weight"),
    ],
)
def test_a_bad_weight_matters_only_where_weights_do(name, text, message, save):
    path = save(name, text)
    assert prepared("components", path).edges
    for problem in ("min-forest", "shortest-paths"):
        with pytest.raises(InputError, match=message):
            prepared(problem, path)


@pytest.mark.parametrize(
    ("problem", "plain", "weighted"), [("rank", "count", "add"), ("tree", "size", "ancestor-max")]
)
def test_lists_and_trees_need_weights_for_some_operations(problem, plain, weighted, save):
    path = save("a.csv", "from,to,km,min\na,b,1,2\n")
    assert prepared(problem, path, plain).vertex_count == 2
    with pytest.raises(InputError, match="--weight"):
        prepared(problem, path, weighted)
    assert 2 in prepared(problem, path, weighted, weight="min").values
    assert "has no values" in prepared(problem, save("a.txt", "a b\n"), weighted).notes[-1]


def test_the_weight_rules_hold_for_networkx_graphs():
    def graph(**attributes):
        return nx.Graph([("a", "b", attributes)])

    assert prepared("min-forest", graph(km=5, road="A1", open=True, osmid=7)).weights == [5]
    assert prepared("min-forest", graph(km=5, weight=2)).weights == [2]
    assert prepared("min-forest", graph(km=5, weight=2), weight="km").weights == [5]
    assert "has no weights" in prepared("min-forest", graph()).notes[0]
    for bad, message in (
        (graph(km=5, min=2), "--weight"),
        (graph(weight="heavy"), "'heavy' of the edge"),
        (graph(weight=float("nan")), "'a', 'b'"),
    ):
        assert prepared("components", bad).edges == [(0, 1)]
        with pytest.raises(InputError, match=message):
            prepared("min-forest", bad)


@pytest.mark.parametrize(
    ("name", "text", "how", "message"),
    [
        ("a.csv", "from,to,km\na,b,1\n", {"weight": "kn"}, "no column 'kn': .*'km'"),
        ("a.csv", "from,to\na,b\n", {"columns": "1,3"}, "no column 3"),
        ("a.csv", "from,to\na,b\n", {"columns": "from"}, "takes SOURCE,TARGET"),
        ("a.csv", "from,to\na,b\n", {"columns": "1,from"}, "both ends"),
        ("a.gml", GML.format("km 1"), {"weight": "kn"}, "no attribute 'kn'.*'km'"),
        ("a.gml", GML.format(""), {"columns": "1,2"}, "is for tables"),
        ("a.col", "p edge 2 1\ne 1 2\n", {"weight": "km"}, "for --weight to name"),
        ("a.csv", "from,to,km\na,b,1\nSource: a survey,,1\n", {}, "line 3: an edge needs two"),
        ("a.txt", "4\n3\n1 2\n", {}, "3 edges declared, 1 found"),
        ("a.txt", "0 1 0 0 1\n1 0 1 0 0\n0 1 0 1 0\n", {}, "is square"),
        ("a", "1 x\n2 y\n#\n1 2\n", {}, "TGF"),
        ("a", "# a\nb 1.5\n# b\nc 2\n", {}, "LGL"),
        ("a.lgl", "1 2\n", {}, "LGL"),
        ("a", "nodedef>name\na\nedgedef>node1,node2\na,a\n", {}, "GDF"),
        ("a", "dl n=2\ndata:\n0 1\n1 0\n", {}, "UCINET"),
        ("a", "p hs 3 1\n1 2 3\n", {}, "hypergraph"),
        ("a", "graph { a -> b }", {}, "line 1: expected .*'--'"),
        ("a", "digraph {\na -> b", {}, "line 2: .*found the end"),
        ("a.json", '{"nodes": [\n', {}, "line 2: bad JSON"),
        ("a.json", '{"nodes": [{"id": "a"}], "links": [["a", "b"]]}', {}, "no node has the id 'b'"),
        ("a.json", "[[0, 1, 0], [1, 0, 1], [0, 1, 0]]", {}, "adjacency matrix"),
        ("a.nex", "#NEXUS\nbegin data; end;", {}, "no trees"),
    ],
)
def test_refusals_name_the_cause(name, text, how, message, save):
    with pytest.raises(InputError, match=message):
        read(save(name, text), **how)


def text_of(write):
    return lambda graph: "\n".join(write(graph))


NETWORKX = {
    "a.gexf": text_of(nx.generate_gexf),
    "a.graphml": text_of(nx.generate_graphml),
    "a.gml": text_of(nx.generate_gml),
    "a.edgelist": text_of(nx.generate_edgelist),
    "a.adjlist": text_of(nx.generate_multiline_adjlist),
    "links.json": lambda graph: json.dumps(nx.node_link_data(graph)),
    "adjacency.json": lambda graph: json.dumps(nx.adjacency_data(graph), indent=1),
    "cytoscape.json": lambda graph: json.dumps(nx.cytoscape_data(graph)),
    "dicts.json": lambda graph: json.dumps(nx.to_dict_of_dicts(graph)),
    "printed.txt": lambda graph: str(list(graph.edges(data=True))),
}


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("name", NETWORKX)
def test_what_networkx_writes(name, kind, save):
    graph = kind([("a", "b", {"km": 5.5, "road": "A1"}), ("b", "c", {"km": 0.5})])
    path = save(name, NETWORKX[name](graph))
    assert spelt(prepared("shortest-paths", path)) == "a>b:5.5 b>c:0.5"


def test_the_flags_from_end_to_end(save, capsys):
    path = str(save("a.csv", "km,min,p,q\n9,1,a,b\n2,1,b,c\n3,1,a,c\n"))
    command = ["run", "min-forest", path, "--sim", "amaranth", "--json", "--columns", "p,q"]
    assert main(command) == 2
    assert "'km', 'min'; choose with --weight" in capsys.readouterr().err
    assert main([*command, "--weight", "km"]) == 0
    assert json.loads(capsys.readouterr().out)["result"]["weight"] == 5
    run = graphgate.run("components", save("a.gexf", GEXF), labels=True, sim="amaranth")
    assert run.result.to_json()["components"] == [["A", "B", "c"]]
