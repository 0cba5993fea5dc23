"""The four cores for components alone: exact cycles, and real graphs."""

import itertools
import json
import random

import pytest

import graphgate
from graphgate.inputs.graph import SimpleGraph, samples
from graphgate.problems.components import COMPONENTS
from graphgate.readers import read
from harness import shared, solve

pytestmark = pytest.mark.usefixtures("verilator")
ARCHES = ("divide", "census", "frontier", "union-find")
SLOW = pytest.mark.slow


def cases(count):
    return lambda core: [
        g for _, g in itertools.islice(COMPONENTS.cases(core, random.Random(2)), count)
    ]


@pytest.mark.parametrize(
    ("size", "cycles"), [(19, 113), (64, 251), pytest.param(256, 937, marks=SLOW)]
)
def test_divide_takes_a_row_a_clock_on_a_fixed_schedule(size, cycles):
    _, replies = solve("components", "divide", {"size": size}, cases(200))
    assert {(reply.cycles, reply.last_in - reply.first_in) for reply in replies} == {
        (cycles, size - 1)
    }


def test_the_stated_bounds_meet_their_targets_at_every_size():
    for size in [*range(2, 70), 127, 128, 129, 255, 256, 257, 513, 1024]:
        divide, census = (graphgate.core("components", a, size=size) for a in ARCHES[:2])
        assert divide.cycle_bound(size) <= (6 if size & (size - 1) else 4) * size + 64
        assert census.cycle_bound(size) == 4 * size - 1


def test_census_pays_two_cycles_for_each_merge():
    graphs = [SimpleGraph.numbered(7, samples.path(list(range(k)))) for k in range(1, 8)]
    _, replies = solve("components", "census", {"size": 7}, graphs)
    assert [reply.cycles for reply in replies] == [15, 17, 19, 21, 23, 25, 27]


@pytest.mark.parametrize("size", [19, pytest.param(256, marks=SLOW)])
def test_frontier_answers_a_graph_every_n_cycles_whatever_its_edges(size):
    _, replies = solve("components", "frontier", {"size": size}, cases(60), overlap=True)
    ends = [reply.last_out for reply in replies[5:]]
    assert {later - earlier for earlier, later in itertools.pairwise(ends)} == {size}


@pytest.mark.parametrize(
    "size", [21, pytest.param(16384, marks=SLOW), pytest.param(65536, marks=SLOW)]
)
def test_union_find_keeps_its_bound_in_the_worst_orders(size):
    """`solve` holds each packet to the bound. These orders build the deepest trees."""
    rising = samples.path(list(range(size)))
    comb = [(0, v) for v in range(size - 1, 0, -2)]
    orders = [rising[::-1], rising[::-1] + comb, [*rising[:0:-1], (size - 1, 0)] * 2]
    orders.append([(v, size - 1) for v in reversed(range(size - 1))])
    graphs = [SimpleGraph(range(size), edges, [1] * len(edges)) for edges in orders]
    core, replies = solve("components", "union-find", {"size": size}, graphs)
    assert all(
        r.cycles < core.cycle_bound(g.edge_count) for r, g in zip(replies, graphs, strict=True)
    )


def real_graphs(limit):
    facts = json.loads(shared("graphs/expected.json").read_text())
    return {n: f for n, f in facts.items() if "components" in f and f["vertices"] <= limit}


def assert_counts(arch, size, files):
    runs = graphgate.run_batch(
        "components", [shared(f"graphs/{name}") for name in files], arch=arch, size=size
    )
    got = [(run.vertices, run.edges, len(run.result.components)) for run in runs]
    assert got == [(f["vertices"], f["edges"], f["components"]) for f in files.values()]
    return runs


@pytest.mark.parametrize("arch", ARCHES[:3])
@SLOW
@pytest.mark.parametrize("size", [64, 256])
def test_row_cores_on_real_graphs(arch, size):
    assert_counts(arch, size, real_graphs(size))


def test_union_find_on_real_graphs_takes_two_cycles_an_edge_at_most():
    for run in assert_counts("union-find", 10240, real_graphs(10240)):
        # Only the labels of the unused vertices are left out of the count.
        assert run.cycles - (10240 - run.vertices) <= 2 * (run.edges + run.vertices) + 64


@pytest.mark.parametrize("arch", ARCHES)
def test_853_of_the_graphs_on_7_vertices_are_connected(arch):
    size = {"census": 7, "union-find": 21}.get(arch, 19)
    runs = graphgate.run_batch("components", read(shared("graphs/all7.g6")), arch=arch, size=size)
    assert (len(runs), sum(len(run.result.components) == 1 for run in runs)) == (1044, 853)
