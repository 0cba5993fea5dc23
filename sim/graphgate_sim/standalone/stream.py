"""The cocotb tests of a core behind `--bus stream` or `--bus words`."""

from typing import Any

import cocotb
from cocotb.triggers import ClockCycles, RisingEdge, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from .bytes import judge, pauses, start_clock, time_limit
from .runner import stored_vectors


class StreamBench:
    def __init__(self, dut: Any) -> None:
        self.dut = dut
        dut.aresetn.value = 0
        start_clock(dut.aclk)
        clocking = (dut.aclk, dut.aresetn, False)
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), *clocking)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), *clocking)
        for side in (self.source, self.sink):
            side.log.setLevel("ERROR")

    async def reset(self) -> None:
        self.dut.aresetn.value = 0
        self.source.clear()
        await RisingEdge(self.dut.aclk)
        assert not self.dut.s_axis_tready.value and not self.dut.m_axis_tvalid.value
        self.sink.clear()
        self.dut.aresetn.value = 1

    def send(self, vectors: list[dict[str, Any]]) -> None:
        for vector in vectors:
            self.source.send_nowait(bytes.fromhex(vector["in"]))

    async def play(self, vectors: list[dict[str, Any]]) -> None:
        self.send(vectors)
        limit = time_limit(vectors)
        for vector in vectors:
            answer = bytes((await with_timeout(self.sink.recv(), limit, "ns")).tdata)
            if not hasattr(self.dut, "m_axis_tkeep"):  # the status has a whole word
                end = len(answer) - len(self.dut.m_axis_tdata) // 8 + 4
                assert not any(answer[end:]), f"{vector['name']}: bits above the status"
                answer = answer[:end]
            judge(vector, answer)
        await ClockCycles(self.dut.aclk, 20)
        assert self.sink.empty() and not self.dut.m_axis_tvalid.value, "an answer too many"


@cocotb.test()
async def answers_good_and_bad_packets_back_to_back(dut: Any) -> None:
    bench = StreamBench(dut)
    await bench.reset()
    await bench.play(stored_vectors())


@cocotb.test()
async def does_so_under_stalls_after_resets_at_several_moments(dut: Any) -> None:
    bench, vectors = StreamBench(dut), stored_vectors()
    await bench.reset()
    bench.source.set_pause_generator(pauses(0.3, 1))
    bench.sink.set_pause_generator(pauses(0.6, 2))
    for cycles in (3, vectors[0]["cycle_bound"] // 2, vectors[0]["cycle_bound"]):
        bench.send(vectors)
        await ClockCycles(dut.aclk, min(cycles, 2000))
        await bench.reset()
        await bench.play(vectors[:1])
    await bench.play(vectors)
