"""What the cocotb tests of every bus that carries packets of bytes share."""

from collections.abc import Iterator
from typing import Any

from cocotb.clock import Clock

from ..monitor import Scenario
from .runner import stored

PERIOD_NS = 10
_PATIENCE = 40  # times the cycles of the core and of a byte per cycle, which have no stalls in them


def start_clock(clock: Any) -> None:
    Clock(clock, PERIOD_NS, "ns").start(start_high=False)


def pauses(share: float, seed: int) -> Iterator[bool]:
    return Scenario([], [], idle=share, seed=seed).pauses()[0]


def time_limit(vectors: list[dict[str, Any]]) -> int:
    """In ns. An answer has at most a beat for each cycle of its bound."""
    beat = stored("vectors")["out_bytes"]
    cycles = sum(100 + len(vector["in"]) + beat * vector["cycle_bound"] for vector in vectors)
    return _PATIENCE * PERIOD_NS * cycles


def judge(vector: dict[str, Any], answer: bytes) -> None:
    name, status = vector["name"], int.from_bytes(answer[-4:], "little")
    assert len(answer) % 4 == 0, f"{name}: {len(answer)} bytes"
    assert status == vector["status"], f"{name}: status {status}"
    if "out" in vector:  # the beats of a refusal mean nothing
        mask = bytes.fromhex(vector["mask"])
        assert len(answer) == len(mask), f"{name}: {len(answer)} bytes, not {len(mask)}"
        got = bytes(byte & kept for byte, kept in zip(answer, mask, strict=True)).hex()
        assert got == vector["out"], f"{name}: the answer is {got}, not {vector['out']}"
