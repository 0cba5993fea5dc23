"""The cocotb tests of the bare search: they serve it the rows of stored matrices."""

from typing import Any

import cocotb
from cocotb.triggers import RisingEdge, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from .bytes import PERIOD_NS, pauses, start_clock
from .runner import stored, stored_vectors

_SLOWEST = 20  # times the cycle bound, which has no stalls in it


class SearchBench:
    def __init__(self, dut: Any) -> None:
        self.dut = dut
        dut.rst.value = 1
        start_clock(dut.clk)

        def side(kind: Any, prefix: str) -> Any:
            made = kind(AxiStreamBus.from_prefix(dut, prefix), dut.clk, dut.rst, byte_lanes=1)
            made.log.setLevel("ERROR")
            return made

        self.requests, self.labels = (
            side(AxiStreamSink, "m_axis_ask"),
            side(AxiStreamSink, "m_axis"),
        )
        self.rows = side(AxiStreamSource, "s_axis")
        self.limit = _SLOWEST * PERIOD_NS * stored()["cycle_bound"]

    async def reset(self) -> None:
        dut = self.dut
        dut.rst.value = 1
        await RisingEdge(dut.clk)
        assert not any(
            p.value for p in (dut.m_axis_ask_tvalid, dut.s_axis_tready, dut.m_axis_tvalid)
        )
        for side in (self.requests, self.rows, self.labels):
            side.clear()
        dut.rst.value = 0

    async def serve(self, rows: list[str], count: int) -> list[int]:
        asked: list[int] = []
        for _ in range(count):
            asked += (await with_timeout(self.requests.recv(), self.limit, "ns")).tdata
            self.rows.send_nowait(AxiStreamFrame([int(rows[asked[-1]], 16)]))
        return asked

    async def play(self, vectors: list[dict[str, Any]]) -> None:
        for vector in vectors:
            name, size = vector["name"], len(vector["in"])
            asked = await self.serve(vector["in"], size)
            assert sorted(asked) == list(range(size)), f"{name}: it asked for the rows {asked}"
            got = list((await with_timeout(self.labels.recv(), self.limit, "ns")).tdata)
            assert got == [int(beat, 16) for beat in vector["out"]], f"{name}: the labels are {got}"


@cocotb.test()
async def asks_for_each_row_once_and_gives_the_labels(dut: Any) -> None:
    bench = SearchBench(dut)
    await bench.reset()
    await bench.play(stored_vectors())


@cocotb.test()
async def does_so_under_stalls_after_a_reset_in_mid_search(dut: Any) -> None:
    bench, vectors = SearchBench(dut), stored_vectors()
    await bench.reset()
    for seed, side in enumerate((bench.requests, bench.rows, bench.labels)):
        side.set_pause_generator(pauses(0.4, seed))
    await bench.serve(vectors[-1]["in"], len(vectors[-1]["in"]) // 2)
    await bench.rows.wait()
    await bench.reset()
    await bench.play(vectors)
