"""The switches are proved one by one. This checks the wires between them."""

import pytest

from graphgate_rtl.banks.butterfly import BankNetwork
from harness import run_bench


@pytest.mark.parametrize("split", [False, True])
def test_every_bank_reaches_every_bank_in_the_stated_time(split):
    banks = 8
    network = BankNetwork(banks, 6, capacity=banks, split=split)

    async def bench(ctx):
        for shift in range(banks):  # a rotation crosses a butterfly with no conflict
            for bank, port in enumerate(network.send):
                ctx.set(port.valid, 1)
                ctx.set(port.payload, (bank + shift) % banks | bank << 3)
            await ctx.tick()
            for port in network.send:
                ctx.set(port.valid, 0)
            await ctx.tick().repeat(BankNetwork.delay_for(banks, split) - 1)
            arrived = [(ctx.get(port.valid), ctx.get(port.payload)) for port in network.arrive]
            assert arrived == [(1, k | (k - shift) % banks << 3) for k in range(banks)]

    run_bench(network, bench)
