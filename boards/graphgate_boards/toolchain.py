"""Finding and running Yosys, nextpnr and the bitstream packers."""

import os
import shutil
import subprocess
import sysconfig
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from graphgate_rtl.export.wasm import known_cause

from .devices import Family
from .errors import BoardError

INSTALL_HINT = "install the FPGA tools with: pip install 'graphgate[fpga]'"

Step = Callable[[str], AbstractContextManager[object]]


@dataclass(frozen=True)
class Toolchain:
    """The YoWASP wheels, or with `native` the programs on PATH. `step` announces long work."""

    native: bool = False
    step: Step = nullcontext

    def path(self, tool: str) -> str:
        if self.native:
            name = os.environ.get(tool.upper().replace("-", "_"), tool)
            short = name.removesuffix("-gowin")  # a build for every Himbaechel architecture
            if found := shutil.which(name) or shutil.which(short):
                return os.path.abspath(found)
            raise BoardError(f"{name} is not on PATH; install it, or leave out --native-tools")
        name = tool if tool == "gowin_pack" else f"yowasp-{tool}"
        if found := shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name):
            return found
        raise BoardError(f"{name} is not installed; {INSTALL_HINT}")

    def versions(self, family: Family | None) -> list[str]:
        """Of the tools that decide a design's area and speed. With no family, nothing is placed."""
        return [self._version(tool) for tool in ("yosys", *([family.placer] if family else []))]

    def _version(self, tool: str) -> str:
        path = self.path(tool)
        if not self.native:
            try:
                return f"yowasp-{tool} {metadata.version(f'yowasp-{tool}')}"
            except metadata.PackageNotFoundError:
                pass
        return _run([path, "-V"], Path.cwd()).stdout.strip().splitlines()[-1]

    def attempt(
        self, command: Sequence[str], folder: Path, hopeless: str | None = None
    ) -> subprocess.CompletedProcess[str]:
        """Run a tool in `folder`. Give it relative paths: YoWASP tools have their own /tmp.

        It is stopped, and so fails, if it prints a line that starts with `hopeless`.
        """
        path = self.path(command[0])
        if Path(path).name.startswith("yowasp-"):
            with self.step(f"preparing {command[0]}, which takes up to 2 minutes the first time"):
                _prepare(path)
        return _run([path, *command[1:]], folder, hopeless)

    def run(self, command: Sequence[str], folder: Path) -> str:
        done = self.attempt(command, folder)
        if done.returncode:
            raise failure(command[0], done)
        return done.stdout


def failure(tool: str, done: subprocess.CompletedProcess[str]) -> BoardError:
    if cause := known_cause(done.stdout):
        return BoardError(f"{tool} failed: {cause}")
    tail = "\n".join(done.stdout.strip().splitlines()[-8:])
    return BoardError(f"{tool} failed with status {done.returncode}:\n{tail}")


@cache
def _prepare(path: str) -> None:
    """A YoWASP tool compiles itself into a cache that two processes must not write at once."""
    folder = Path(os.environ.get("YOWASP_CACHE_DIR") or user_cache_path("YoWASP"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / f"{Path(path).name}.lock"):
            _run([path, "-h"], folder)
    except OSError as error:
        raise BoardError(
            f"cannot write to {folder}: {error.strerror}; set YOWASP_CACHE_DIR to a folder that "
            "you can write to"
        ) from None


def _run(
    command: list[str], folder: Path, hopeless: str | None = None
) -> subprocess.CompletedProcess[str]:
    try:
        process = subprocess.Popen(
            command,
            cwd=folder,
            text=True,
            errors="replace",
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
    except OSError as error:
        raise BoardError(f"cannot run {command[0]}: {error.strerror}") from None
    lines = []
    with process:
        try:
            for line in process.stdout or ():
                lines.append(line)
                if hopeless and line.startswith(hopeless):
                    break
            else:
                process.wait()
        finally:
            process.kill()
    return subprocess.CompletedProcess(command, process.returncode, "".join(lines))
