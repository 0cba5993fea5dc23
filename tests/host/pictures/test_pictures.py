from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import graphgate
from graphgate.pictures.activity import states_by_cycle
from graphgate.pictures.canvas import figure
from graphgate.pictures.layout import directed_layout, graph_layout
from graphgate.running.designs import design_of
from graphgate_sim.simulate import simulate


def texts(path):
    return {node.text for node in ElementTree.parse(path).iter() if node.tag.endswith("}text")}


def test_names_stay_text_and_the_file_is_repeatable(tmp_path):
    names = [r"$\nosuch{", "$x$", "<b>&", "漢"]
    for file in ("a.svg", "b.svg", "a.png"):
        graph = nx.path_graph(names)
        graphgate.run("components", graph, arch="census", size=7, plot=tmp_path / file)
    assert {*names, "1 component"} <= texts(tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_long_title_is_wrapped_and_stays_text(tmp_path):
    title = r"$\nosuch{ $x$ " + "--option 1 " * 30
    with figure(tmp_path / "a.png", 4, 3) as drawing:
        shown = drawing.subplots().set_title(title)
    assert drawing.bbox.count_contains(shown.get_window_extent().corners()) == 4


def test_a_graph_without_vertices_can_be_drawn(tmp_path):
    graphgate.run("components", nx.Graph(), arch="census", size=7, plot=tmp_path / "a.svg")
    assert "0 components" in texts(tmp_path / "a.svg")


@pytest.mark.usefixtures("verilator", "icarus")
@pytest.mark.parametrize("sim", ["verilator", "icarus", "amaranth"])
def test_a_timeline_is_the_simulations_own_signals(sim):
    design = design_of(graphgate.core("components", "census", size=3), probes=True)
    [[reply]] = simulate(design, [design.scenario([[0b000, 0b100, 0b010]])], sim, native=True)
    states = states_by_cycle(design.core.probes, reply)["bus"]
    assert "".join("-rmw"[state] for state in states) == "rrmmrwww-"


def test_a_timeline_names_its_rows_and_states(tmp_path):
    path = tmp_path / "t.svg"
    graphgate.run("components", nx.path_graph(4), arch="divide", sim="amaranth", timeline=path)
    assert {"filters of 4", "filters of 2", "recall", "cycle"} <= texts(path)


def test_components_are_laid_out_apart():
    graph = nx.disjoint_union_all([nx.cycle_graph(300), nx.star_graph(9), nx.empty_graph(3)])
    places = graph_layout(len(graph), list(graph.edges))
    low, high = places[:300].min(axis=0), places[:300].max(axis=0)
    assert np.isfinite(places).all() and len(np.unique(places, axis=0)) == len(graph)
    assert not ((low <= places[300:]) & (places[300:] <= high)).all(axis=1).any()


def test_trees_hang_from_their_roots_and_cycles_are_no_trees():
    places = directed_layout(4, [(2, 0), (2, 1), (1, 3)])
    assert places[2, 1] > places[0, 1] == places[1, 1] > places[3, 1]
    assert directed_layout(2, [(0, 1), (1, 0)]) is None
