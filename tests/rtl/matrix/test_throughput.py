"""The exact cycles of the matrix cores, alone and back to back."""

import itertools
import random

import pytest

from graphgate.catalogue import find
from graphgate.fpga.reports import timing
from graphgate.inputs.graph import SimpleGraph, samples
from graphgate.running.designs import design_of
from graphgate_sim.simulate import simulate
from harness import solve

pytestmark = pytest.mark.usefixtures("verilator")
WIDE = {"size": 19, "lanes": 3}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("problem", "arch", "params", "latency"),
    [
        ("closure", "warshall", {"size": 7}, 30),
        ("strong", "warshall", {"size": 7}, 36),
        ("shortest-paths", "warshall", {"size": 7, "width": 5}, 37),
        ("min-forest", "prim", {"size": 7, "width": 5}, 64),
        slow("closure", "warshall", {"size": 64}, 202),
        slow("strong", "warshall", {"size": 64}, 212),
        slow("shortest-paths", "warshall", {"size": 16, "width": 8}, 73),
        slow("min-forest", "prim", {"size": 64, "width": 8}, 769),
    ],
)
def test_a_row_per_clock_and_a_fixed_latency(problem, arch, params, latency):
    entry = find(problem, arch)
    assert timing(entry, entry.build(params)) == (latency, params["size"])


@pytest.mark.parametrize("problem", ["closure", "strong"])
def test_a_receiver_that_hardly_reads_loses_no_row(problem):
    """The line cannot stall, so its queue must hold all that was admitted."""

    def cases(core):
        named = find(problem, "warshall").problem.cases(core, random.Random(3))
        return [graph for _, graph in itertools.islice(named, 16)]

    _, replies = solve(problem, "warshall", {"size": 7}, cases, overlap=True, stall=0.95)
    assert replies[-1].first_in > replies[0].last_out


@pytest.mark.slow
def test_wide_frontier_nearly_keeps_up_with_its_port():
    entry = find("components", "wide-frontier")
    assert timing(entry, entry.build({"size": 256, "lanes": 8}))[1] == 33.5


def test_wide_frontier_takes_a_step_for_each_level_and_none_for_a_lone_vertex():
    star = [(0, v) for v in range(1, 19)]
    shapes = [[], star, *(samples.path(list(range(k))) for k in (3, 4, 19))]
    graphs = [SimpleGraph.numbered(19, edges) for edges in shapes]
    core, replies = solve("components", "wide-frontier", WIDE, graphs)
    cycles = [reply.cycles for reply in replies]
    assert [(each - cycles[0]) / 8 for each in cycles] == [0, 1, 2, 3, 18]
    assert cycles[-1] == core.cycle_bound(7) - 8  # only a matrix that is not symmetric takes more


def test_wide_frontier_ends_on_a_matrix_that_is_not_symmetric():

    core, rng = find("components", "wide-frontier").build(WIDE), random.Random(0)
    loops = [
        core.input_format.pack(rows=[1 << v % 19 for v in range(k, k + 3)]) for k in range(0, 19, 3)
    ]
    noise = [[rng.getrandbits(57) & rng.getrandbits(57) for _ in range(7)] for _ in range(20)]
    design = design_of(core)
    [replies] = simulate(design, [design.scenario([loops, *noise])], "verilator", native=True)
    assert replies[0].cycles == core.cycle_bound(7) == max(reply.cycles for reply in replies)
