"""Building a bitstream for a board, and loading it."""

import dataclasses
import json
import re
from importlib import metadata
from pathlib import Path
from typing import Any

from graphgate_boards import protocol
from graphgate_boards.boards import BOARDS, SVF, Board
from graphgate_boards.platforms import find_board, is_file, packaged_modules
from graphgate_boards.toolchain import Toolchain
from graphgate_sim.progress import step

from ..catalogue import find
from ..running.backends import tool_errors
from ..support.errors import InputError, nearest, unknown
from ..support.files import PathLike
from ..support.folders import Folder, sha256
from ..support.wording import printable
from .builder import Builder

MANIFEST = "manifest.json"
MANIFEST_FORMAT = "graphgate-build"
MANIFEST_VERSION = 1


@dataclasses.dataclass(frozen=True)
class Build:
    """What a manifest says of a bitstream. The figures include the link."""

    problem: str
    arch: str
    params: dict[str, Any]
    board: str
    baud: int
    bitstream: str
    luts: int
    ffs: int
    brams: int
    dsps: int
    clock_mhz: float
    fmax_mhz: float
    tools: list[str]


def build(
    problem: str,
    arch: str,
    directory: PathLike,
    *,
    board: str,
    baud: int = protocol.DEFAULT_BAUD,
    native_tools: bool = False,
    uart: str | None = None,
    mhz: float | str | None = None,
    **params: Any,
) -> Build:
    """Leave a bitstream and its manifest in `directory`; nothing, if it fails.

    `board` is a name, `MODULE[.CLASS]` of amaranth-boards, or `FILE.py[:CLASS]`. `uart` is
    "RX,TX", the FPGA's pins for the serial line, in place of the board's own. With `mhz`, the
    clock is the PLL's fastest up to that; with "max", the fastest that the design allows.
    """
    entry = find(problem, arch)
    problem, core = entry.problem.name, entry.build(params)
    target, tools = _on_pins(board_named(board), uart), Toolchain(native_tools, step)
    folder = Folder(Path(directory), MANIFEST, MANIFEST_FORMAT)
    kept = entry.files(core, "model")
    folder.check([*target.products, *kept])

    with tool_errors():
        versions = tools.versions(target.device.family)
        about = {"problem": problem, "arch": arch, "board": target.name}
        made = Builder(tools, target, core, about, baud).at(mhz)
    facts = (problem, arch, dict(core.params), target.name, baud, target.products[0])
    figures = dataclasses.asdict(made.figures)
    del figures["critical_path"]
    result = Build(*facts, **figures, clock_mhz=made.hz / 1e6, tools=versions)
    record = {
        "version": MANIFEST_VERSION,
        "generator": f"graphgate {metadata.version('graphgate')}",
        "protocol": protocol.VERSION,
        **dataclasses.asdict(result),
        "clock_hz": made.hz,
    }
    files = {name: (made.folder / name).read_bytes() for name in target.products}
    folder.write({**files, **kept}, record)
    return result


def board_named(name: str) -> Board:
    ours = " or ".join(repr(known) for known in BOARDS if known.startswith(f"{name}-"))
    try:
        with tool_errors():
            found = find_board(name)
    except InputError as refusal:
        raise InputError(f"did you mean {ours}? " * bool(ours) + str(refusal)) from None
    if found:
        return found
    error = unknown("board", name, BOARDS)
    close = nearest(name, packaged_modules())
    like = f", such as {close}" if close else ""
    raise InputError(f"{error}; a module of amaranth-boards{like}; or FILE.py")


def _on_pins(board: Board, uart: str | None) -> Board:
    if uart is None:
        return board
    if not re.fullmatch(r"[\w:]+,[\w:]+", uart, re.ASCII):
        raise InputError(f"--uart takes two pins, such as 4,2 or pmod_0:1,pmod_0:2, not {uart!r}")
    return dataclasses.replace(board, uart=tuple(uart.split(",")), bridge=None)


def read_build(directory: PathLike) -> Build:
    """The build in a folder, once its bitstream is found to be the one that was built."""
    path = Path(directory) / MANIFEST
    name = printable(str(path))
    try:
        record = json.loads(path.read_bytes())
        if record["format"] != MANIFEST_FORMAT:
            raise KeyError("format")
        if record["version"] != MANIFEST_VERSION:
            raise InputError(
                f"{name} has version {record['version']!r}, and this graphgate knows only "
                f"{MANIFEST_VERSION}; upgrade graphgate"
            )
        found = Build(**{field.name: record[field.name] for field in dataclasses.fields(Build)})
        if found.board not in BOARDS and "." not in found.board:
            raise unknown("board", found.board, BOARDS)
        for file in map(path.with_name, [found.bitstream, *[SVF] * (SVF in record["files"])]):
            if sha256(file.read_bytes()) != record["files"][file.name]:
                raise InputError(f"{printable(str(file))} is not the bitstream that was built")
    except InputError:
        raise
    except OSError as error:
        missing = printable(str(error.filename))
        raise InputError(f"cannot read {missing}: {error.strerror}; run graphgate build") from None
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{name} is damaged, or not the manifest of a graphgate build") from None
    return found


def flash(
    directory: PathLike,
    *,
    persist: bool = False,
    keep_bootloader: bool = False,
    board: str | None = None,
) -> str:
    """Load a build into its board. Returns where it went, "SRAM" or "flash".

    For a board that graphgate does not know by name, its platform chooses, and that is "FPGA".
    A platform in a file must be named again as `board`: a manifest never makes a file run.
    """
    found = read_build(directory)
    if board is None and is_file(found.board):
        raise InputError(f"name the board's file again, as in --board {printable(found.board)}")
    target = board_named(board or found.board)
    if target.name != found.board:
        raise InputError(f"the build is for {printable(found.board)}, not {target.name}")
    with tool_errors():
        file = Path(directory, found.bitstream)
        return target.programmer.load(file, persist=persist, keep_bootloader=keep_bootloader)
