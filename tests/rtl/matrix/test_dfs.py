import itertools
import random

import pytest
from amaranth import Fragment
from amaranth.back import verilog
from amaranth.hdl._ir import build_netlist

from graphgate.catalogue import find
from graphgate.inputs.graph.samples import random_graph
from graphgate.problems.strong import STRONG
from graphgate_rtl.matrix.dfs import StrongSearch
from graphgate_sim.models.strong import strong_labels
from harness import run_bench, solve


@pytest.mark.parametrize("size", [2, 13, 16])
def test_the_bare_search_asks_for_each_row_once(size):
    search, rng = StrongSearch(size=size), random.Random(size)

    async def transfer(ctx, mine, theirs, payload):
        for _ in range(rng.choice((0, 0, 3))):
            await ctx.tick()
        ctx.set(mine, 1)
        [value] = await ctx.tick().sample(payload).until(theirs)
        ctx.set(mine, 0)
        return value

    async def bench(ctx):
        ask, row, out = search.ask, search.row, search.labels
        for density in (0, 1, 1.5, 1.5, 2, 2, 4):
            arcs, asked = set(random_graph(size, rng, density)), []
            for _ in range(size):
                asked.append(await transfer(ctx, ask.ready, ask.valid, ask.p))
                ctx.set(row.p, sum(1 << v for u, v in arcs if u == asked[-1]))
                await transfer(ctx, row.valid, row.ready, row.p)
                ctx.set(row.p, rng.getrandbits(size))
            beats = [await transfer(ctx, out.ready, out.valid, out.p) for _ in range(size)]
            assert sorted(asked) == list(range(size))
            assert [beat.data for beat in beats] == strong_labels(size, arcs)
            assert [beat.last for beat in beats] == [0] * (size - 1) + [1]

    run_bench(search, bench)


def test_the_bare_search_keeps_n_log_n_bits_and_exports():
    cells = build_netlist(Fragment.get(StrongSearch(size=256), None), ports=[]).cells
    assert not [cell for cell in cells if type(cell).__name__ == "Memory"]
    bits = sum(len(cell.data) for cell in cells if type(cell).__name__ == "FlipFlop")
    assert 256 * 8 < bits < 3 * 256 * 8
    assert "ask__payload" in verilog.convert(StrongSearch(size=4))


def test_cycles_are_linear():
    for size in (2, 3, 64, 131, 512, 513, 1024):
        assert find("strong", "dfs").build({"size": size}).cycle_bound(size) <= 12 * size + 64


@pytest.mark.parametrize("size", [32, pytest.param(512, marks=pytest.mark.slow)])
def test_large_graphs(size):
    def cases(core):
        return [graph for _, graph in itertools.islice(STRONG.cases(core, random.Random(1)), 30)]

    core, replies = solve("strong", "dfs", {"size": size}, cases)
    assert {reply.cycles for reply in replies} == {core.cycle_bound(size)}
