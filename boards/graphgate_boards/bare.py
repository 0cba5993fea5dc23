"""Place and route of a core on its own."""

from contextlib import suppress
from pathlib import Path

from amaranth import Cat, ClockSignal, Instance, Module, Signal
from amaranth.back import rtlil

from graphgate_rtl.core import Core
from graphgate_rtl.export.verilog import axis_ports

from .devices import ECP5, GOWIN, Device
from .errors import BoardError
from .flow import Figures, cells_used, place_and_route, synthesize
from .toolchain import Toolchain

_AIM_MHZ = 100
_ROOMY = 0.75  # of each kind of cell
# Gowin's placer wants every port on a named pin.
_GOWIN_PINS = {"clk": 52, "rst": 4, "shift": 3, "serial_in": 18, "serial_out": 17}


def behind_registers(core: Core, module: str, count: int = 1) -> str:
    """A top with five pins around `count` of the Verilog `module`, in which every port matters.

    The inputs come from a shift register, a flip-flop a bit. The outputs are folded into another,
    a LUT and a flip-flop a bit.
    """
    m = Module()
    shift, serial_in, serial_out = Signal(), Signal(), Signal()
    ports = axis_ports(core)
    inputs = [
        {"rst": Signal(name="rst_in")}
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
            ("i", "clk", ClockSignal()),
            *(("i", name, signal) for name, signal in ins.items()),
            *(("o", name, signal) for name, signal in outs.items()),
        )
    return rtlil.convert(m, "top", ports=[shift, serial_in, serial_out], emit_src=False)


def measure(tools: Toolchain, device: Device, folder: Path, verilog: str, top: str) -> Figures:
    """The figures of a core's `verilog` inside `top`, which `behind_registers` gave."""
    (folder / "core.v").write_text(verilog)
    (folder / "top.il").write_text(top)
    arguments = []
    if device.family is GOWIN:
        places = (f'IO_LOC "{port}" {pin};\n' for port, pin in _GOWIN_PINS.items())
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
