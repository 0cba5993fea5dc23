"""A board's clock: its oscillator, halved or through the PLL."""

from dataclasses import dataclass
from typing import Any

from amaranth import ClockDomain, Module, ResetInserter, Signal
from amaranth.lib import cdc, io

from . import plls
from .boards import Board
from .errors import UnusableBoard
from .plls import MHZ


@dataclass(frozen=True)
class Clock:
    hz: int
    halvings: int = 0
    setting: plls.Setting | None = None


def _oscillator_hz(board: Board) -> int:
    platform = board.platform()
    resource = platform.resources.get((platform.default_clk, 0))
    if resource is None or resource.clock is None:
        raise UnusableBoard(
            f"{board.name} needs a default_clk that is a pin with a Clock: an FPGA's own "
            "oscillator is not exact enough for a UART"
        )
    return round(resource.clock.frequency)


def plain_clock(board: Board) -> Clock:
    """The oscillator, halved until it is within what most cores reach."""
    hz = _oscillator_hz(board)
    halvings = ((hz - 1) // board.device.family.fastest_clock_hz).bit_length()
    return Clock(hz >> halvings, halvings)


def pll_clock(board: Board, mhz: float) -> Clock:
    """The PLL's fastest rate up to `mhz`."""
    pll, source = board.device.pll, _oscillator_hz(board)
    if pll is None:
        raise UnusableBoard(f"graphgate knows no PLL of the {board.device.name}; leave out --mhz")
    if setting := plls.best(pll, source, round(mhz * MHZ)):
        return Clock(round(setting.hz), setting=setting)
    slowest = min((each.hz for each in pll.settings(source)), default=None)
    makes = f"nothing below {float(slowest) / MHZ:g} MHz" if slowest else "nothing"
    raise UnusableBoard(
        f"from {source / MHZ:g} MHz, the PLL of the {board.name} makes {makes}, and so not "
        f"{mhz:g} MHz; without --mhz, the clock is {plain_clock(board).hz / MHZ:g} MHz"
    )


def drive(m: Module, board: Board, clock: Clock, port: Any) -> Signal | None:
    """Makes the domain `sync` from the oscillator's `port`. With a PLL, gives its lock."""
    m.domains.sync = sync = ClockDomain(reset_less=True)
    if clock.setting and board.pll_on_pad:
        source = port.io
    else:
        m.submodules.oscillator = buffer = io.Buffer("i", port)
        source = buffer.i
    if clock.setting:
        assert board.device.pll
        locked = Signal()
        m.submodules.pll = board.device.pll.primitive(clock.setting, source, sync.clk, locked)
        return locked
    if clock.halvings:
        m.domains.oscillator = oscillator = ClockDomain(reset_less=True, local=True)
        divider = Signal(clock.halvings)
        m.d.comb += oscillator.clk.eq(source)
        m.d.oscillator += divider.eq(divider + 1)
        source = divider[-1]
    m.d.comb += sync.clk.eq(source)
    return None


def held_until(m: Module, locked: Signal, design: Any) -> Any:
    """`design`, in reset whenever `locked` is low, which may change at any time."""
    settled = Signal()
    m.submodules.lock = cdc.FFSynchronizer(locked, settled)
    return ResetInserter(~settled)(design)
