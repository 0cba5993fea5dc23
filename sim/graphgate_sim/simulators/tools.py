"""Running the programs that build a simulation."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..errors import SimulationError


def tail(text: str, lines: int = 15) -> str:
    return "\n".join(text.strip().splitlines()[-lines:])


def run_tool(
    command: Sequence[str | Path], folder: Path, env: dict[str, str] | None = None, feed: str = ""
) -> str:
    """Run a program to its end and return all that it printed."""
    name = Path(command[0]).name
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=env,
            input=feed,
            text=True,
            errors="replace",
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            check=False,
        )
    except OSError as error:
        raise SimulationError(f"cannot run {name}: {error.strerror}") from None
    if done.returncode:
        raise SimulationError(f"{name} failed with status {done.returncode}:\n{tail(done.stdout)}")
    return done.stdout


@contextmanager
def scratch_folder(waves: Path | None) -> Iterator[Path]:
    """For a simulation to run in. Its `dump.vcd` becomes `waves`, however the simulation ends."""
    with tempfile.TemporaryDirectory(prefix="graphgate-") as name:
        dump = Path(name, "dump.vcd")
        try:
            yield dump.parent
        finally:
            if waves and dump.exists():
                shutil.move(dump, waves)
