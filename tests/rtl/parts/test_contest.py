import random

import pytest

from graphgate_rtl.parts.contest import Contest
from graphgate_rtl.parts.words import Words
from harness import run_bench, set_words


@pytest.mark.parametrize(("bits", "steps"), [(1, 1), (4, 4), (5, 3), (7, 3), (4, 1)])
def test_the_least_keys_win(bits, steps):
    rng, lanes = random.Random(bits), 9
    keys = Words.registers(lanes, bits, "key")
    contest = Contest(keys, steps)

    async def bench(ctx):
        for trial in range(40):
            values = [rng.getrandbits(bits) for _ in range(lanes)]
            entrants = rng.sample(range(lanes), trial % lanes)
            set_words(ctx, keys, values)
            ctx.set(contest.entrants, sum(1 << v for v in entrants))
            for cycle in range(steps + 1 + trial % 3):
                ctx.set(contest.start, cycle == 0)
                assert ctx.get(contest.finishing) == (cycle == steps)
                await ctx.tick()
            least = min((values[v] for v in entrants), default=(1 << bits) - 1)
            assert ctx.get(contest.least) == least
            assert ctx.get(contest.winners) == sum(1 << v for v in entrants if values[v] == least)

    run_bench(contest, bench)
