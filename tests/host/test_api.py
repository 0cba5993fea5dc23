import copy
import dataclasses
import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from amaranth.lib import wiring

import graphgate
from codes import need_qec
from graphgate import InputError
from graphgate.catalogue import ENTRIES, entries_for, find, picks
from graphgate.inputs.graph import SimpleGraph, gather
from graphgate.inputs.list import LinkedLists
from graphgate.running.choose import choose

SMALL = {"arch": "census", "size": 7}
MATRIX = np.array([[0, 2, 0], [2, 0, 0], [0, 0, 0]])


def test_the_result_is_in_the_callers_own_names():
    graph = nx.Graph([((0, 1), "x"), (3, frozenset())])
    graph.add_node("3")
    run = graphgate.run("components", graph, **SMALL)
    assert run.result.components == [[(0, 1), "x"], [3, frozenset()], ["3"]]
    assert (run.vertices, run.edges, run.cycles, run.verified) == (5, 2, 19, True)


def test_a_batch_takes_every_kind_of_input(tmp_path):
    (tmp_path / "a.csv").write_text("source,target\n0,1\n2,2\n")
    inputs = [MATRIX, MATRIX > 0, scipy.sparse.csr_array(MATRIX), scipy.sparse.lil_matrix(MATRIX)]
    inputs += [nx.MultiDiGraph(MATRIX), tmp_path / "a.csv"]
    runs = graphgate.run_batch("components", iter(inputs), **SMALL)
    assert [run.result.components for run in runs[:-1]] == [[[0, 1], [2]]] * 5
    assert runs[-1].result.components == [["0", "1"], ["2"]]
    assert graphgate.run_batch("components", []) == []


def test_a_stored_zero_of_a_sparse_array_is_an_edge():
    array = scipy.sparse.coo_array(([0.0], ([0], [1])), shape=(2, 2))
    assert gather(array, None, None, False, None)[0].weights == [0.0]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (7.0, {}, "not a float"),
        (np.zeros((2, 3)), {}, "2 x 3"),
        (np.array([["a"]]), {}, "not real numbers"),
        (scipy.sparse.csr_array((2, 3)), {}, "2 x 3"),
        (MATRIX, {"sise": 4}, "did you mean 'size'"),
        (MATRIX, {"sim": "icarsu"}, "did you mean 'icarus'"),
        (MATRIX, {"size": "4"}, "size must be an integer"),
        (MATRIX, {"arch": "census", "lanes": 2}, "has no option --lanes"),
        (nx.empty_graph(65537), {"arch": "banked"}, "no architecture fits; --passes"),
        (nx.empty_graph(1025), {"arch": "divide"}, "at most 1,024; --arch banked fits"),
    ],
)
def test_bad_input_is_an_input_error(data, options, message):
    with pytest.raises(InputError, match=message):
        graphgate.run("components", data, **options)


def test_run_is_for_one_input(tmp_path):
    (tmp_path / "two.g6").write_text("Bg\nBw\n")
    with pytest.raises(InputError, match="run_batch"):
        graphgate.run("components", tmp_path / "two.g6")


@pytest.mark.parametrize(
    ("vertices", "arch", "size"),
    [(0, "divide", 2), (34, "divide", 64), (129, "banked", 256), (8361, "banked", 16384)],
)
def test_the_pick_suits_the_graph(vertices, arch, size):
    entry, core = choose("components", None, [SimpleGraph.numbered(vertices, [])], {})
    assert (entry.arch, core.size) == (arch, size)


def test_every_pick_names_a_core():
    assert {*picks.PICKS, *picks.IMPLIED} <= {entry.title for entry in ENTRIES}


def test_a_plug_in_says_when_it_is_picked():
    rules = {"picked_from": 5, "picked_up_to": 9, "not_picked_with": ("copies",), "implied": True}
    graphgate.register("components", "mine", find("components", "census").core, **rules)

    def picked(vertices, **options):
        return choose("components", None, [SimpleGraph.numbered(vertices, [])], options)[0].arch

    assert [picked(n) for n in (4, 5, 9, 10)] == ["divide", "mine", "mine", "divide"]
    assert picked(5, copies=2) == "divide"
    assert [entry.arch for entry in picks.implied(entries_for("components"))] == ["mine"]


def test_lanes_without_an_architecture_ask_for_the_array():
    cells = LinkedLists(range(300), [None] * 300)
    assert choose("rank", None, [cells], {})[0].arch == "walkers"
    assert choose("rank", None, [cells], {"lanes": 4})[0].arch == "optimal-random-mate"
    assert (
        choose("components", None, [SimpleGraph.numbered(300, [])], {"lanes": 4})[0].arch == "lt-s"
    )


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.title)
def test_every_core_is_a_plain_component(entry):
    core = graphgate.core(entry.problem.name, entry.arch, **entry.trials[0])
    assert isinstance(core, wiring.Component)
    assert {"i", "o"} <= set(core.signature.members)
    if entry.maker:
        need_qec()
    assert entry.measured and all(entry.build(params) for params in entry.measured)


@pytest.mark.parametrize(
    "data",
    [
        [("a", "b", 2), ("b", "c", 1), ("a", "c", 5)],
        {"a": {"b": 2, "c": 5}, "b": {"c": 1}},
        {"a": {"b": {"weight": 2}, "c": {"weight": 5}}, "b": {"c": {"weight": 1}}},
    ],
)
def test_plain_python_holds_a_weighted_graph(data):
    [run] = graphgate.run_batch("min-forest", data, arch="funnel")
    assert run.result.edges == [("a", "b", 2), ("b", "c", 1)]


def test_pairs_and_neighbours_have_a_direction_where_it_matters():
    inputs = [[(1, 2), (2, 1), (2, 3)], {1: [2], 2: {1, 3}}, {1: [2], 2: [1], 3: []}]
    runs = graphgate.run_batch("strong", inputs)
    assert [run.result.components for run in runs] == [[[1, 2], [3]]] * 3


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ([(0, 1), (1, 2, 3)], "some edges have a weight and some have none"),
        ([(0, 1, 1, 0)], r"edge 1 of the list, \(0, 1, 1, 0\), is not"),
        ([(0, 1, "heavy")], "is not a real number"),
        ({"a": "bc"}, "the neighbours of 'a' must be a list, set or dict"),
    ],
)
def test_plain_python_that_is_no_graph(data, text):
    with pytest.raises(InputError, match=text):
        graphgate.run("components", data)


def test_a_run_has_its_json_keys_and_draws_itself():
    run = graphgate.run("components", [("left", "right")], arch="lt-p", lanes=1)
    assert all(hasattr(run, key) for key in run.to_json()) and run.rounds == 2
    assert ">right<" in run._repr_svg_()
    assert pickle.loads(pickle.dumps(run)) == run == copy.deepcopy(run)
    assert dataclasses.asdict(run)["arch"] == "lt-p"


def test_cores_is_the_catalogue():
    assert [each["arch"] for each in graphgate.cores("distances")] == ["relax"]
    assert len(graphgate.cores()) > len(graphgate.cores("components")) > 20
