"""Plays scenarios in Amaranth's simulator, which needs no other program."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

from amaranth import ClockDomain, Fragment, Module, Value
from amaranth.sim import Simulator

from graphgate_rtl.checks import checking
from graphgate_rtl.export.verilog import axis_ports, probe_bits
from graphgate_rtl.internals import refuse_loops

from ..design import Design
from ..errors import SimulationError
from ..monitor import Monitor, Reply, Scenario
from ..progress import step


def play(design: Design, scenarios: list[Scenario], waves: Path | None = None) -> list[list[Reply]]:
    core = design.core
    m = Module()
    m.domains.sync = domain = ClockDomain()
    with checking():
        m.submodules.core = Fragment.get(core, None)
    ports = {port.name: Value.cast(port.value) for port in axis_ports(core)}
    if design.probes:
        ports["activity"] = probe_bits(core)
    outcome: list[list[Reply]] = []

    async def one(ctx: Any, scenario: Scenario) -> list[Reply]:
        monitor = Monitor(scenario)
        idles, stalls = scenario.pauses()
        packet = beat = 0
        offered = False
        while not monitor.finished:
            due = packet < len(scenario.packets) and (
                scenario.overlap or packet == len(monitor.replies)
            )
            if not next(idles) and due and not offered:
                offered = True
                ctx.set(ports["s_axis_tdata"], scenario.packets[packet][beat])
                ctx.set(core.i.p.last, beat == len(scenario.packets[packet]) - 1)
            ctx.set(core.i.valid, offered)
            ctx.set(core.o.ready, not next(stalls))
            _, _, *values = await ctx.tick().sample(*ports.values())
            pins = dict(zip(ports, values, strict=True))
            monitor.clock(pins, {name: pins[name] for name in core.counters})
            if offered and pins["s_axis_tready"]:
                offered = False
                packet, beat = (packet + 1, 0) if pins["s_axis_tlast"] else (packet, beat + 1)
        ctx.set(core.i.valid, 0)
        if scenario.reset_after is None:
            return monitor.replies
        ctx.set(domain.rst, 1)
        await ctx.tick()
        ctx.set(domain.rst, 0)
        return []

    async def bench(ctx: Any) -> None:
        for scenario in scenarios:
            outcome.append(await one(ctx, scenario))

    with step("simulating in Amaranth"):
        simulator = Simulator(m)
        if design.may_loop:
            refuse_loops(simulator)
        simulator.add_clock(1e-8)
        simulator.add_testbench(bench)
        with simulator.write_vcd(str(waves)) if waves else nullcontext():
            try:
                simulator.run()
            except AssertionError as error:
                raise SimulationError(
                    str(error).replace("Assertion violated", "assertion failed")
                ) from None
    return outcome
