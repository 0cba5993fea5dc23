"""A core's registers, reached through cocotbext-axi's AXI4-Lite master."""

from typing import Any

from cocotb.triggers import RisingEdge
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp

from .bytes import pauses, start_clock
from .registers import RegisterBench


class Bench(RegisterBench):
    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        self.clock, dut.aresetn.value = dut.aclk, 0
        start_clock(dut.aclk)
        bus = AxiLiteBus.from_prefix(dut, "s_axil")
        self.master = AxiLiteMaster(bus, dut.aclk, dut.aresetn, False)
        self.master.write_if.log.setLevel("ERROR")

    async def reset(self) -> None:
        self.dut.aresetn.value = 0
        await RisingEdge(self.clock)
        for name in ("awready", "wready", "bvalid", "arready", "rvalid"):
            assert not getattr(self.dut, f"s_axil_{name}").value, f"{name} is high during reset"
        self.dut.aresetn.value = 1
        await RisingEdge(self.clock)

    def stall(self) -> None:
        writer, reader = self.master.write_if, self.master.read_if
        channels = (writer.aw_channel, writer.w_channel, writer.b_channel)
        for seed, channel in enumerate((*channels, reader.ar_channel, reader.r_channel)):
            channel.set_pause_generator(pauses(0.4, seed))

    async def load(self, offset: int) -> int:
        reply = await self.master.read(offset, 4)
        assert reply.resp == AxiResp.OKAY
        return int.from_bytes(reply.data, "little")

    async def store(self, offset: int, data: bytes) -> None:
        assert (await self.master.write(offset, data)).resp == AxiResp.OKAY
