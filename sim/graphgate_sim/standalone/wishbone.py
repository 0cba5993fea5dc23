"""A core's registers, reached through cocotbext-wishbone's master."""

import random
from typing import Any

from cocotb.triggers import RisingEdge
from cocotbext.wishbone.driver import WBOp, WishboneMaster

from .bytes import start_clock
from .registers import RegisterBench

_SIGNALS = {name: name for name in ("cyc", "stb", "we", "adr", "sel", "ack")}
_SIGNALS |= {"datwr": "dat_w", "datrd": "dat_r"}
_ACK_CYCLES = 4


class Bench(RegisterBench):
    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        self.clock, dut.rst.value = dut.clk, 1
        start_clock(dut.clk)
        self.master: Any = None
        self.rng, self.longest_pause = random.Random(0), 0

    async def reset(self) -> None:
        self.dut.rst.value = 1
        self.dut.wb_cyc.value = self.dut.wb_stb.value = 0
        await RisingEdge(self.clock)
        self.dut.rst.value = 0
        # The master drives its pins at once, which Icarus does not pass on before time has begun.
        self.master = self.master or WishboneMaster(
            self.dut, "wb", self.clock, signals_dict=_SIGNALS
        )

    def stall(self) -> None:
        self.longest_pause = 5

    async def _access(self, offset: int, **what: int) -> Any:
        idle = self.rng.randint(0, self.longest_pause)
        access = WBOp(offset // 4, idle=idle, acktimeout=_ACK_CYCLES, **what)
        [reply] = await self.master.send_cycle([access])
        return reply

    async def load(self, offset: int) -> int:
        return int((await self._access(offset)).datrd)

    async def store(self, offset: int, data: bytes) -> None:
        await self._access(offset, dat=int.from_bytes(data, "little"), sel=(1 << len(data)) - 1)
