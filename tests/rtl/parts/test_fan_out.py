"""The copies of a bit."""

from amaranth import Module, Signal

from graphgate_rtl.parts.fan_out import FAN_OUT_DELAY, fan_out
from harness import run_bench


def test_every_copy_follows_the_bit():
    m, bit, seen = Module(), Signal(), []
    copies, bits = fan_out(m, bit, 3, "copies"), [1, 1, 0, 1, 0, 0, 0, 0]

    async def bench(ctx):
        for value in bits:
            ctx.set(bit, value)
            seen.append(ctx.get(copies))
            await ctx.tick()

    run_bench(m, bench)
    assert seen[FAN_OUT_DELAY:] == [0b111 * value for value in bits[:-FAN_OUT_DELAY]]
