"""Building a bitstream for a board, and loading it."""

import dataclasses
import difflib
import json
import re
from importlib import metadata
from pathlib import Path
from typing import Any

from graphgate_boards import bitstream, flow, protocol
from graphgate_boards.bauds import divisor_for
from graphgate_boards.boards import BOARDS, Board
from graphgate_boards.errors import DoesNotFit, MissesTiming
from graphgate_boards.platforms import find_board, is_file, packaged_modules
from graphgate_boards.toolchain import Toolchain
from graphgate_rtl.core import Core
from graphgate_sim import cache
from graphgate_sim.progress import step

from ..catalogue import find
from ..running.backends import tool_errors
from ..support.errors import InputError, ToolError, unknown
from ..support.files import PathLike
from ..support.folders import Folder, sha256
from ..support.wording import printable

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
    **params: Any,
) -> Build:
    """Leave a bitstream and its manifest in `directory`; nothing, if it fails.

    `board` is a name, `MODULE[.CLASS]` of amaranth-boards, or `FILE.py[:CLASS]`. `uart` is
    "RX,TX", the FPGA's pins for the serial line, in place of the board's own.
    """
    entry = find(problem, arch)
    problem, core = entry.problem.name, entry.build(params)
    target, tools = _on_pins(_board(board), uart), Toolchain(native_tools, step)
    board = target.name
    name = target.device.family.bitstream
    folder = Folder(Path(directory), MANIFEST, MANIFEST_FORMAT)
    kept = entry.files(core, "model")
    folder.check([name, *kept])

    with tool_errors():
        hz = bitstream.clock_hz(target)
        versions = tools.versions(target.device.family)
        about = {"problem": problem, "arch": arch, "board": board, "clock_hz": hz}
        with step("generating the design"):
            sources = bitstream.sources(target, core, about, _divisor(target, hz, baud))
        made = _made(tools, target, core, sources, versions)
    figures = json.loads((made / "figures.json").read_text())
    del figures["critical_path"]
    facts = (problem, arch, dict(core.params), board, baud, name)
    result = Build(*facts, **figures, clock_mhz=hz / 1e6, tools=versions)
    record = {
        "version": MANIFEST_VERSION,
        "generator": f"graphgate {metadata.version('graphgate')}",
        "protocol": protocol.VERSION,
        **dataclasses.asdict(result),
    }
    folder.write({name: (made / name).read_bytes(), **kept}, record)
    return result


def _board(name: str) -> Board:
    ours = " or ".join(repr(known) for known in BOARDS if known.startswith(f"{name}-"))
    try:
        with tool_errors():
            found = find_board(name)
    except InputError as refusal:
        raise InputError(f"did you mean {ours}? " * bool(ours) + str(refusal)) from None
    if found:
        return found
    error = unknown("board", name, BOARDS)
    close = difflib.get_close_matches(name, packaged_modules(), n=1)
    like = f", such as {close[0]}" if close else ""
    raise InputError(f"{error}; a module of amaranth-boards{like}; or FILE.py")


def _on_pins(board: Board, uart: str | None) -> Board:
    if uart is None:
        return board
    if not re.fullmatch(r"[\w:]+,[\w:]+", uart, re.ASCII):
        raise InputError(f"--uart takes two pins, such as 4,2 or pmod_0:1,pmod_0:2, not {uart!r}")
    return dataclasses.replace(board, uart=tuple(uart.split(",")), bridge=None)


def _divisor(board: Board, hz: int, baud: int) -> float:
    try:
        return divisor_for(hz, baud, board.bridge)
    except ValueError as error:
        raise InputError(str(error)) from None


def _made(
    tools: Toolchain, board: Board, core: Core, sources: dict[str, str], versions: list[str]
) -> Path:
    def make(folder: Path) -> None:
        figures = bitstream.make(tools, board, folder, sources)
        for file in folder.iterdir():
            if file.name not in (board.device.family.bitstream, "routing.log"):
                file.unlink()
        (folder / "figures.json").write_text(json.dumps(dataclasses.asdict(figures)))

    how = [repr(board.device), *board.packer_arguments, Path(flow.__file__).read_text()]
    try:
        return cache.cached("bitstream", [*sources.values(), *how, *versions], make)
    except DoesNotFit as error:
        raise ToolError(f"{error}; {_smaller(core, 1.15 * error.excess)}") from None
    except MissesTiming as error:
        raise ToolError(f"{error}; {_smaller(core, 2)}") from None


def _smaller(core: Core, factor: float) -> str:
    """Advice for a core that is `factor` times too large, if its cost grows with its size."""
    size = 1 << max(int(min(core.size / factor, core.size - 1)).bit_length() - 1, 0)
    ways = [f"--size {size}"] if size >= 2 and "model" not in core.params else []
    ways += [
        f"a smaller --{n}"
        for n in ("copies", "lanes", "edges", "width", "window")
        if (core.params.get(n) or 0) > 1
    ]
    return f"try {', or '.join([*ways, 'a larger board'])}"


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
        file = path.with_name(found.bitstream)
        if sha256(file.read_bytes()) != record["files"][found.bitstream]:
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
    target = _board(board or found.board)
    if target.name != found.board:
        raise InputError(f"the build is for {printable(found.board)}, not {target.name}")
    with tool_errors():
        file = Path(directory, found.bitstream)
        return target.programmer.load(file, persist=persist, keep_bootloader=keep_bootloader)
