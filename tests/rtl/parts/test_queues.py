import random

import pytest

from graphgate_rtl.parts.queues import DeepQueue, DelayLine, ShortQueue
from harness import run_bench


async def drain(ctx, queue):
    words = []
    ctx.set(queue.o.ready, 1)
    for _ in range(200):
        _, _, valid, word = await ctx.tick().sample(queue.o.valid, queue.o.payload)
        words += [word] * valid
    return words


@pytest.mark.parametrize("slack", [0, 3])
def test_a_short_queue_fills_exactly_under_a_writer_that_stops_late(slack):
    queue = ShortQueue(8, slack=slack)

    async def bench(ctx):
        rooms = [1] * slack
        for word in range(30):
            rooms.append(ctx.get(queue.room))
            ctx.set(queue.i.valid, rooms.pop(0))
            ctx.set(queue.i.payload, word)
            await ctx.tick()
        assert await drain(ctx, queue) == list(range(16))

    run_bench(queue, bench)


@pytest.mark.parametrize("depth", [5, 80])
def test_a_deep_queue_holds_its_depth_and_keeps_its_delay(depth):
    queue = DeepQueue(8, depth)

    async def bench(ctx):
        seen = []
        for cycle in range(100):
            ctx.set(queue.i.valid, cycle < depth)
            ctx.set(queue.i.payload, cycle)
            seen.append(ctx.get(queue.o.valid))
            await ctx.tick()
        assert seen.index(1) == DeepQueue.delay_for(depth)
        assert await drain(ctx, queue) == list(range(depth))

    run_bench(queue, bench)


@pytest.mark.parametrize("cycles", [2, 9, 16])
def test_a_delay_line_delays(cycles):
    line, rng = DelayLine(70, cycles), random.Random(0)
    given = [rng.getrandbits(70) for _ in range(40)]

    async def bench(ctx):
        seen = []
        for word in given:
            ctx.set(line.i, word)
            seen.append(ctx.get(line.o))
            await ctx.tick()
        assert seen[cycles:] == given[:-cycles]

    run_bench(line, bench)
