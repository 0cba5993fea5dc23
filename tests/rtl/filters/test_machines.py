"""What the tree machine and the bus hold after every row."""

import itertools
import math
import random

import networkx as nx
import pytest

from graphgate.catalogue import find
from graphgate.inputs.graph import SimpleGraph, samples
from graphgate.problems.components import COMPONENTS
from graphgate_sim.models.components import component_labels
from graphgate_sim.models.machines import bus_lists, tree_cells
from harness import run_bench, solve, words_in


def halving_tree(size):
    return SimpleGraph.numbered(size, samples.halving_tree(size))


def after_each_row(arch, size, look):
    """For each of some graphs, what `look` sees after each row, those of any second pass too."""
    entry = find("components", arch)
    core = entry.build({"size": size})
    cases = itertools.islice(COMPONENTS.cases(core, random.Random(2)), 16)
    graphs = [halving_tree(size), *(graph for _, graph in cases)][:: 1 if size > 12 else 2]
    seen = []

    async def bench(ctx):
        ctx.set(core.o.ready, 1)
        for graph in graphs:
            seen.append([])
            rows = entry.feed.pack(core, graph)
            for number in range(size * (2 if arch == "bus" else 1)):
                if number < size:
                    ctx.set(core.i.p.data.row, rows[number])
                    ctx.set(core.i.p.last, number == size - 1)
                    ctx.set(core.i.valid, 1)
                    await ctx.tick().until(core.i.ready)
                    ctx.set(core.i.valid, 0)
                await ctx.tick().repeat(core.row_cycles() - (number < size))
                seen[-1].append(look(ctx, core))
            await ctx.tick().until(core.o.valid & core.o.p.last)

    run_bench(core, bench)
    return zip(graphs, seen, strict=True)


@pytest.mark.parametrize("size", [11, pytest.param(16, marks=pytest.mark.slow)])
def test_the_trees_invariant_after_every_row(size):
    def cells(ctx, core):
        return {
            (leaf, height): name
            for height, (full, names) in core.cells.items()
            for leaf, name in enumerate(words_in(ctx, names))
            if ctx.get(full) >> leaf & 1
        }

    for graph, seen in after_each_row("tree", size, cells):
        assert seen == list(tree_cells(size, graph.edges))
        for row, stored in enumerate(seen):
            assert all((leaf ^ name).bit_length() == h for (leaf, h), name in stored.items())
            links = [(leaf, name) for (leaf, _), name in stored.items()]
            read = [edge for edge in graph.edges if edge[0] <= row]
            assert component_labels(size, links) == component_labels(size, read)


def test_a_row_of_the_tree_takes_at_most_four_log_squared_cycles():
    for size in range(2, 257):
        core = find("components", "tree").build({"size": size})
        assert core.row_cycles() <= 4 * math.log2(size) ** 2


@pytest.mark.parametrize("size", [8, pytest.param(16, marks=pytest.mark.slow)])
def test_the_bus_lists_after_every_row(size):
    def lists(ctx, core):
        used = 1 << len(core.lists.entries[0]) - 1
        entries = [words_in(ctx, entry) for entry in core.lists.entries]
        return [[name - used for name in own if name >= used] for own in zip(*entries, strict=True)]

    longest = 0
    for graph, seen in after_each_row("bus", size, lists):
        assert seen == list(bus_lists(size, graph.edges))
        longest = max(longest, *map(len, itertools.chain(*seen)))
    assert longest == size.bit_length()


@pytest.mark.parametrize("size", [2, 7, 16, 64])
def test_the_lists_keep_within_their_bound(size):
    """The model's lists have no limit, so only here could the bound be seen to fail."""
    cases = COMPONENTS.cases(find("components", "bus").build({"size": size}), random.Random(size))
    for graph in [halving_tree(size), *(graph for _, graph in itertools.islice(cases, 30))]:
        history = list(bus_lists(size, graph.edges))
        assert max(map(len, itertools.chain(*history))) <= math.ceil(math.log2(size)) + 1
        parts = nx.connected_components(nx.compose(nx.empty_graph(size), nx.Graph(graph.edges)))
        assert dict(enumerate(history[-1])) == {v: [min(part)] for part in parts for v in part}


@pytest.mark.parametrize("size", [8, pytest.param(16, marks=pytest.mark.slow)])
def test_a_graph_that_fills_the_lists(size, simulator):
    graph = halving_tree(size)
    core, _ = solve("components", "bus", {"size": size}, [graph], simulator)
    assert max(map(len, itertools.chain(*bus_lists(size, graph.edges)))) == core.depth
