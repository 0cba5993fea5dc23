"""Running the programs that build a simulation."""

import subprocess
from collections.abc import Sequence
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
