"""The cores on the bank network: inputs that crowd one bank, and time that follows the input."""

import itertools
import random

import pytest
from amaranth import Const, Module
from amaranth.sim import Simulator

import graphgate
from graphgate.inputs.graph import SimpleGraph, samples
from graphgate.inputs.list import LinkedLists
from graphgate_rtl.banks.walkers import Walkers
from harness import expected, shared, solve

pytestmark = pytest.mark.usefixtures("verilator")
LARGE = {"size": 16384, "lanes": 32}
SIZES = [{"size": 1024, "lanes": 4}, pytest.param(LARGE, marks=pytest.mark.slow)]


def crowding_graphs(size):
    vertices, sparse = range(size), range(0, size, 64)
    return {
        "a star on the first vertex": [(0, v) for v in vertices[1:]],
        "a star on the last vertex": [(v, size - 1) for v in vertices[:-1]],
        "the same, its leaves falling": [(v, size - 1) for v in vertices[-2::-1]],
        "a rising path": samples.path(list(vertices)),
        "a falling path": samples.path(list(vertices))[::-1],
        "a path on multiples of 64": samples.path(list(sparse)),
        "all pairs of multiples of 64": [(u, v) for u in sparse for v in sparse if u < v],
    }


def in_order(size, cells):
    successors = [None] * size
    for cell, after in itertools.pairwise(cells):
        successors[cell] = after
    return LinkedLists(range(size), successors)


@pytest.mark.parametrize("params", SIZES, ids=str)
def test_banked_on_graphs_that_crowd_one_bank(params):
    size, graphs = params["size"], []
    for edges in crowding_graphs(size).values():
        graphs.append(graph := SimpleGraph.numbered(size, edges))
        graph.edges[:] = edges  # in this order
    core, replies = solve("components", "banked", params, graphs)
    for name, graph, reply in zip(crowding_graphs(size), graphs, replies, strict=True):
        assert reply.cycles <= 3 * (graph.edge_count + size), name
        assert reply.cycles <= core.cycle_bound(-(-graph.edge_count // params["lanes"])), name


@pytest.mark.parametrize("params", SIZES, ids=str)
def test_a_small_graph_is_quick_in_a_large_core(params):
    """It comes between large ones, so that a table left dirty would show."""
    rng, size = random.Random(0), params["size"]
    large = SimpleGraph.numbered(size, samples.random_graph(size, rng, 1))
    small = SimpleGraph.numbered(20, samples.random_graph(20, rng, 1.5))
    _, replies = solve("components", "banked", params, [large, small, large, small])
    assert all(reply.cycles < 250 for reply in replies[1::2])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hep-th.graph", "as20graph.txt", "zenios.mtx"])
def test_banked_takes_four_edges_per_clock_on_real_graphs(name):
    run = graphgate.run("components", shared(f"graphs/{name}"), arch="banked", **LARGE)
    assert len(run.result.components) == expected(name)["components"]
    assert run.cycles <= (run.edges + run.vertices) / 4 + 200


@pytest.mark.parametrize("params", SIZES, ids=str)
def test_walkers_on_lists_in_address_order(params):
    size = params["size"]
    strides = [sorted(range(size), key=lambda cell: cell % k) for k in (1, 16, 64, 512)]
    orders = [*strides, strides[0][::-1], list(range(0, size, 64))]
    _, replies = solve("rank", "walkers", params, [in_order(size, cells) for cells in orders])
    assert max(reply.cycles for reply in replies) <= (3 if params is LARGE else 4.5) * size


def test_a_list_that_avoids_every_ruler_is_within_the_bound():
    params = SIZES[0]
    core, lanes = Walkers(**params), params["lanes"]
    cells = []

    async def leave_out_rulers(ctx):
        for cell in range(core.size):
            row, bank = divmod(cell, lanes)
            if ctx.get(core._ruler_in(bank, Const(row, 8))) != row % 16:
                cells.append(cell)

    evaluator = Simulator(Module())
    evaluator.add_testbench(leave_out_rulers)
    evaluator.run()
    _, [reply] = solve("rank", "walkers", params, [in_order(core.size, cells)])
    assert len(cells) * core.hop_cycles < reply.cycles <= core.cycle_bound(core.rows)


@pytest.mark.slow
def test_walkers_on_a_shuffled_list():
    cells = random.Random(0).sample(range(16384), 16384)
    _, [reply] = solve("rank", "walkers", LARGE, [in_order(16384, cells)])
    assert reply.cycles <= 0.6 * 16384
