"""The unpacker, at widths on both sides of the beat's."""

import random

import pytest

from graphgate_rtl.export.unpacker import Unpacker
from graphgate_rtl.status import Status
from harness import run_bench

WIDTHS = [(8, 8), (8, 32), (24, 8), (24, 32), (32, 32), (152, 32), (48, 512), (40, 24), (64, 16)]


def words_of(packet, size, rng, null_tail):
    """Bytes that are not kept are noise, and so is `keep` before the last word."""
    parts = [packet[k : k + size] for k in range(0, len(packet), size)]
    if not packet or (null_tail and len(packet) % size == 0):
        parts.append(b"")
    for k, part in enumerate(parts, 1):
        data = int.from_bytes(part + rng.randbytes(size - len(part)), "little")
        last = k == len(parts)
        yield {
            "data": data,
            "last": last,
            "keep": 2 ** len(part) - 1 if last else rng.getrandbits(size),
        }


def play(beat_width, width, packets, idle=0.0, stall=0.0, null_tail=False):
    """Each packet's bytes and status, and the cycles in which a word and in which a beat moved."""
    dut, rng = Unpacker(beat_width, width), random.Random(1)
    words = [word for packet in packets for word in words_of(packet, width // 8, rng, null_tail)]
    found, word_cycles, beat_cycles = [], [], []

    async def bench(ctx):
        offering, data = False, b""
        for cycle in range(40_000):
            offering = len(word_cycles) < len(words) and (offering or rng.random() >= idle)
            ctx.set(dut.i.payload, words[len(word_cycles)] if offering else rng.choice(words))
            ctx.set(dut.i.valid, offering)
            ctx.set(dut.o.ready, rng.random() >= stall)
            if offering and ctx.get(dut.i.ready):
                word_cycles.append(cycle)
                offering = False
            if ctx.get(dut.o.valid & dut.o.ready):
                beat = ctx.get(dut.o.payload)
                data += beat.data.to_bytes(beat_width // 8, "little")
                beat_cycles.append(cycle)
                if beat.last:
                    found.append((data, beat.status))
                    data = b""
            if len(found) == len(packets):
                return
            await ctx.tick()

    run_bench(dut, bench)
    return found, word_cycles, beat_cycles


@pytest.mark.parametrize("null_tail", [False, True])
@pytest.mark.parametrize(("beat_width", "width"), WIDTHS)
def test_packets_of_every_length_under_stalls(beat_width, width, null_tail):
    rng, size = random.Random(0), beat_width // 8
    packets = [rng.randbytes(n) for n in range(2 * size + width // 8 + 2)]
    rng.shuffle(packets)
    found, _, _ = play(beat_width, width, packets, 0.3, 0.4, null_tail)
    for packet, (data, status) in zip(packets, found, strict=True):
        assert data[: len(packet)] == packet
        assert len(data) == size * max(1, -(-len(packet) // size))
        assert status == (Status.OK if len(data) == len(packet) else Status.SHORT)


@pytest.mark.parametrize(("beat_width", "width"), WIDTHS)
def test_the_narrower_side_never_waits(beat_width, width):
    packet = random.Random(0).randbytes(70 * beat_width // 8)
    found, word_cycles, beat_cycles = play(beat_width, width, [packet])
    assert found == [(packet, Status.OK)]
    cycles = beat_cycles if beat_width < width else word_cycles
    assert cycles == list(range(cycles[0], cycles[0] + len(cycles)))
