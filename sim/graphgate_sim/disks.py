"""Naming a full disk. Tools fail on one in many ways, and some only hang."""

import errno
import os
import tempfile
from pathlib import Path

from .errors import SimulationError

_FULL = (errno.ENOSPC, errno.EDQUOT)
_PROBE_BYTES = 1 << 16


class DiskFull(SimulationError):
    """Its text names the folder."""


def is_full(folder: Path) -> bool:
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            return probe.write(bytes(_PROBE_BYTES)) < _PROBE_BYTES
    except OSError as error:
        return error.errno in _FULL


def refuse_if_full(folder: Path, failure: Exception | None, variable: str) -> None:
    """Raise `DiskFull` if that explains `failure`. `variable` is what chooses the folder.

    A tool may have removed its half-written file, so its own word counts too.
    """
    is_said = any(os.strerror(number) in str(failure) for number in _FULL)
    if not isinstance(failure, DiskFull) and (is_said or is_full(folder)):
        raise DiskFull(
            f"the disk of {folder} is full; free some of it, or set {variable} to another folder"
        ) from None
