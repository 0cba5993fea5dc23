"""The boards that graphgate knows by name. Pins and clocks come from amaranth-boards."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .bauds import BL702, FT231X, FT2232H, Bridge
from .devices import DEVICES, ECP5, Device
from .errors import BoardError
from .programmers import PlatformProgrammer, Programmer, open_fpga_loader
from .toolchain import INSTALL_HINT

SVF = "top.svf"


@dataclass(frozen=True)
class Board:
    name: str
    #: Makes its Amaranth platform, which needs a default clock.
    platform: Callable[[], Any]
    device: Device
    programmer: Programmer | PlatformProgrammer
    #: None where it is not known.
    bridge: Bridge | None = None
    #: The FPGA's receiving and sending pins, in place of the platform's resource `uart`.
    uart: tuple[str, ...] = ()
    #: Pins that get a weak pull-up, and are not driven.
    pulled_up: tuple[str, ...] = ()
    #: The I/O standard of the LEDs, where the platform's is wrong.
    led_standard: str | None = None
    #: The oscillator is on the pad of an iCE40's PLL, which takes another primitive.
    pll_on_pad: bool = False

    @property
    def products(self) -> tuple[str, ...]:
        """The bitstream; and on an ECP5 its SVF too, from which some platforms load it."""
        is_unknown = isinstance(self.programmer, PlatformProgrammer)
        return (self.device.family.bitstream, *[SVF] * (is_unknown and self.device.family is ECP5))


@dataclass(frozen=True)
class Packaged:
    """Makes the platform `module.Class` of amaranth-boards."""

    path: str

    def __call__(self) -> Any:
        module, name = self.path.split(".")
        try:
            return getattr(importlib.import_module(f"amaranth_boards.{module}"), name)()
        except ModuleNotFoundError:
            raise BoardError(f"amaranth-boards is not installed; {INSTALL_HINT}") from None


def _ulx3s(size: int) -> Board:
    # An unused pin is pulled down, and a low GPIO0 holds the board's ESP32 in its boot loader.
    # Up to v3.0, L2 is GPIO0 and F1 the ESP32's enable. From v3.1, F1 is GPIO0 and L2 is GPIO22,
    # which the ESP32 may drive. Pull-ups on both are right for either.
    return Board(
        f"ulx3s-{size}f",
        Packaged(f"ulx3s.ULX3S_{size}F_Platform"),
        DEVICES[f"ecp5-{size}k"],
        open_fpga_loader("ulx3s", bootloader_bytes=0x200000),
        FT231X,
        pulled_up=("L2", "F1"),
    )


BOARDS = {
    board.name: board
    for board in (
        Board(
            "icebreaker",
            Packaged("icebreaker.ICEBreakerPlatform"),
            DEVICES["ice40-up5k"],
            Programmer("iceprog", None, ()),
            FT2232H,
            pll_on_pad=True,
        ),
        Board(
            "ice40-hx8k",
            Packaged("ice40_hx8k_b_evn.ICE40HX8KBEVNPlatform"),
            DEVICES["ice40-hx8k"],
            Programmer("iceprog", ("-S",), (), "jumpers J6 and J7 must be set for SRAM or flash"),
            FT2232H,
        ),
        _ulx3s(12),
        _ulx3s(85),
        Board(
            "tang-nano-9k",
            Packaged("tang_nano_9k.TangNano9kPlatform"),
            DEVICES["gw1nr-9"],
            open_fpga_loader("tangnano9k"),
            BL702,
            led_standard="LVCMOS18",  # their bank has 1.8 V
        ),
    )
}
