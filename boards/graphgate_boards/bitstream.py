"""From a core to a board's bitstream."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from amaranth import Elaboratable, Module
from amaranth.build import Attrs, Pins, Resource, ResourceError, Subsignal
from amaranth.lib import io

from graphgate_rtl.core import Core

from .boards import SVF, Board
from .clocks import Clock, drive, held_until, plain_clock
from .errors import MissesTiming, UnusableBoard
from .flow import Figures, hold_violations, place_and_route, synthesize
from .gateware.top import BoardTop
from .toolchain import Toolchain

_PATIENCE_SECONDS = 0.05
#: Among the sources, the packer's command.
_PACKING = "packing.json"
# The options that name a packer's files and device, which are the flow's to give.
_OWN_OPTIONS = ("--input", "--bit", "--svf", "-d", "-o")


class _OnPins(Elaboratable):
    """The board top on a platform's clock, UART and LEDs."""

    def __init__(self, board: Board, clock: Clock, top: BoardTop) -> None:
        self.board, self.clock, self.top = board, clock, top

    def elaborate(self, platform: Any) -> Module:
        m, board, top = Module(), self.board, self.top

        def pin(direction: str, port: Any) -> Any:
            buffer = io.Buffer(direction, port)
            m.submodules += buffer
            return getattr(buffer, direction)

        locked = drive(m, board, self.clock, platform.request(platform.default_clk, dir="-"))
        m.submodules.top = top if locked is None else held_until(m, locked, top)
        uart = self._uart(platform)
        m.d.comb += [top.rx.eq(pin("i", uart.rx)), pin("o", uart.tx).eq(top.tx)]
        for number, light in enumerate((top.fault, top.alive, top.busy)):
            if resource := platform.resources.get(("led", number)):
                if board.led_standard:
                    platform.resources["led", number] = Resource(
                        "led", number, *resource.ios, Attrs(IO_TYPE=board.led_standard)
                    )
                try:
                    m.d.comb += pin("o", platform.request("led", number, dir="-")).eq(light)
                except ResourceError:
                    continue  # it shares its pin with the UART
        pulled = Attrs(IO_TYPE="LVCMOS33", PULLMODE="UP")
        for number, name in enumerate(board.pulled_up):
            platform.add_resources([Resource("pulled_up", number, Pins(name, dir="i"), pulled)])
            pin("i", platform.request("pulled_up", number, dir="-"))
        return m

    def _uart(self, platform: Any) -> Any:
        if self.board.uart:
            rx, tx = self.board.uart
            pins = Subsignal("rx", Pins(rx, dir="i")), Subsignal("tx", Pins(tx, dir="o"))
            standard = Attrs(**self.board.device.family.plain_pins)
            platform.add_resources([Resource("chosen_uart", 0, *pins, standard)])
            return platform.request("chosen_uart", dir="-")
        if ("uart", 0) not in platform.resources:
            raise UnusableBoard(
                f"{self.board.name} has no resource 'uart'; name two pins with --uart RX,TX"
            )
        return platform.request("uart", dir="-")


def clock_hz(board: Board) -> int:
    """Without a PLL."""
    return plain_clock(board).hz


def sources(
    board: Board, core: Core, about: Mapping[str, Any], divisor: float, clock: Clock | None = None
) -> dict[str, str]:
    """The design, its pin constraints and the packer's command, by file name."""
    clock, slots = clock or plain_clock(board), board.device.family.link_slots
    patience = round(_PATIENCE_SECONDS * clock.hz)
    top = BoardTop(core, about, clock_hz=clock.hz, divisor=divisor, patience=patience, slots=slots)
    try:
        plan = board.platform().prepare(_OnPins(board, clock, top), "top", emit_src=False)
    except (ResourceError, NameError) as error:  # the latter for a connector's pin
        raise UnusableBoard(f"cannot use the pins of {board.name}: {error}") from None
    wanted = (".il", ".pcf", ".lpf", ".cst")
    files = {name: text for name, text in plan.files.items() if name.endswith(wanted)}
    return files | {_PACKING: json.dumps(_packing(board, plan.files))}


def _packing(board: Board, planned: Mapping[str, str]) -> list[str]:
    """The family's command, with the options that the platform gives to the same packer."""
    tool, *ours = board.device.family.packer
    commands = json.loads(planned.get("build_top.json", "{}")).get("commands", [])
    words = (word for command in commands if command[0] == tool for word in command[1:])
    options = []
    for word in words:
        if word in _OWN_OPTIONS:
            next(words)
        elif not word.startswith("top.") and not (word.startswith("--") and word in ours):
            options.append(word)
    return [tool, *options, *["--svf", SVF] * (SVF in board.products), *ours]


def make(
    tools: Toolchain, board: Board, folder: Path, files: Mapping[str, str], hz: int | None = None
) -> Figures:
    """Build `sources`, for a clock of `hz`, in `folder`. It then holds the board's `products`."""
    family, mhz = board.device.family, (hz or clock_hz(board)) / 1e6
    for tool in ("yosys", family.placer, family.packer[0]):
        tools.path(tool)  # find out now, not after minutes of work
    for name, text in files.items():
        (folder / name).write_text(text)
    synthesize(tools, board.device, folder, ["top.il"])
    figures = place_and_route(tools, board.device, folder, mhz, family.board_arguments)
    if figures.fmax_mhz is not None and figures.fmax_mhz < mhz:
        raise MissesTiming(
            f"the design misses timing on the {board.name}: it reaches "
            f"{figures.fmax_mhz:.1f} MHz, and the clock is {mhz:g} MHz",
            figures.fmax_mhz,
        )
    if sinks := hold_violations(folder):
        raise MissesTiming(
            f"the design misses hold time on the {board.name}, at {', '.join(sinks)}"
        )
    with tools.step("packing the bitstream"):
        tools.run(json.loads(files[_PACKING]), folder)
    return figures
