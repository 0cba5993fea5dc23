"""Running the programs that build a simulation."""

import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..disks import is_full, refuse_if_full
from ..errors import SimulationError

# Verilator's simulations hang when they cannot write their waves, so the disk is watched.
_WATCH_SECONDS = 2


def tail(text: str, lines: int = 15) -> str:
    return "\n".join(text.strip().splitlines()[-lines:])


def run_tool(
    command: Sequence[str | Path], folder: Path, env: dict[str, str] | None = None, feed: str = ""
) -> str:
    """Run a program to its end and return all that it printed."""
    name = Path(command[0]).name
    try:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=env,
            text=True,
            errors="replace",
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
    except OSError as error:
        raise SimulationError(f"cannot run {name}: {error.strerror}") from None
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_WATCH_SECONDS):
            if is_full(folder):
                process.kill()

    with process:
        threading.Thread(target=watch, daemon=True).start()
        try:
            said, _ = process.communicate(feed)
        finally:
            done.set()
            process.kill()
    if process.returncode:
        raise SimulationError(f"{name} failed with status {process.returncode}:\n{tail(said)}")
    return said


@contextmanager
def scratch_folder(waves: Path | None) -> Iterator[Path]:
    """For a simulation to run in. Its `dump.vcd` becomes `waves`, if the disk held all of it."""
    with ExitStack() as stack:
        try:
            dump = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="graphgate-")))
            dump /= "dump.vcd"
            yield dump.parent
        except Exception as error:
            refuse_if_full(Path(tempfile.gettempdir()), error, "TMPDIR")
            if isinstance(error, SimulationError):
                _deliver(dump, waves)
            raise
        # A program may end well, and not have noticed that its last words were lost.
        refuse_if_full(Path(tempfile.gettempdir()), None, "TMPDIR")
        _deliver(dump, waves)


def _deliver(dump: Path, waves: Path | None) -> None:
    if not (waves and dump.exists()):
        return
    try:
        shutil.move(dump, waves)
    except OSError as error:
        with suppress(OSError):
            waves.write_bytes(b"")
        raise SimulationError(
            f"cannot write the waves in {waves.parent}: {error.strerror}"
        ) from None
