"""The cocotb tests of a core with no bus wrapper: stored packets in, and their answers out."""

from typing import Any

import cocotb

from ..monitor import Reply, Scenario
from ..simulators.testbench import Bench
from .runner import stored_vectors


def _scenario(vectors: list[dict[str, Any]], **manner: Any) -> Scenario:
    packets = [[int(beat, 16) for beat in vector["in"]] for vector in vectors]
    return Scenario(packets, [vector["cycle_bound"] for vector in vectors], **manner)


def _judge(vectors: list[dict[str, Any]], replies: list[Reply]) -> None:
    for vector, reply in zip(vectors, replies, strict=True):
        name = vector["name"]
        assert reply.status == vector["status"], f"{name}: status {reply.status}"
        if "out" in vector:  # the beats of a refusal mean nothing
            assert len(reply.beats) == len(vector["out"]), f"{name}: {len(reply.beats)} beats"
            for place, beat in enumerate(reply.beats):
                want, mask = int(vector["out"][place], 16), int(vector["mask"][place], 16)
                assert beat & mask == want, f"{name}: beat {place} is {beat:x}, not {want:x}"


async def _start(dut: Any) -> tuple[Bench, list[dict[str, Any]]]:
    bench = Bench(dut, [])
    await bench.reset()
    return bench, stored_vectors()


@cocotb.test()
async def answers_within_the_cycle_bound(dut: Any) -> None:
    bench, vectors = await _start(dut)
    _judge(vectors, await bench.play(_scenario(vectors)))


@cocotb.test()
async def answers_back_to_back_under_stalls_after_a_reset_in_mid_packet(dut: Any) -> None:
    bench, vectors = await _start(dut)
    await bench.play(_scenario(vectors[:1], reset_after=len(vectors[0]["in"]) // 2))
    _judge(vectors, await bench.play(_scenario(vectors, overlap=True, idle=0.3, stall=0.3)))
