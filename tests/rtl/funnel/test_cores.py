"""The funnels as exported Verilog: their cycle counts, their storage and their limits."""

import itertools
import math
import pkgutil
import random
import runpy

import networkx as nx
import pytest
from amaranth import Fragment
from amaranth.hdl._ir import build_netlist

import graphgate
from graphgate.catalogue import entries_for, find
from graphgate.inputs.graph import SimpleGraph
from graphgate.support.errors import InputError
from graphgate_rtl.funnel.gangs import GangFilter
from graphgate_rtl.funnel.spanning import SpanningForestFunnel
from graphgate_sim.design import Design
from graphgate_sim.errors import SimulationError
from graphgate_sim.simulate import simulate
from harness import ROOT, solve

FUNNELS = entries_for(arch="funnel")
FOLDED = entries_for(arch="folded")


def cycles(entry, size, **params):
    """Every trial holds a core with a fixed schedule to exactly this count."""
    core = entry.build({"size": size, **params})
    assert core.fixed_schedule
    return core.cycle_bound(size)


@pytest.mark.parametrize("entry", FUNNELS + FOLDED, ids=lambda entry: entry.title)
def test_cycles_grow_as_the_paper_says(entry):
    """Linearly, and with a factor of log n each for finding minima and for folding."""
    logs = (entry.problem.name == "min-forest") + (entry.arch == "folded")
    small, large = (cycles(entry, n) / (n * math.log2(n) ** logs) for n in (16, 128))
    assert large <= 1.15 * small  # one more factor of log n would make it 1.75


def test_every_funnel_has_a_folded_form_under_a_name_that_imports():
    assert [entry.problem for entry in FOLDED] == [entry.problem for entry in FUNNELS]
    for entry in FOLDED:
        assert pkgutil.resolve_name(entry.to_json()["class"]) is entry.core


def test_the_cycles_of_the_minimum_forest():
    entry = find("min-forest", "funnel")
    assert cycles(entry, 32, width=8) <= 12 * 32 * 5
    assert cycles(entry, 33, width=32) <= 24 * 33 * math.log2(33)
    assert cycles(find("min-forest", "folded"), 16, width=8) == 868


@pytest.mark.parametrize("problem", ["spanning-forest", "biconnected"])
def test_no_unit_stores_the_matrix(problem):
    def bits_in_the_largest_unit(size):
        core = find(problem, "funnel").build({"size": size})
        netlist = build_netlist(Fragment.get(core, None), ports=[])
        flops = [cell for cell in netlist.cells if type(cell).__name__ == "FlipFlop"]
        names = [netlist.modules[cell.module_idx].name[1:2] for cell in flops]
        return max(
            sum(len(cell.data) for cell, name in zip(flops, names, strict=True) if name == unit)
            for unit in set(names)
        )

    assert 2 < bits_in_the_largest_unit(32) / bits_in_the_largest_unit(16) < 2.5


@pytest.mark.slow
def test_the_slowest_inputs_of_each_filter(simulator):
    """A path that alternates between leaders and gangmembers has no leaf to skip, and the hubs of
    a dense bipartite graph are gangmembers of high degree."""
    zigzags = [nx.utils.pairwise(v for k in range(6) for v in (k, 6 + (k + s) % 6)) for s in (0, 3)]
    hubs = [[(u, 11 - h) for u in range(4 * k) for h in range(3 * k)] for k in (1, 2)]
    graphs = [SimpleGraph.numbered(12, edges) for edges in zigzags + hubs]
    for problem, params in (("biconnected", {}), ("orient", {"sparsity": 1})):
        core, replies = solve(problem, "funnel", {"size": 12, **params}, graphs, simulator)
        assert {reply.cycles for reply in replies} == {core.cycle_bound(12)}


def test_a_timer_that_ends_early_stops_the_simulation(simulator):
    class Hasty(GangFilter):
        def cycles(self, leaders):
            return super().cycles(leaders) - 1

    class Core(SpanningForestFunnel):
        filter = Hasty

    design = Design(Core(size=2))
    for each in (simulator, "amaranth"):
        with pytest.raises(SimulationError, match=r"assertion failed.* outlasted its timer"):
            simulate(design, [design.scenario([[0b10, 0b01]])], each, native=True)


def test_so_does_a_users_filter_whose_output_changes_too_late():
    example = runpy.run_path(str(ROOT / "examples" / "lowest_neighbour.py"))

    class Hasty(example["LowestNeighbourFilter"]):
        def cycles(self, leaders):
            return super().cycles(leaders) - 1

    class Core(example["LowestNeighbour"]):
        filter = Hasty

    design = Design(Core(size=2))
    with pytest.raises(SimulationError, match="outlasted its timer"):
        simulate(design, [design.scenario([[0b10, 0b01]])], "amaranth")


@pytest.mark.parametrize(
    ("problem", "hint"), [("components", "--arch .* fits"), ("cycle", "no architecture fits")]
)
def test_a_graph_too_large(problem, hint):
    with pytest.raises(InputError, match=f"257 vertices.* at most 256; {hint}"):
        graphgate.run(problem, nx.path_graph(257), arch="funnel")


@pytest.mark.slow
@pytest.mark.parametrize(("arch", "size"), [("funnel", 32), ("folded", 64)])
def test_the_minimum_forest_takes_the_same_time_for_every_graph(arch, size):
    def cases(core):
        named = find("min-forest", arch).problem.cases(core, random.Random(size))
        return [graph for _, graph in itertools.islice(named, 40)]

    core, replies = solve("min-forest", arch, {"size": size, "width": 8}, cases)
    assert {reply.cycles for reply in replies} == {core.cycle_bound(size)}
