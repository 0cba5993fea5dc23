"""The pipeline of named stages, and the ring."""

import random
import re

import pytest
from amaranth import ClockDomain, Module, Signal
from amaranth.lib import data

from graphgate_rtl.parts.compare import at_most
from graphgate_rtl.parts.pipeline import Flag, Pipeline, PipelineError, Stages
from graphgate_rtl.parts.ring import Ring
from harness import ROOT, run_bench

STAGES = Stages(first=2, skipped=0, second=1, third=3)


def test_stages_know_their_times():
    assert (STAGES.latency, STAGES.start("second"), STAGES.between("second", "end")) == (6, 2, 4)


def test_the_docs_example_takes_its_latency():
    page = (ROOT / "docs/adding-a-core.md").read_text()
    exec(re.search(r"### Pipelines.*?```python\n(.*?)```", page, re.DOTALL)[1], code := {})
    m, given = Module(), [Signal(1), Signal(4), Signal(4), Signal(4)]
    valid, total = code["multiply_and_add"](m, *given)

    async def bench(ctx):
        rng, expected = random.Random(0), [(0, 0)] * code["STAGES"].latency
        for _ in range(20):
            flag, a, b, c = values = [rng.getrandbits(len(each)) for each in given]
            for signal, value in zip(given, values, strict=True):
                ctx.set(signal, value)
            expected.append((flag, a * b + c))
            assert (ctx.get(valid), ctx.get(total)) == expected.pop(0)
            await ctx.tick()

    run_bench(m, bench)


def test_views_lists_and_redeclared_values_stall_together_and_ignore_an_if():
    m, moving = Module(), Signal()
    pair = Signal(data.StructLayout({"low": 4, "high": 4}))
    p = Pipeline(m, "p", STAGES, moving=moving)
    with m.If(0):
        p.first.pair, p.first.lanes = pair, [pair.low, ~pair.high]
        p.second.lanes = [lane + 1 for lane in p.second.lanes]
        seen = [p.end.pair.high, *p.end.lanes, p.third.ahead(5).pair.low]

    async def bench(ctx):
        rng, moved = random.Random(1), []
        for _ in range(60):
            ctx.set(moving, moves := rng.getrandbits(1))
            ctx.set(pair.as_value(), value := rng.getrandbits(8))
            if len(moved) >= 8:
                high, low = moved[-6]
                assert [ctx.get(s) for s in seen] == [high, low + 1, 16 - high, moved[-8][1]]
            moved += [divmod(value, 16)] * moves
            await ctx.tick()
        assert len(moved) > 20

    run_bench(m, bench)


def test_a_reset_clears_flags_and_leaves_data():
    m, one = Module(), Signal(init=1)
    m.domains.sync = domain = ClockDomain()
    p = Pipeline(m, "p", Stages(only=2), valid=one)
    p.only.mark, p.only.data = Flag(one), one
    p.only.valid &= one  # stays a flag
    seen = [p.end.valid, p.end.mark, p.end.data]

    async def bench(ctx):
        await ctx.tick().repeat(2)
        assert [ctx.get(each) for each in seen] == [1, 1, 1]
        ctx.set(domain.rst, 1)
        await ctx.delay(1e-8)
        assert [ctx.get(each) for each in seen] == [0, 0, 1]

    run_bench(m, bench)


def test_mistakes_are_named():
    p = Pipeline(Module(), "p", STAGES)
    p.second.total = Signal()
    with pytest.raises(PipelineError, match="first asks for 'total' too early; second computes it"):
        _ = p.first.total
    with pytest.raises(PipelineError, match="'totl', which is not declared"):
        _ = p.third.totl
    with pytest.raises(PipelineError, match="no stage 'fourth' among first, skipped"):
        _ = p.fourth
    _ = p.end.total
    with pytest.raises(PipelineError, match="third declares 'total', but a later stage has it"):
        p.third.total = Signal()


def test_inputs_take_turns_in_a_ring():
    """Five inputs each add their own number up four times, in a ring with three places."""
    m, started = Module(), Signal(3)
    ring = Ring(m, "ring", Stages(add=1, rest=1, swap=1), started, total=5)
    ring.add.total += ring.add.number
    finished = ring.finish_after(ring.rest, 4)
    ending, total = ring.rest.ending, ring.rest.total
    ring.hand_over(ring.swap, started != 5, total=0)
    ring.close()

    async def bench(ctx):
        ends = {}
        for cycle in range(40):
            if ctx.get(ending):
                ends[cycle] = ctx.get(total)
            await ctx.tick()
        assert ends == {11: 0, 12: 4, 13: 8, 23: 12, 24: 16}
        assert ctx.get(finished) == 5

    run_bench(m, bench)


def test_at_most():
    m, value = Module(), Signal(3)
    m.d.sync += Signal().eq(1)

    async def bench(ctx):
        for number in range(8):
            ctx.set(value, number)
            for limit in range(-2, 11):
                assert ctx.get(at_most(value, limit)) == (number <= limit)

    run_bench(m, bench)
