import itertools
import math
import random

import networkx as nx
import pytest
from amaranth import Module, Signal

from graphgate.catalogue import entries_for, find
from graphgate.inputs.graph import SimpleGraph
from graphgate.inputs.graph.samples import path, random_graph
from graphgate_rtl.mesh.geometry import Geometry
from graphgate_rtl.mesh.grid import Grid, sort
from graphgate_rtl.mesh.rounds import hooking_rounds, peeling_rounds
from graphgate_rtl.mesh.router import Router
from graphgate_rtl.mesh.trees import ForestTrees, PeelingTrees
from graphgate_rtl.parts.words import Words
from graphgate_sim.models.components import component_labels
from graphgate_sim.models.forest import minimum_forest
from graphgate_sim.models.sparsity import is_sparse
from harness import run_bench, set_words, solve, words_in

GRIDS = [Grid(2, 1, 3), Grid(4, 2, 3), Grid(6, 5, 1)]


async def pulse(ctx, signal):
    ctx.set(signal, 1)
    await ctx.tick()
    ctx.set(signal, 0)


@pytest.mark.parametrize("grid", GRIDS, ids=lambda grid: f"{grid.rows}x{grid.width}")
def test_the_mesh_sorts_along_the_snake(grid):
    m, start, rng = Module(), Signal(), random.Random(0)
    records = Words.registers(grid.lanes, 3, "record")
    sort(m, grid, records, lambda a, b: a.below(m, b), start)

    async def bench(ctx):
        for trial in range(20):
            values = [rng.getrandbits(1 + trial % 3) for _ in range(grid.lanes)]
            set_words(ctx, records, values)
            await pulse(ctx, start)
            await ctx.tick().repeat(grid.sorting_cycles())
            wanted = [sorted(values)[rank] for rank in words_in(ctx, grid.ranks())]
            assert words_in(ctx, records) == wanted

    run_bench(m, bench)


@pytest.mark.parametrize("grid", GRIDS, ids=lambda grid: f"{grid.rows}x{grid.width}")
def test_each_message_learns_the_least_at_its_address(grid):
    router, rng = Router(grid, 3, 5), random.Random(0)

    async def bench(ctx):
        for spread in (0, 1, 1, 2, 3, 3):
            addresses = [rng.getrandbits(spread) for _ in range(grid.lanes)]
            data = rng.sample(range(32), grid.lanes)
            set_words(ctx, router.address, addresses)
            set_words(ctx, router.data, data)
            await pulse(ctx, router.start)
            await ctx.tick().repeat(Router.cycles(grid))
            posts = list(zip(addresses, data, strict=True))
            wanted = [min(d for a, d in posts if a == address) for address in addresses]
            assert words_in(ctx, router.least) == wanted

    run_bench(router, bench)


@pytest.mark.parametrize("kind", ["components", "min-forest", "spanning-forest", "orient"])
def test_what_the_mesh_of_trees_sends_for_each_block(kind):
    geometry, rng = Geometry(35), random.Random(1)
    width, side = 2 * (kind == "min-forest"), geometry.block
    if kind == "orient":
        trees = PeelingTrees(geometry, 1)
    else:
        trees = ForestTrees(geometry, width, keeps_edges=kind == "spanning-forest")

    async def filtered(ctx, top, left, bits, weights):
        for port, value in zip(
            (trees.top, trees.left, trees.block), (top, left, bits), strict=True
        ):
            ctx.set(port, value)
        for port, weight in zip(trees.weights, weights, strict=False):
            ctx.set(port, weight)
        await pulse(ctx, trees.start)
        sent, refuted = [], False
        for _ in range(trees.cycles()):
            if ctx.get(trees.sending):
                refuted |= ctx.get(trees.refuted)
                slots = zip(words_in(ctx, trees.u), words_in(ctx, trees.v), strict=True)
                sent += [e for root, e in enumerate(slots) if ctx.get(trees.present) >> root & 1]
            await ctx.tick()
        return sorted(sent), refuted

    async def bench(ctx):
        for trial, (top, left) in enumerate([(0, 0), (3, 9), (3, 30), (6, 33), (33, 33)] * 3):
            bits = rng.getrandbits(side**2) | rng.getrandbits(side**2) if trial != 1 else 511
            weights = [rng.getrandbits(2) for _ in range(side**2)]
            entries = [(top + k // side, left + k % side, w) for k, w in enumerate(weights)]
            block = [e for k, e in enumerate(entries) if bits >> k & 1 and e[0] < e[1] < 35]
            edges = [(u, v) for u, v, _ in block]
            sent, refuted = await filtered(ctx, top, left, bits, weights)
            if kind == "components":
                labels = enumerate(component_labels(35, edges))
                assert sent == sorted((label, v) for v, label in labels if label != v)
            elif kind == "min-forest":
                assert sent == minimum_forest(35, block)
            elif kind == "spanning-forest":
                assert sent == minimum_forest(35, [(u, v, 0) for u, v in edges])
            elif refuted:
                assert not is_sparse(35, edges, 1)
            else:
                assert sent == sorted(edges + [(v, u) for u, v in edges])

    run_bench(trees, bench)


@pytest.mark.parametrize("size", [2, 4, 5, 9, 16, 17, 37, 64, 101, 256])
def test_the_cycle_formulas(size):
    """The formulas of docs/cores/machines.md. Trials hold each packet to exactly this count."""

    def log(x):
        return math.ceil(math.log2(x))

    def sorting(w):
        return s * (log(w) + 1) + sum(math.ceil(w / 2**k) for k in range(log(w)))

    def cycles(problem, **params):
        core = find(problem, "two-stage").build({"size": size, **params})
        assert core.fixed_schedule
        return core.cycle_bound(core.length)

    s = 2 * math.ceil(math.sqrt(size) / 2)
    q, across = math.ceil(size / s), math.ceil(2 * size / s)
    blocks = across * (across + 1) // 2
    small, large = hooking_rounds(s), hooking_rounds(size)
    block = 2 + (2 * len(small) + sum(small)) * (log(s) + 1)
    merge = 1 + (4 * len(large) - 2 + sum(large)) * (2 * sorting(3 * q) + s + 3 * q + 1)
    forest = blocks * block + math.ceil(blocks / q) * merge + size + 1
    assert cycles("components") == cycles("min-forest") == cycles("spanning-forest") == forest
    assert size < 4 or forest <= 160 * size * math.log2(size) ** 2

    for c in (1, 3):
        sent, period = 2 * min(2 * c, s // 2), math.ceil(q / 2)
        packing = sorting(q * (2 * c + math.ceil(period * sent / q)))
        block = 1 + peeling_rounds(s, c) * (log(s) + 1) + sent
        peeling = peeling_rounds(size, c) * (2 * packing + 4 * c + 4)
        rest = math.ceil(blocks / period) * (packing + 1) + peeling + c * s * q + size + 2
        assert cycles("orient", sparsity=c) == blocks * block + rest
        assert size < 4 or cycles("orient", sparsity=c) <= 50 * c * size * math.log2(size)


def slow_to_merge(size):
    """A chain that hooks in one piece and needs every jump, and one that only halves a round."""
    rising, ruler = list(range(size - 1)), [(v & -v).bit_length() for v in range(1, size)]
    order = list(range(size))
    bits = (size - 1).bit_length()
    reversed_bits = sorted(order, key=lambda v: f"{v:0{bits}b}"[::-1])
    chains = [(order, rising), (order, rising[::-1]), (order, ruler), (reversed_bits, ruler)]
    return [SimpleGraph.numbered(size, path(chain), weights) for chain, weights in chains]


@pytest.mark.parametrize("problem", ["components", "min-forest", "spanning-forest"])
@pytest.mark.parametrize("size", [None, pytest.param(64, marks=pytest.mark.slow)])
def test_the_slowest_merges(problem, size):
    params = {"size": size} if size else find(problem, "two-stage").trials[0]
    core, replies = solve(problem, "two-stage", params, slow_to_merge(params["size"]))
    assert {reply.cycles for reply in replies} == {core.cycle_bound(core.length)}


@pytest.mark.slow
def test_orient_peels_deep_graphs_and_refutes_dense_ones():
    rng = random.Random(0)
    deep = [SimpleGraph.numbered(64, nx.full_rary_tree(r, 64).edges) for r in (2, 3)]
    sparse = [SimpleGraph.numbered(64, random_graph(64, rng, 0.6)) for _ in range(6)]
    dense = [SimpleGraph.numbered(64, itertools.combinations(range(k, 64), 2)) for k in (0, 60)]
    core, replies = solve("orient", "two-stage", {"size": 64, "sparsity": 1}, deep + sparse + dense)
    answers = [core.output_format.get(reply.beats[0], "answer") for reply in replies]
    assert (answers[:2], answers[-2:]) == ([1, 1], [0, 0])


@pytest.mark.usefixtures("verilator")
def test_the_least_vertex_can_hook_in_a_forest():
    """Round one makes {0, 5}, {1, 4} and {2, 3}. In round two the last two choose each other.

    The two vertices more give a further merge, into which the first processor must keep its edge.
    """
    edges = [(0, 5), (1, 4), (2, 3), (2, 4), (4, 5)]
    graphs = [SimpleGraph.numbered(8, edges)]
    core, [reply] = solve("spanning-forest", "two-stage", {"size": 8}, graphs)
    assert sum(core.output_format.get(beat, "present") for beat in reply.beats) == len(edges)


@pytest.mark.slow
@pytest.mark.parametrize("entry", entries_for(arch="two-stage"), ids=lambda entry: entry.title)
def test_sixteen_vertices(entry, simulator):
    def cases(core):
        named = entry.problem.cases(core, random.Random(4))
        return [g for _, g in itertools.islice(named, 1 if simulator == "icarus" else 24)]

    core, replies = solve(entry.problem.name, "two-stage", {"size": 16}, cases, simulator)
    assert {reply.cycles for reply in replies} == {core.cycle_bound(core.length)}
