"""The UART against an ideal line, where a bit is not a whole number of cycles."""

import itertools

import pytest

from graphgate_boards.gateware.uart import UartReceiver, UartSender
from harness import run_bench

DIVISORS = [4, 8.33, 8.5, 13.02, 26.9]


@pytest.mark.parametrize("divisor", DIVISORS)
def test_every_edge_is_sent_on_its_nearest_cycle(divisor):
    sender, line = UartSender(divisor), []

    async def bench(ctx):
        ctx.set(sender.i.payload, 0x55)  # an edge at every bit
        ctx.set(sender.i.valid, 1)
        for _ in range(round(10.5 * divisor) + 1):
            line.append(ctx.get(sender.tx))
            await ctx.tick()

    run_bench(sender, bench)
    edges = [k for k, (before, after) in enumerate(itertools.pairwise(line)) if before != after]
    assert edges == pytest.approx([bit * divisor for bit in range(11)], abs=0.5)


@pytest.mark.parametrize("error", [0.98, 1.02])
@pytest.mark.parametrize("divisor", DIVISORS)
def test_bytes_back_to_back_arrive_from_a_line_that_is_a_little_off(divisor, error):
    receiver, sent, heard = UartReceiver(divisor), [0x00, 0xFF, 0x55, 0xAA, 0x80, 0x01, 0x7F], []
    bits = [1]
    for byte in sent:
        bits += [0, *(byte >> k & 1 for k in range(8)), 1]
    bits += [1, 1]

    async def bench(ctx):
        for cycle in range(int(len(bits) * divisor * error)):
            ctx.set(receiver.rx, bits[int(cycle / divisor / error)])
            await ctx.tick()
            if ctx.get(receiver.o.valid):
                heard.append(ctx.get(receiver.o.payload))

    run_bench(receiver, bench)
    assert heard == sent
