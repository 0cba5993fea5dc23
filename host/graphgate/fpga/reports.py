"""A core's size and speed: area and clock from place and route, cycles from simulation."""

import dataclasses
import itertools
import json
import math
import random
from pathlib import Path
from typing import Any

from graphgate_boards import bare, flow, xilinx
from graphgate_boards.devices import DEVICES, Device
from graphgate_boards.toolchain import Toolchain
from graphgate_rtl.core import Core
from graphgate_sim import cache
from graphgate_sim.design import TOP
from graphgate_sim.progress import step

from ..catalogue import Entry, find
from ..running.backends import simulation, simulator_named, tool_errors
from ..running.designs import design_of
from ..support.errors import unknown

#: How many of the problem's typical inputs are simulated.
INPUTS = 8
#: Those of `DEVICES` are placed and routed; for the last there is only synthesis.
DEVICE_NAMES = (*DEVICES, xilinx.XC7)


@dataclasses.dataclass(frozen=True)
class Report:
    """A core on a device. Its ports stand behind registers, which are counted in."""

    problem: str
    arch: str
    params: dict[str, Any]
    device: str
    luts: int
    ffs: int
    brams: int
    dsps: int
    #: None, as is `critical_path`, for a device that is only synthesized for.
    fmax_mhz: float | None
    #: The mean cycles of a random input sent alone, from its first beat in to its last out.
    cycles: float
    #: The mean cycles from one answer to the next, for random inputs sent back to back.
    interval: float
    critical_path: str | None
    tools: list[str]

    def to_json(self) -> dict[str, Any]:
        return dataclasses.asdict(self)


def report(
    problem: str, arch: str, *, device: str = "ecp5-85k", native_tools: bool = False, **params: Any
) -> Report:
    """Place and route a bare core, and time it on random inputs. The routed result is cached."""
    entry = find(problem, arch)
    core = entry.build(params)
    if device not in DEVICE_NAMES:
        raise unknown("device", device, DEVICE_NAMES)
    tools, placed = Toolchain(native_tools, step), DEVICES.get(device)
    with tool_errors():
        versions = tools.versions(placed.family if placed else None)
        figures = routed(core, placed, tools)
    cycles, interval = timing(entry, core)
    facts = (entry.problem.name, arch, dict(core.params), device)
    return Report(*facts, **figures, cycles=cycles, interval=interval, tools=versions)


def timing(entry: Entry, core: Core, inputs: list[Any] | None = None) -> tuple[float, float]:
    """`Report.cycles` and `Report.interval`, for typical inputs or these, all checked."""
    design, sim = design_of(core), simulator_named(None)
    inputs = inputs or list(itertools.islice(entry.problem.typical(core, random.Random(0)), INPUTS))
    packets = [entry.feed.pack(core, instance) for instance in inputs]
    alone = simulation(design, sim).exchange(packets)
    # While a pipeline fills or drains, answers come at another pace: only the middle is timed.
    # It is a whole number of turns of the inputs, and of the packets that the core holds at once.
    margin, timed = 2 * core.in_flight, math.lcm(len(inputs), core.in_flight)
    order = [k % len(inputs) for k in range(margin + timed + core.in_flight)]
    stream = simulation(design, sim, overlap=True).exchange([packets[k] for k in order])
    for k, reply in zip([*range(len(inputs)), *order], alone + stream, strict=True):
        entry.problem.answer(core, inputs[k], reply)
    cycles = sum(reply.cycles for reply in alone) / len(inputs)
    return cycles, (stream[margin + timed - 1].last_out - stream[margin - 1].last_out) / timed


def routed(core: Core, device: Device | None, tools: Toolchain, count: int = 1) -> dict[str, Any]:
    """The figures of `count` separate instances of a core."""
    verilog, top = design_of(core).verilog, bare.behind_registers(core, TOP, count)
    versions = tools.versions(device.family if device else None)

    def build(folder: Path) -> None:
        if device:
            figures = bare.measure(tools, device, folder, verilog, top)
        else:
            figures = xilinx.measure(tools, folder, verilog, top)
        (folder / "figures.json").write_text(json.dumps(dataclasses.asdict(figures)))
        for large in ("top.json", "core.v", "report.json", "synthesis.log"):
            (folder / large).unlink(missing_ok=True)

    key = [verilog, top, repr(device), *versions, method_digest()]
    return json.loads((cache.cached("report", key, build) / "figures.json").read_text())


def method_digest() -> str:
    """Changes whenever the way in which the tools are run might."""
    return cache.digest(Path(module.__file__ or "").read_bytes() for module in (bare, flow, xilinx))
