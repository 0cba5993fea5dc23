"""From a core to a board's bitstream."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from amaranth import ClockDomain, ClockSignal, Elaboratable, Module, Signal
from amaranth.build import Attrs, Pins, Resource, ResourceError, Subsignal
from amaranth.lib import io

from graphgate_rtl.core import Core

from .boards import Board
from .errors import MissesTiming, UnusableBoard
from .flow import Figures, hold_violations, place_and_route, synthesize
from .gateware.top import BoardTop
from .toolchain import Toolchain

_PATIENCE_SECONDS = 0.05


class _OnPins(Elaboratable):
    """The board top on a platform's clock, UART and LEDs."""

    def __init__(self, board: Board, top: BoardTop) -> None:
        self.board, self.top = board, top

    def elaborate(self, platform: Any) -> Module:
        m, board = Module(), self.board
        m.submodules.top = top = self.top

        def pin(direction: str, port: Any) -> Any:
            buffer = io.Buffer(direction, port)
            m.submodules += buffer
            return getattr(buffer, direction)

        clock = pin("i", platform.request(platform.default_clk, dir="-"))
        if halvings := _halvings(board):
            m.domains.oscillator = oscillator = ClockDomain(reset_less=True, local=True)
            divider = Signal(halvings)
            m.d.comb += oscillator.clk.eq(clock)
            m.d.oscillator += divider.eq(divider + 1)
            clock = divider[-1]
        m.domains.sync = ClockDomain(reset_less=True)
        uart = self._uart(platform)
        m.d.comb += [
            ClockSignal().eq(clock),
            top.rx.eq(pin("i", uart.rx)),
            pin("o", uart.tx).eq(top.tx),
        ]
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


def _oscillator_hz(board: Board) -> int:
    platform = board.platform()
    resource = platform.resources.get((platform.default_clk, 0))
    if resource is None or resource.clock is None:
        raise UnusableBoard(
            f"{board.name} needs a default_clk that is a pin with a Clock: an FPGA's own "
            "oscillator is not exact enough for a UART"
        )
    return round(resource.clock.frequency)


def _halvings(board: Board) -> int:
    """How often the oscillator is halved, to come within what most cores reach."""
    return ((_oscillator_hz(board) - 1) // board.device.family.fastest_clock_hz).bit_length()


def clock_hz(board: Board) -> int:
    return _oscillator_hz(board) >> _halvings(board)


def sources(board: Board, core: Core, about: Mapping[str, Any], divisor: float) -> dict[str, str]:
    """The design and its pin constraints, by file name."""
    hz, slots = clock_hz(board), board.device.family.link_slots
    patience = round(_PATIENCE_SECONDS * hz)
    top = BoardTop(core, about, clock_hz=hz, divisor=divisor, patience=patience, slots=slots)
    try:
        plan = board.platform().prepare(_OnPins(board, top), "top", emit_src=False)
    except (ResourceError, NameError) as error:  # the latter for a connector's pin
        raise UnusableBoard(f"cannot use the pins of {board.name}: {error}") from None
    wanted = (".il", ".pcf", ".lpf", ".cst")
    return {name: text for name, text in plan.files.items() if name.endswith(wanted)}


def make(tools: Toolchain, board: Board, folder: Path, files: Mapping[str, str]) -> Figures:
    """Build `sources` in `folder`, which then holds the family's `bitstream`."""
    family, mhz = board.device.family, clock_hz(board) / 1e6
    for tool in ("yosys", family.placer, family.packer[0]):
        tools.path(tool)  # find out now, not after minutes of work
    for name, text in files.items():
        (folder / name).write_text(text)
    synthesize(tools, board.device, folder, ["top.il"])
    figures = place_and_route(tools, board.device, folder, mhz, family.board_arguments)
    if figures.fmax_mhz is not None and figures.fmax_mhz < mhz:
        raise MissesTiming(
            f"the design misses timing on the {board.name}: it reaches "
            f"{figures.fmax_mhz:.1f} MHz, and the clock is {mhz:g} MHz"
        )
    if sinks := hold_violations(folder):
        raise MissesTiming(
            f"the design misses hold time on the {board.name}, at {', '.join(sinks)}"
        )
    with tools.step("packing the bitstream"):
        tools.run([family.packer[0], *board.packer_arguments, *family.packer[1:]], folder)
    return figures
