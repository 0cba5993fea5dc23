"""The cocotb testbench of every core: it plays scenarios, and knows nothing of graphs."""

from typing import Any

from cocotb.clock import Clock
from cocotb.triggers import RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from ..monitor import BROKEN, Monitor, ProtocolError, Reply, Scenario

_HANDSHAKE = ("s_axis_tvalid", "s_axis_tready", "m_axis_tvalid", "m_axis_tready")
_OUTPUT = ("m_axis_tdata", "m_axis_tlast", "m_axis_tuser")


class Bench:
    """A clock, a reset and cocotbext-axi's source and sink around a core."""

    def __init__(self, dut: Any, counters: list[str], probes: bool = False) -> None:
        self.dut = dut
        self.counters = counters
        self.names = (*_HANDSHAKE, *_OUTPUT, *counters, *(["activity"] if probes else []))
        self.handles = [getattr(dut, name) for name in self.names]
        dut.rst.value = 1
        Clock(dut.clk, 10, "ns").start(start_high=False)
        # One lane as wide as the bus: a frame's items are whole beats.
        self.source = AxiStreamSource(
            AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, byte_lanes=1
        )
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, byte_lanes=1)
        for side in (self.source, self.sink):
            side.log.setLevel("ERROR")

    async def reset(self) -> None:
        """One clock of reset, which must be enough."""
        for side in (self.source, self.sink):
            side.assert_reset(True)
            side.clear()
        self.dut.rst.value = 1
        await RisingEdge(self.dut.clk)
        for name in ("s_axis_tready", "m_axis_tvalid"):
            if str(getattr(self.dut, name).value) != "0":
                raise ProtocolError(BROKEN["reset"].format(name))
        self.dut.rst.value = 0
        for side in (self.source, self.sink):
            side.assert_reset(False)
        await RisingEdge(self.dut.clk)
        if self._sample()["m_axis_tvalid"]:
            raise ProtocolError("m_axis_tvalid is high after reset")

    def _sample(self) -> dict[str, int]:
        pins = {}
        for name, handle in zip(self.names, self.handles, strict=True):
            bits = str(handle.value)
            try:
                pins[name] = int(bits, 2)
            except ValueError:
                raise ProtocolError(f"{name} is undefined: {bits}") from None
        pins["s_axis_tlast"] = pins["s_axis_tvalid"] and int(self.dut.s_axis_tlast.value)
        return pins

    async def play(self, scenario: Scenario) -> list[Reply]:
        monitor, edge = Monitor(scenario), RisingEdge(self.dut.clk)
        idles, stalls = scenario.pauses()
        sent = 0
        while not monitor.finished:
            while sent < len(scenario.packets) and (
                scenario.overlap or sent == len(monitor.replies)
            ):
                self.source.send_nowait(AxiStreamFrame(scenario.packets[sent]))
                sent += 1
            self.source.pause, self.sink.pause = next(idles), next(stalls)
            await edge
            pins = self._sample()
            monitor.clock(pins, {name: pins[name] for name in self.counters})
        if scenario.reset_after is not None:
            await self.reset()
            return []
        for reply in monitor.replies:
            if list((await self.sink.recv()).tdata) != reply.beats:
                raise ProtocolError("the AXI sink and the monitor saw different answers")
        await self._expect_silence()
        return monitor.replies

    async def _expect_silence(self) -> None:
        for _ in range(4):
            await RisingEdge(self.dut.clk)
            if self._sample()["m_axis_tvalid"]:
                raise ProtocolError("output after the last answer")
