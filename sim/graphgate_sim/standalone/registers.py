"""The cocotb tests of a core behind registers. They follow the map in its datasheet.

Each bus has a `Bench`: a `RegisterBench` with that bus's model.
"""

from collections.abc import Awaitable, Callable
from typing import Any, ClassVar

import cocotb
from cocotb.triggers import ClockCycles, with_timeout

from .bytes import judge, time_limit
from .runner import stored, stored_vectors

_FILLING_NS = 1_000_000  # ample for a test to fill a queue


class RegisterBench:
    #: The subclass, which a test program has one of.
    chosen: ClassVar[Callable[[Any], "RegisterBench"]]
    clock: Any

    def __init_subclass__(cls) -> None:
        RegisterBench.chosen = cls

    def __init__(self, dut: Any) -> None:
        self.dut, self.bus = dut, stored()["bus"]
        self.offsets = {each["name"]: each["offset"] for each in self.bus["registers"]}
        flags = [flag for each in self.bus["registers"] for flag in each["flags"]]
        self.masks = {flag["name"]: 1 << flag["bit"] for flag in flags}

    async def reset(self) -> None:
        """One clock of the reset pin."""
        raise NotImplementedError

    def stall(self) -> None:
        """From now on the master pauses at random."""
        raise NotImplementedError

    async def load(self, offset: int) -> int:
        raise NotImplementedError

    async def store(self, offset: int, data: bytes) -> None:
        """Write the lowest one to four bytes of a word."""
        raise NotImplementedError

    async def read(self, name: str) -> int:
        return await self.load(self.offsets[name])

    async def write(self, name: str, value: int) -> None:
        await self.store(self.offsets[name], value.to_bytes(4, "little"))

    async def flags(self) -> set[str]:
        status = await self.read("STATUS")
        return {name for name, mask in self.masks.items() if status & mask and name != "RESET"}

    async def irq(self) -> bool:
        await ClockCycles(self.clock, 3)
        return bool(self.dut.irq.value)

    @staticmethod
    def writes(vector: dict[str, Any]) -> list[tuple[str, int]]:
        data = bytes.fromhex(vector["in"])
        words = [int.from_bytes(data[k : k + 4], "little") for k in range(0, len(data), 4)]
        last = f"LAST_IN_{len(data) % 4}" if len(data) % 4 else "LAST_IN"
        return [*(("DATA_IN", word) for word in words[:-1]), (last, words[-1])]

    async def play(self, vectors: list[dict[str, Any]]) -> None:
        """All the packets are written as soon as there is room, however few have been answered."""
        writes = [write for vector in vectors for write in self.writes(vector)]
        for vector in vectors:
            answer, done = b"", False
            while not done:
                room = self.bus["queue_words"] - await self.read("IN_LEVEL")
                for name, word in writes[:room]:
                    await self.write(name, word)
                del writes[:room]
                level = await self.read("OUT_LEVEL")
                if done := "DONE" in await self.flags():
                    level, beats = await self.read("OUT_LEVEL"), await self.read("BEATS")
                    assert beats == vector.get("beats", beats), f"{vector['name']}: {beats} beats"
                    assert await self.read("CYCLES") >= beats
                for _ in range(level):
                    answer += (await self.read("DATA_OUT")).to_bytes(4, "little")
            judge(vector, answer)
        assert await self.flags() == {"IN_ROOM"}


def register_test(body: Callable[[RegisterBench, list[Any]], Awaitable[None]]) -> Any:
    """A test of a device just out of reset. A bus that hangs runs into its time limit."""

    async def test(dut: Any) -> None:
        bench, vectors = RegisterBench.chosen(dut), stored_vectors()
        await bench.reset()
        limit = 2 * time_limit(vectors) + _FILLING_NS
        await with_timeout(cocotb.start_soon(body(bench, vectors)), limit, "ns")

    test.__name__ = test.__qualname__ = body.__name__
    return cocotb.test()(test)


@register_test
async def answers_good_and_bad_packets(bench: RegisterBench, vectors: list[Any]) -> None:
    assert await bench.read("ID") == bench.bus["identity"]
    await bench.play(vectors)


@register_test
async def does_so_under_stalls_after_resets(bench: RegisterBench, vectors: list[Any]) -> None:
    bench.stall()
    writes = bench.writes(vectors[0])[: bench.bus["queue_words"]]
    for count in (len(writes) // 2, len(writes)):
        for hard in (True, False):
            for name, word in writes[:count]:
                await bench.write(name, word)
            await (bench.reset() if hard else bench.write("CONTROL", bench.masks["RESET"]))
            assert await bench.flags() == {"IN_ROOM"}
    await bench.play(vectors)


@register_test
async def misuse_sets_an_error_and_never_hangs(bench: RegisterBench, vectors: list[Any]) -> None:
    await bench.write("IRQ_ENABLE", bench.masks["UNDERFLOW"])
    assert not await bench.irq()
    assert await bench.read("DATA_OUT") == 0
    assert await bench.flags() == {"IN_ROOM", "UNDERFLOW"} and await bench.irq()
    await bench.store(bench.offsets["DATA_IN"], b"\0\0")
    await bench.write("STATUS", bench.masks["UNDERFLOW"])
    assert await bench.flags() == {"IN_ROOM", "PARTIAL"} and not await bench.irq()
    assert await bench.load(0xFC) == 0

    # Nobody reads the answers to these packets, so the core stops and the queue fills.
    while await bench.read("IN_LEVEL") < bench.bus["queue_words"]:
        for _ in range(32):
            await bench.write("LAST_IN_1", 0)
    for _ in range(32):
        await bench.write("LAST_IN_1", 0)
    assert {"BUSY", "OVERFLOW"} <= await bench.flags()
    await bench.write("CONTROL", bench.masks["RESET"])
    assert await bench.flags() == {"IN_ROOM"}

    await bench.write("IRQ_ENABLE", bench.masks["BUSY"])
    await bench.write("DATA_IN", 0)
    assert await bench.irq()
    await bench.write("CONTROL", bench.masks["RESET"])
    assert not await bench.irq() and await bench.read("IRQ_ENABLE") == bench.masks["BUSY"]
    await bench.play(vectors[:1])
