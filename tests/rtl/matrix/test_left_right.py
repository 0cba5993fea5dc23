"""Planarity in hardware: whole families of graphs, and cycles that are linear in n."""

import functools
import itertools
import random

import networkx as nx
import pytest

import graphgate
from graphgate.catalogue import find
from graphgate.inputs.graph import SimpleGraph, samples
from graphgate.running.designs import design_of
from graphgate_sim.simulate import simulate
from harness import shared, solve

pytestmark = pytest.mark.usefixtures("verilator")
ENTRY = find("planar", "left-right")
SMALL = ENTRY.trials[0]


def test_the_bound_is_linear():
    for size in (2, 3, 13, 128, 1024):
        assert ENTRY.build({"size": size}).cycle_bound(size) <= 75 * size
    for size in (2, 3, 16):
        funnel, whole = (find("planar", a).build({"size": size}) for a in ("funnel", "funnel-lr"))
        assert whole.cycle_bound(size) <= funnel.cycle_bound(size) + 100 * size


def test_run_picks_it_and_the_hardware_decides():
    petersen, almost = nx.petersen_graph(), nx.complete_graph(5)
    almost.remove_edge(0, 2)
    graphs = [nx.complete_graph(5), nx.complete_bipartite_graph(3, 3), petersen, almost]
    runs = graphgate.run_batch("planar", [*graphs, nx.icosahedral_graph()], **SMALL)
    assert [run.result.answer for run in runs] == [False, False, False, True, True]
    assert {(run.arch, run.result.decided_by) for run in runs} == {("left-right", "hardware")}


def test_one_edge_too_many_is_refused_by_the_count():
    full = samples.triangulation(13, random.Random(0))
    extra = next(e for e in itertools.combinations(range(13), 2) if {e, e[::-1]}.isdisjoint(full))
    graphs = [SimpleGraph.numbered(13, edges) for edges in (full, [*full, extra])]
    _, replies = solve("planar", "left-right", SMALL, graphs)
    assert [(reply.beats, reply.cycles) for reply in replies] == [([1], 565), ([0], 18)]


def test_it_ends_in_time_on_a_matrix_that_is_not_symmetric():
    core, rng = ENTRY.build(SMALL), random.Random(0)
    packets = [[(1 << min(v, 7)) - 1 for v in range(13)]]
    for _ in range(2000):
        density = rng.uniform(0.05, 0.45)
        packets.append([sum((rng.random() < density) << w for w in range(13)) for _ in range(13)])
    design = design_of(core)
    [replies] = simulate(design, [design.scenario(packets)], "verilator", native=True)
    assert max(reply.cycles for reply in replies) <= core.cycle_bound(13)


@functools.cache
def graphs_on_eight_vertices():
    """One of each shape: every graph on seven, with an eighth vertex joined to it in every way."""
    shapes = {}
    for seven in (graph for graph in nx.graph_atlas_g() if len(graph) == 7):
        for joined in range(1 << 7):
            graph = seven.copy()
            graph.add_node(8)
            graph.add_edges_from((8, v) for v in range(7) if joined >> v & 1)
            if graph.degree(8) == min(degree for _, degree in graph.degree):
                triangles = nx.triangles(graph)
                local = [(triangles[v], sorted(graph.degree(w) for w in graph[v])) for v in graph]
                alike = shapes.setdefault(str(sorted(local)), [])
                if not any(nx.is_isomorphic(graph, other) for other in alike):
                    alike.append(graph)
    return [graph for alike in shapes.values() for graph in alike]


@pytest.mark.slow
@pytest.mark.parametrize("arch", ["left-right", "funnel-lr"])
def test_all_graphs_on_eight_vertices(arch):
    runs = graphgate.run_batch("planar", graphs_on_eight_vertices(), arch=arch, size=8)
    assert (len(runs), sum(run.result.answer for run in runs)) == (12346, 6966)


@pytest.mark.slow
def test_published_graphs_of_a_hundred_vertices():
    names = ("planar_maximal_100.dimacs", "nonplanar_mpo_100.dimacs")
    runs = graphgate.run_batch("planar", [shared(f"graphs/{name}") for name in names])
    assert [run.result.answer for run in runs] == [True, False]
