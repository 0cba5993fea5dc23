"""A board from any Amaranth platform: one of amaranth-boards, or a class in a user's file."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
import runpy
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from amaranth.build import Platform
from amaranth.vendor import GowinPlatform, LatticePlatform, SiliconBluePlatform

from .boards import BOARDS, Board, Packaged
from .devices import ECP5, GOWIN, ICE40, Device
from .errors import UnusableBoard
from .plls import Ecp5Pll, Ice40Pll, gowin_pll
from .programmers import PlatformProgrammer

_FILE = re.compile(r"(.+\.py)(?::(\w+))?", re.DOTALL)
_PACKAGED = re.compile(r"(?:amaranth_boards\.)?(\w+)(?:[.:](\w+))?")
_ECP5_PACKAGES = {"BG": "CABGA", "MG": "CSFBGA", "TG": "TQFP"}


def is_file(name: str) -> bool:
    """Whether `find_board` would run a user's file for this name."""
    return bool(_FILE.fullmatch(name))


def packaged_modules() -> list[str]:
    """Those of amaranth-boards, if it is installed."""
    try:
        package = importlib.import_module("amaranth_boards")
    except ModuleNotFoundError:
        return []
    return [each.name for each in pkgutil.iter_modules(package.__path__) if not each.ispkg]


def find_board(name: str) -> Board | None:
    """One of `BOARDS`, `MODULE[.CLASS]` of amaranth-boards, or `FILE.py[:CLASS]`."""
    if name in BOARDS:
        return BOARDS[name]
    if file := _FILE.fullmatch(name):
        kind = _chosen(_run(file[1]), "graphgate_platform", file[2], file[1], ":")
        return _board(f"{Path(file[1]).name}:{kind.__name__}", kind)
    packaged = _PACKAGED.fullmatch(name.replace("-", "_"))
    if not packaged or packaged[1] not in packaged_modules():
        return None
    module = importlib.import_module(f"amaranth_boards.{packaged[1]}")
    kind = _chosen(vars(module), module.__name__, packaged[2], packaged[1], ".")
    make = Packaged(f"{packaged[1]}.{kind.__name__}")
    known = (board for board in BOARDS.values() if board.platform == make)
    return next(known, None) or _board(make.path, make)


def _run(path: str) -> Mapping[str, Any]:
    try:
        return runpy.run_path(path, run_name="graphgate_platform")
    except OSError as error:
        raise UnusableBoard(f"cannot read {error.filename or path}: {error.strerror}") from None
    except (Exception, SystemExit) as error:
        raise UnusableBoard(f"{path} raised {type(error).__name__}: {error}") from None


def _chosen(
    names: Mapping[str, Any], module: str, wanted: str | None, where: str, joiner: str
) -> type:
    """The platform class called `wanted`, or else the only one that `module` defines."""
    kinds = {n: k for n, k in names.items() if inspect.isclass(k) and issubclass(k, Platform)}
    own = [n for n, kind in kinds.items() if kind.__module__ == module and not n.startswith("_")]
    if wanted in kinds or (wanted is None and len(own) == 1):
        return kinds[wanted or own[0]]
    if not own:
        raise UnusableBoard(f"{where} defines no Amaranth platform class")
    raise UnusableBoard(f"name one of {', '.join(where + joiner + name for name in own)}")


def _board(name: str, make: Callable[[], Any]) -> Board:
    try:
        platform = make()
    except Exception as error:
        raise UnusableBoard(f"cannot make {name}: {type(error).__name__}: {error}") from None
    own = {"name": name, "platform": make, "device": _device(name, platform)}
    programmer = PlatformProgrammer(make)
    for known in BOARDS.values():
        relative: Any = type(known.platform())
        # The same pins make it the same board, perhaps with another FPGA.
        if isinstance(platform, next(k for k in relative.__mro__ if "resources" in vars(k))):
            loads_alike = type(platform).toolchain_program is relative.toolchain_program
            chosen = known.programmer if loads_alike else programmer
            return dataclasses.replace(known, programmer=chosen, **own)  # type: ignore[arg-type]
    return Board(programmer=programmer, **own)  # type: ignore[arg-type]


def _device(name: str, platform: Any) -> Device:
    if isinstance(platform, SiliconBluePlatform):
        size = re.sub("^iCE40", "", platform.device).replace("iCE5LP", "u").lower()
        arguments: tuple[str, ...] = (f"--{size}", "--package", platform.package.lower())
        return Device(platform.device, ICE40, arguments, None if size == "lp384" else Ice40Pll())
    if isinstance(platform, LatticePlatform) and (
        part := re.fullmatch(r"LFE5U(M|M5G)?-(\d+)F", platform.device)
    ):
        size = f"u{part[1].lower()}-" if part[1] else ""
        package = _ECP5_PACKAGES.get(platform.package[:2], "") + platform.package[2:]
        arguments = (f"--{size}{part[2]}k", "--package", package, "--speed", str(platform.speed))
        return Device(platform.device, ECP5, arguments, Ecp5Pll())
    if isinstance(platform, GowinPlatform):
        # An R has a memory die beside the same FPGA, and the C of a GW1NS only enables its CPU.
        die = re.sub(r"NSE?-(\d)C$", r"NS-\1", platform.family.replace("R-", "-"))
        grade = re.match(r"C(\d)", platform.speed)
        family = dataclasses.replace(
            GOWIN,
            synth=f"{GOWIN.synth} -family {die[:4].lower()}",
            packer=tuple(die if word == "GW1N-9C" else word for word in GOWIN.packer),
        )
        arguments = ("--device", platform.part, "--vopt", f"family={die}")
        return Device(platform.part, family, arguments, grade and gowin_pll(die, int(grade[1])))
    raise UnusableBoard(
        f"{name} has no iCE40, ECP5 or Gowin FPGA, which are those that graphgate builds for; "
        "use 'graphgate generate' and the vendor's tools"
    )
