"""The packer, at widths on both sides of the beat's."""

import random
from functools import partial

import pytest

from graphgate_rtl.export.packer import AlignedPacker, Packer, packed
from graphgate_rtl.params import ParameterError
from harness import run_bench

WIDTHS = [(8, 8), (8, 32), (24, 8), (24, 32), (32, 32), (152, 32), (152, 512), (40, 24), (16, 56)]
KINDS = [(Packer, *widths) for widths in WIDTHS]
KINDS += [
    (partial(AlignedPacker, registered=registered), *widths)
    for registered in (True, False)
    for widths in [(32, 32), (96, 32), (128, 64), (288, 288)]
]


def play(kind, beat_width, width, answers, idle=0.0, stall=0.0):
    """The packets that leave, and the cycles in which a beat and in which a word moved."""
    dut, rng = kind(beat_width, width), random.Random(1)
    beats = [(b, k == len(bs) - 1, status) for bs, status in answers for k, b in enumerate(bs)]
    packets, beat_cycles, word_cycles = [b""], [], []

    async def bench(ctx):
        offering = False
        for cycle in range(20_000):
            offering = len(beat_cycles) < len(beats) and (offering or rng.random() >= idle)
            data, last, status = beats[len(beat_cycles)] if offering else (-1, 1, 255)
            ctx.set(dut.i.payload, {"data": data % 2**beat_width, "last": last, "status": status})
            ctx.set(dut.i.valid, offering)
            ctx.set(dut.o.ready, rng.random() >= stall)
            if offering and ctx.get(dut.i.ready):
                beat_cycles.append(cycle)
                offering = False
            if ctx.get(dut.o.valid & dut.o.ready):
                word = ctx.get(dut.o.payload)
                count = word.keep.bit_count()
                assert word.keep == 2**count - 1 > 0
                assert word.last or count == width // 8
                packets[-1] += word.data.to_bytes(count, "little")
                packets.extend([b""] * word.last)
                word_cycles.append(cycle)
            if len(packets) > len(answers):
                return
            await ctx.tick()

    run_bench(dut, bench)
    return packets[:-1], beat_cycles, word_cycles


def test_the_format():
    assert packed([0x030201, 0x060504], 24, 9).hex() == "010203040506" + "0000" + "09000000"


@pytest.mark.parametrize(("kind", "beat_width", "width"), KINDS)
def test_answers_of_every_length_under_stalls(kind, beat_width, width):
    rng = random.Random(0)
    answers = [([rng.getrandbits(beat_width) for _ in range(n)], 200 + n) for n in range(1, 10)]
    packets, _, _ = play(kind, beat_width, width, answers, idle=0.3, stall=0.4)
    assert packets == [packed(beats, beat_width, status) for beats, status in answers]


@pytest.mark.parametrize(("kind", "beat_width", "width"), KINDS)
def test_the_narrower_side_never_waits(kind, beat_width, width):
    beats = list(range(70))
    [packet], beat_cycles, word_cycles = play(kind, beat_width, width, [(beats, 0)])
    assert packet == packed(beats, beat_width, 0)
    cycles = beat_cycles if beat_width < width else word_cycles
    assert cycles == list(range(cycles[0], cycles[0] + len(cycles)))


@pytest.mark.parametrize("width", [0, 12, 520])
def test_a_word_is_1_to_64_bytes(width):
    with pytest.raises(ParameterError, match="bus width"):
        Packer(8, width)
