"""The programs that load a bitstream into a board."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from amaranth import Module
from amaranth.build.run import LocalBuildProducts

from .errors import BoardError, UnusableBoard

_NO_BOOTLOADER = "--keep-bootloader goes with --persist, on a ULX3S"
_INSTALL = {
    "iceprog": "apt install fpga-icestorm, or brew install icestorm",
    "openFPGALoader": "apt install openfpgaloader, or brew install openfpgaloader",
}


@dataclass(frozen=True)
class Programmer:
    program: str
    #: The arguments before the bitstream. `to_sram` is None if the board is not wired for it.
    to_sram: tuple[str, ...] | None
    to_flash: tuple[str, ...]
    #: What to check if it fails.
    advice: str = "check the cable, and that you may use the USB device"
    #: Where the flash may hold a boot loader, its size; that starts the bitstream after it.
    bootloader_bytes: int = 0

    def load(self, bitstream: Path, *, persist: bool, keep_bootloader: bool = False) -> str:
        """Returns where the bitstream went: "SRAM" or "flash". Its talk goes to standard error."""
        if keep_bootloader and not (persist and self.bootloader_bytes):
            raise UnusableBoard(_NO_BOOTLOADER)
        path = shutil.which(self.program)
        if path is None:
            how = _INSTALL[self.program]
            raise BoardError(f"the programmer {self.program} is not on PATH; install it: {how}")
        to_sram = None if persist else self.to_sram
        arguments = self.to_flash if to_sram is None else to_sram
        if keep_bootloader:
            arguments += ("-o", f"{self.bootloader_bytes:#x}")
        try:
            status = subprocess.call([path, *arguments, bitstream.absolute()], stdout=2)
        except OSError as error:
            raise BoardError(f"cannot run {self.program}: {error.strerror}") from None
        if status:
            raise BoardError(f"{self.program} failed with status {status}; {self.advice}")
        return "flash" if to_sram is None else "SRAM"


def open_fpga_loader(board: str, bootloader_bytes: int = 0) -> Programmer:
    to_sram = ("-b", board)
    return Programmer(
        "openFPGALoader", to_sram, (*to_sram, "-f"), bootloader_bytes=bootloader_bytes
    )


@dataclass(frozen=True)
class PlatformProgrammer:
    """A platform's own `toolchain_program`, which alone knows where the bitstream goes."""

    platform: Callable[[], Any]
    bootloader_bytes = 0

    def load(self, bitstream: Path, *, persist: bool, keep_bootloader: bool = False) -> str:
        if keep_bootloader:
            raise UnusableBoard(_NO_BOOTLOADER)
        if persist:
            raise UnusableBoard("this board's platform chooses where to load; leave out --persist")
        try:
            with tempfile.TemporaryDirectory() as folder:
                # Its scripts, such as OpenOCD's, are written afresh: none comes from the build.
                self.platform().prepare(Module(), bitstream.stem).extract(folder)
                for file in filter(Path.exists, (bitstream, bitstream.with_suffix(".svf"))):
                    shutil.copy(file, folder)
                self.platform().toolchain_program(LocalBuildProducts(folder), bitstream.stem)
        except Exception as error:  # the platform may be a user's own code
            cause = f"{type(error).__name__}: {error}"
            if isinstance(error, FileNotFoundError) and error.filename:
                cause = f"it needs {error.filename}, which was not found"
            raise BoardError(
                f"the platform could not load the board: {cause}; "
                f"load {bitstream} with the board's own programmer"
            ) from None
        return "FPGA"
