"""Place and route of a core on its own."""

from contextlib import suppress
from pathlib import Path

from amaranth import Cat, ClockDomain, ClockSignal, Instance, Module, Signal
from amaranth.back import rtlil

from graphgate_rtl.core import Core
from graphgate_rtl.export.ports import PLAIN
from graphgate_rtl.export.verilog import axis_ports
from graphgate_rtl.export.wrapper import Wrapper

from .devices import ECP5, GOWIN, Device
from .errors import BoardError
from .flow import Figures, cells_used, place_and_route, synthesize
from .toolchain import Toolchain

_AIM_MHZ = 100
_ROOMY = 0.75  # of each kind of cell
# Gowin's placer wants every port on a named pin.
_GOWIN_PINS = {"clk": 52, "rst": 4, "shift": 3, "serial_in": 18, "serial_out": 17}
_GOWIN_SENSOR_PINS = {"pclk": 35, "sensor_in": 25}
_SENSOR_PORTS = ("pclk", "frame_valid", "line_valid", "pixels")


def behind_registers(core: Core | Wrapper, module: str, count: int = 1) -> str:
    """A top with five pins around `count` of the Verilog `module`, in which every port matters.

    The inputs come from a shift register, a flip-flop a bit. The outputs are folded into another,
    a LUT and a flip-flop a bit. A sensor's port has a third, on its own clock, and two more pins.
    """
    m = Module()
    shift, serial_in, serial_out = (Signal(name=n) for n in ("shift", "serial_in", "serial_out"))
    clocking, ports = (
        (PLAIN, axis_ports(core)) if isinstance(core, Core) else (core.clocking, core.ports)
    )
    sensor = {p.name: Signal(p.width, name=p.name) for p in ports if p.name in _SENSOR_PORTS}
    ports, pins = [p for p in ports if p.name not in sensor], [shift, serial_in, serial_out]
    if sensor:
        m.domains.sensor = domain = ClockDomain(reset_less=True)
        sensor_in, (pclk, *lines) = Signal(name="sensor_in"), sensor.values()
        m.d.comb += domain.clk.eq(pclk)
        m.d.sensor += Cat(lines).eq(Cat(sensor_in, *lines))
        pins += [pclk, sensor_in]
    inputs = [
        {clocking.reset: Signal(name="rst_in")}
        | {p.name: Signal(p.width, name=p.name) for p in ports if p.is_input}
        for _ in range(count)
    ]
    outputs = [
        {p.name: Signal(p.width, name=p.name) for p in ports if not p.is_input}
        for _ in range(count)
    ]
    given, taken = (Cat(Cat(*each.values()) for each in side) for side in (inputs, outputs))
    chain, folded = (Signal(len(bits), reset_less=True) for bits in (given, taken))
    with m.If(shift):
        m.d.sync += chain.eq(Cat(serial_in, chain))
    m.d.sync += folded.eq(folded.shift_left(1) ^ taken)
    m.d.comb += [given.eq(chain), serial_out.eq(folded[-1])]
    for number, (ins, outs) in enumerate(zip(inputs, outputs, strict=True)):
        m.submodules[f"core{number or ''}"] = Instance(
            module,
            ("i", clocking.clock, ClockSignal()),
            *(("i", name, signal) for name, signal in (ins | sensor).items()),
            *(("o", name, signal) for name, signal in outs.items()),
        )
    return rtlil.convert(m, "top", ports=pins, emit_src=False)


def measure(tools: Toolchain, device: Device, folder: Path, verilog: str, top: str) -> Figures:
    """The figures of a core's `verilog` inside `top`, which `behind_registers` gave."""
    (folder / "core.v").write_text(verilog)
    (folder / "top.il").write_text(top)
    arguments = []
    if device.family is GOWIN:
        pins = _GOWIN_PINS | (_GOWIN_SENSOR_PINS if "\\sensor_in" in top else {})
        places = (f'IO_LOC "{port}" {pin};\n' for port, pin in pins.items())
        (folder / "top.cst").write_text("".join(places))
        arguments = ["--vopt", "cst=top.cst"]
    synthesize(tools, device, folder, ["core.v", "top.il"])
    if device.family is ECP5 and _suits_the_static_placer(tools, device, folder):
        with suppress(BoardError):
            return place_and_route(tools, device, folder, _AIM_MHZ, ["--placer", "static"])
    return place_and_route(tools, device, folder, _AIM_MHZ, arguments)


def _suits_the_static_placer(tools: Toolchain, device: Device, folder: Path) -> bool:
    """That placer keeps block RAM's slow outputs near their registers, and the default one does
    not. It is no better on plain logic, and need not end on a crowded device."""
    if '"type": "DP16KD"' not in (folder / "top.json").read_text():
        return False
    command = [device.family.placer, *device.arguments, "--json", "top.json", "--pack-only"]
    use = cells_used(tools.attempt(command, folder).stdout)
    kinds = (cell for cells in device.family.cells.values() for cell in cells)
    return all(cell in use and use[cell][0] <= _ROOMY * use[cell][1] for cell in kinds)
