"""The cocotb tests of a core behind `--bus video`: stored frames in, and their blobs out."""

from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from ..monitor import Scenario
from .runner import stored_vectors

_PERIOD_NS = 10
_PATIENCE = 10  # times a vector's cycle bound, which has no stalls in it


class VideoBench:
    def __init__(self, dut: Any) -> None:
        self.dut, self.lanes = dut, len(dut.s_axis_tdata) // 8
        dut.aresetn.value = 0
        Clock(dut.aclk, _PERIOD_NS, "ns").start(start_high=False)
        clocking = (dut.aclk, dut.aresetn, False)
        self.camera = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), *clocking)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), *clocking)
        for side in (self.camera, self.sink):
            side.log.setLevel("ERROR")

    async def reset(self) -> None:
        self.dut.aresetn.value = 0
        self.camera.clear()
        await ClockCycles(self.dut.aclk, 2)
        assert not self.dut.s_axis_tready.value and not self.dut.m_axis_tvalid.value
        self.sink.clear()
        self.dut.aresetn.value = 1

    async def film(self, vectors: list[dict[str, Any]]) -> None:
        for vector in vectors:
            await self.camera.wait()
            self.dut.threshold.value = vector["threshold"]
            if "size" in vector:
                self.dut.columns.value, self.dut.rows.value = vector["size"]
            for row in vector["rows"]:
                pixels = bytes.fromhex(row["pixels"])
                starts = [place // self.lanes in row["starts"] for place in range(len(pixels))]
                self.camera.send_nowait(AxiStreamFrame(pixels, tuser=list(map(int, starts))))

    async def play(self, vectors: list[dict[str, Any]]) -> None:
        cocotb.start_soon(self.film(vectors))
        limit = _PATIENCE * _PERIOD_NS * sum(vector["cycle_bound"] for vector in vectors)
        for vector in vectors:
            for want in vector["out"]:
                got = bytes((await with_timeout(self.sink.recv(), limit, "ns")).tdata).hex()
                assert got == want, f"{vector['name']}: the answer is {got}, not {want}"
        await ClockCycles(self.dut.aclk, 100)
        assert self.sink.empty(), "an answer too many"


@cocotb.test()
async def finds_the_blobs_of_good_and_damaged_frames(dut: Any) -> None:
    bench = VideoBench(dut)
    await bench.reset()
    await bench.play(stored_vectors())


@cocotb.test()
async def does_so_under_stalls_after_a_reset_in_mid_frame(dut: Any) -> None:
    bench, vectors = VideoBench(dut), stored_vectors()
    await bench.reset()
    await bench.film(vectors[1:2])
    await ClockCycles(dut.aclk, vectors[1]["cycle_bound"] // 8)
    await bench.reset()
    idle, stall = Scenario([], [], idle=0.3, stall=0.6).pauses()
    bench.camera.set_pause_generator(idle)
    bench.sink.set_pause_generator(stall)
    await bench.play(vectors)
