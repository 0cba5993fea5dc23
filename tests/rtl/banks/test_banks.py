"""The cores on the bank network: inputs that crowd one bank, and time that follows the input."""

import itertools
import random

import pytest
from amaranth import Const, Module
from amaranth.sim import Simulator

import graphgate
from crowding import as_listed, crowding_graphs, grid
from graphgate.inputs.graph import SimpleGraph, samples
from graphgate.inputs.list import LinkedLists
from graphgate_rtl.banks.walkers import Walkers
from harness import expected, shared, solve

pytestmark = pytest.mark.usefixtures("verilator")
LARGE = {"size": 16384, "lanes": 32}
SIZES = [{"size": 1024, "lanes": 4}, pytest.param(LARGE, marks=pytest.mark.slow)]


def in_order(size, cells):
    successors = [None] * size
    for cell, after in itertools.pairwise(cells):
        successors[cell] = after
    return LinkedLists(range(size), successors)


@pytest.mark.parametrize("params", SIZES, ids=str)
def test_banked_on_graphs_that_crowd_one_bank(params):
    size = params["size"]
    graphs = [as_listed(size, edges) for edges in crowding_graphs(size).values()]
    core, replies = solve("components", "banked", params, graphs)
    for name, graph, reply in zip(crowding_graphs(size), graphs, replies, strict=True):
        assert reply.cycles <= 3 * (graph.edge_count + size), name
        assert reply.cycles <= core.cycle_bound(-(-graph.edge_count // params["lanes"])), name


def giant_graphs(size, rng):
    """Each takes the leader and its marks another way."""
    half, shuffled = size // 2, rng.sample(range(size), size)
    upper = [(u + half, v + half) for u, v in samples.random_graph(half, rng, 4)]
    lower = samples.random_graph(half, rng, 4)
    return {
        "dense": samples.random_graph(size, rng, 8),
        "the first vertices alone": upper,
        "two halves that join at the end": [*upper, *lower, (0, size - 1)],
        "a root that falls again and again": [
            edge for k in range(8) for edge in (*upper[k::8], (8 - k, size - 1))
        ],
        "a root that falls in the last edge": [*upper, (0, half + 5)],
        "a shuffled path, twice": samples.path(shuffled) * 2,
    }


@pytest.mark.parametrize("params", SIZES, ids=str)
def test_marks_change_no_label(params):
    size = params["size"]
    graphs = [as_listed(size, edges) for edges in giant_graphs(size, random.Random(3)).values()]
    _, replies = solve("components", "banked", params, graphs * 2, overlap=True)
    # Without marks an edge takes at least two visits by message, and one as it enters.
    assert replies[0].cycles < 3 * graphs[0].edge_count / params["lanes"]


@pytest.mark.slow
@pytest.mark.parametrize("width", [1, 32, 50, 128], ids="a width of {}".format)
def test_a_mesh_in_vertex_order_takes_under_two_cycles_per_vertex(width):
    size = LARGE["size"] // width * width
    _, [reply] = solve("components", "banked", LARGE, [as_listed(size, grid(size, width))])
    assert reply.cycles < 2 * size


@pytest.mark.parametrize("params", SIZES, ids=str)
def test_a_small_graph_is_quick_in_a_large_core(params):
    """It comes between large ones, so that a table left dirty would show."""
    rng, size = random.Random(0), params["size"]
    large = SimpleGraph.numbered(size, samples.random_graph(size, rng, 1))
    small = SimpleGraph.numbered(20, samples.random_graph(20, rng, 1.5))
    _, replies = solve("components", "banked", params, [large, small, large, small])
    assert max(reply.cycles for reply in replies[1::2]) < 275  # far below a whole sweep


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
