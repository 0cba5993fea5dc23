"""The cocotb tests of a core behind `--bus camera`: a sensor on its own clock films stored frames.

Its blanking is the least that the datasheet's rule allows.
"""

import itertools
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, Timer, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamSink

from .runner import stored, stored_vectors

_ACLK_PS = 10_000
#: Periods of `pclk` that have nothing in common with that of `aclk`.
_FASTER_PS, _SLOWER_PS = 3_142, 27_182
_RESET_CYCLES = 12
_OVERRUN = 10
#: More frames than the wrapper has room for.
_JAM = 14


class CameraBench:
    def __init__(self, dut: Any, pclk_ps: int) -> None:
        self.dut, self.pclk_ps, self.rule = dut, pclk_ps, stored()["bus"]
        for pin in (dut.aresetn, dut.frame_valid, dut.line_valid, dut.pixels):
            pin.value = 0
        dut.threshold.value = dut.min_area.value = 0
        Clock(dut.aclk, _ACLK_PS, "ps").start(start_high=False)
        Clock(dut.pclk, pclk_ps, "ps").start(start_high=False)
        bus = AxiStreamBus.from_prefix(dut, "m_axis")
        self.sink = AxiStreamSink(bus, dut.aclk, dut.aresetn, False)
        self.sink.log.setLevel("ERROR")

    async def reset(self) -> None:
        """Of one cycle, which a slower `pclk` does not even see."""
        await FallingEdge(self.dut.aclk)
        self.dut.aresetn.value = 0
        await FallingEdge(self.dut.aclk)
        assert not self.dut.m_axis_tvalid.value
        self.sink.clear()
        self.dut.aresetn.value = 1
        await Timer(_RESET_CYCLES * (_ACLK_PS + self.pclk_ps), "ps")

    async def wait(self, cycles: int) -> None:
        await ClockCycles(self.dut.pclk, cycles, FallingEdge)

    def in_pclk(self, cycles: int) -> int:
        return -(-cycles * _ACLK_PS // self.pclk_ps)

    async def film(self, vectors: list[dict[str, Any]]) -> None:
        dut = self.dut
        await self.wait(1)
        for vector in vectors:
            line = self.in_pclk(vector["line_cycles"])
            dut.threshold.value, dut.min_area.value = vector["threshold"], vector["min_area"]
            dut.frame_valid.value = 1
            for row in vector["rows"]:
                for beat in row:
                    dut.line_valid.value, dut.pixels.value = 1, int(beat, 16)
                    await self.wait(1)
                dut.line_valid.value = 0
                await self.wait(max(1, line - len(row)))
            if not vector["rows"]:
                await self.wait(1)
            dut.frame_valid.value = 0
            await self.wait(
                self.rule["blank_lines"] * line + self.in_pclk(self.rule["blank_cycles"])
            )

    async def answer(self, vector: dict[str, Any]) -> bytes:
        cycles = (len(vector["rows"]) + 4) * vector["line_cycles"] + 1000
        return bytes((await with_timeout(self.sink.recv(), 10 * cycles * _SLOWER_PS, "ps")).tdata)

    async def play(self, vectors: list[dict[str, Any]]) -> None:
        filming = cocotb.start_soon(self.film(vectors))
        for vector in vectors:
            got, want = (await self.answer(vector)).hex(), vector["out"]
            assert got == want, f"{vector['name']}: the answer is {got}, not {want}"
        await filming
        assert self.sink.empty(), "an answer too many"


@cocotb.test()
@cocotb.parametrize(pclk_ps=[_FASTER_PS, _SLOWER_PS])
async def finds_the_blobs_of_frames_of_any_size_after_a_reset_in_mid_frame(
    dut: Any, pclk_ps: int
) -> None:
    bench, vectors = CameraBench(dut, pclk_ps), stored_vectors()
    await bench.reset()
    filming = cocotb.start_soon(bench.film(vectors[:1]))
    await bench.wait(2 + bench.in_pclk(vectors[0]["line_cycles"]) * (len(vectors[0]["rows"]) // 2))
    await bench.reset()
    await filming
    await bench.play(vectors)


@cocotb.test()
async def owns_up_to_each_frame_that_a_stalled_receiver_costs(dut: Any) -> None:
    bench, vector = CameraBench(dut, _SLOWER_PS), stored_vectors()[0]
    await bench.reset()
    bench.sink.pause = True
    frames = _JAM + 2 * stored()["params"].get("copies", 1)
    await bench.film([vector] * frames)
    bench.sink.set_pause_generator(itertools.cycle([False, True, True, False, False]))
    answers = [await bench.answer(vector) for _ in range(frames)]
    lost = [int.from_bytes(answer[-4:], "little") == _OVERRUN for answer in answers]
    assert lost[-1], "no frame was lost"
    for answer, is_lost in zip(answers, lost, strict=True):
        assert is_lost or answer.hex() == vector["out"], "a wrong answer that is not an OVERRUN"
    await bench.play([vector])
