import itertools
import operator
import random

import pytest
from amaranth import ClockDomain, Module, Signal

from graphgate_rtl import parts as census
from harness import run_bench


def outputs(build, inputs, cases, cycles=0):
    """What `build`'s values are, `cycles` after each case is put on `inputs`."""
    m, seen = Module(), []
    m.domains.sync = ClockDomain()
    values = build(m)

    async def bench(ctx):
        for case in cases:
            for signal, value in zip(inputs, case, strict=True):
                ctx.set(signal, value)
            for _ in range(cycles):
                await ctx.tick()
            seen.append([ctx.get(value) for value in values])

    run_bench(m, bench)
    return seen


@pytest.mark.parametrize("width", [1, 2, 3, 5, 8, 17, 70])
def test_first_and_last_ones(width):
    rng, bits = random.Random(width), Signal(width)
    words = [0, *(1 << k for k in range(width))]
    words += [rng.getrandbits(width) & rng.getrandbits(width) for _ in range(60)]

    def build(m):
        first, last = census.first_one_index(m, bits), census.last_one_index(m, bits)
        return [census.first_one(m, bits), *first, *last]

    for word, got in zip(words, outputs(build, [bits], [[w] for w in words]), strict=True):
        assert (got[0], got[1], got[3]) == (word & -word, word != 0, word != 0)
        if word:
            assert (got[2], got[4]) == ((word & -word).bit_length() - 1, word.bit_length() - 1)


@pytest.mark.parametrize(("count", "every", "cycles"), [(1, 0, 0), (6, 0, 0), (9, 2, 2), (5, 1, 3)])
def test_minimum_maximum_and_broadcast(count, every, cycles):
    rng = random.Random(count)
    awake, speaker, keys = Signal(count), Signal(count), [Signal(3) for _ in range(count)]
    cases = [
        [rng.getrandbits(count) * (k > 0), 1 << k % count, *rng.choices(range(8), k=count)]
        for k in range(50)
    ]

    def build(m):
        least, most = (f(m, awake, keys, every=every) for f in (census.minimum, census.maximum))
        return [census.broadcast(m, speaker, keys, every=every), *least, *most]

    seen = outputs(build, [awake, speaker, *keys], cases, cycles)
    for (mask, one, *values), (heard, any_least, least, any_most, most) in zip(
        cases, seen, strict=True
    ):
        chosen = [value for k, value in enumerate(values) if mask >> k & 1]
        assert (heard, any_least, any_most) == (values[one.bit_length() - 1], mask > 0, mask > 0)
        assert not chosen or (least, most) == (min(chosen), max(chosen))


@pytest.mark.parametrize("count", [1, 2, 7, 16])
def test_prefix_sums(count):
    rng, values = random.Random(count), [Signal(4) for _ in range(count)]
    cases = [rng.choices(range(16), k=count) for _ in range(10)]
    seen = outputs(lambda m: census.prefix(m, values, operator.add), values, cases)
    assert seen == [list(itertools.accumulate(case)) for case in cases]


def test_random_bits_are_balanced_repeatable_and_differ_by_lane():
    def stream(seed, lane, restarts=()):
        source = census.RandomBits(seed=seed, lane=lane)

        def build(m):
            m.submodules.source = source
            return [source.value]

        cases = [[1, k in restarts] for k in range(200)]
        return [value for [value] in outputs(build, [source.step, source.restart], cases, 1)]

    words = stream(1, 0)
    assert len(set(words)) == 200
    assert 0.47 < sum(word.bit_count() for word in words) / 6400 < 0.53
    assert stream(1, 0, restarts=[99])[100:] == words[:100]
    assert not set(words) & {*stream(1, 1), *stream(2, 0)}
