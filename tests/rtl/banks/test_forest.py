"""`min-forest banked` on its worst cases, against Kruskal's algorithm on places."""

import random

import networkx
import pytest
from amaranth import Const, Module
from amaranth.sim import Simulator

import graphgate
from crowding import as_listed, crowding_graphs, grid
from graphgate.catalogue import find
from graphgate.inputs.graph import SimpleGraph, samples
from graphgate.running.designs import design_of
from graphgate_sim.simulate import simulate
from harness import expected, shared

ENTRY = find("min-forest", "banked")
SMALL = {"size": 256, "lanes": 4, "width": 16}
LARGE = {"size": 16384, "lanes": 32, "width": 16}


def addresses(core):
    found = []

    async def evaluate(ctx):
        found.extend(ctx.get(core.address(Const(v, core.address_bits))) for v in range(core.size))

    evaluator = Simulator(Module())
    evaluator.add_testbench(evaluate)
    evaluator.run()
    return found


def lightest_places(graph):
    joined, places = networkx.utils.UnionFind(), []
    for place in sorted(range(graph.edge_count), key=lambda k: (graph.weights[k], k)):
        u, v = graph.edges[place]
        if joined[u] != joined[v]:
            joined.union(u, v)
            places.append(place)
    return sorted(places)


def cycles_of_right_answers(params, graphs):
    core = ENTRY.build(params)
    design, get = design_of(core), core.output_format.get_array
    scenario = design.scenario([ENTRY.feed.pack(core, graph) for graph in graphs])
    [replies] = simulate(design, [scenario], "verilator", native=True)
    for graph, reply in zip(graphs, replies, strict=True):
        slots = (
            s for b in reply.beats for s in zip(get(b, "present"), get(b, "places"), strict=True)
        )
        assert sorted(place for present, place in slots if present) == lightest_places(graph)
    return [reply.cycles for reply in replies]


@pytest.mark.usefixtures("verilator")
def test_hard_graphs_in_every_order_and_with_every_kind_of_weight():
    size, rng = SMALL["size"], random.Random(0)
    places = addresses(ENTRY.build(SMALL))
    by_hash = sorted(range(size), key=places.__getitem__)
    shapes = [
        *crowding_graphs(size).values(),
        [(by_hash[u], by_hash[v]) for u, v in grid(size, 4)],
        [(v, by_hash[-1]) for v in by_hash[:-1]],
        [*samples.path(by_hash), *[(by_hash[0], by_hash[-1])] * 20],
        samples.random_graph(size, rng, 2) * 3,
    ]
    graphs = [
        as_listed(size, edges, weights)
        for shape in shapes
        for edges in (shape, shape[::-1], rng.sample(shape, len(shape)))
        for weights in (
            [7] * len(edges),
            range(len(edges)),
            range(65535, 65535 - len(edges), -1),
            [rng.getrandbits(16) for _ in edges],
        )
    ]
    assert len(cycles_of_right_answers(SMALL, graphs)) == 144


@pytest.mark.parametrize("params", [SMALL, {"size": 21, "lanes": 8}, {"size": 2, "lanes": 2}])
def test_no_two_vertices_share_an_address(params):
    assert len(set(addresses(ENTRY.build(params)))) == params["size"]


@pytest.mark.parametrize(
    ("weights", "width", "sent"),
    [
        ([900, 5.0, 70], 10, [900, 5, 70]),
        ([900, 5, 70], 9, [2, 0, 1]),
        ([0.5, 0.25, 3], 16, [1, 0, 2]),
        ([-1, 4, 0], 16, [0, 2, 1]),
    ],
)
def test_whole_weights_that_fit_go_as_they_are(weights, width, sent):
    core = ENTRY.build({"size": 4, "lanes": 4, "width": width})
    [beat] = ENTRY.feed.pack(core, SimpleGraph.numbered(4, samples.path([0, 1, 2, 3]), weights))
    assert core.input_format.get_array(beat, "weights")[:3] == sent


def test_ties_go_as_in_the_other_cores():
    graph = networkx.gnm_random_graph(7, 15, seed=2)
    networkx.set_edge_attributes(graph, {(u, v): (u + v) % 2 for u, v in graph.edges}, "weight")
    banked = graphgate.run("min-forest", graph, arch="banked", lanes=2, sim="amaranth")
    assert banked.result == graphgate.run("min-forest", graph, arch="prim", sim="amaranth").result


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_cycles_at_full_size():
    size, rng = LARGE["size"], random.Random(1)
    shapes = [sorted(samples.random_graph(size, rng, 1)), grid(size, 128)]
    graphs = [as_listed(size, each, [rng.getrandbits(16) for _ in each]) for each in shapes]
    sparse, mesh = cycles_of_right_answers(LARGE, graphs)
    assert sparse <= 6000 and mesh <= 11000


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
@pytest.mark.parametrize("problem", ["min-forest", "spanning-forest"])
def test_run_picks_it_for_a_large_graph(problem):
    run, facts = graphgate.run(problem, shared("graphs/hep-th.graph")), expected("hep-th.graph")
    assert (run.arch, len(run.result.edges)) == ("banked", run.vertices - facts["components"])
