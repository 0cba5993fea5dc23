"""A cache of build folders, addressed by content, which many processes may use at once.

A process *holds* the folders that it was given last, by a shared lock on their list of contents.
When the cache is too large, the folders that were used longest ago and that nobody holds go.
"""

import functools
import hashlib
import os
import re
import shutil
import sys
import time
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TextIO

from filelock import FileLock
from platformdirs import user_cache_path

from .disks import refuse_if_full
from .errors import SimulationError

DEFAULT_LIMIT = "5G"
_UNITS = {"": 1, "K": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}
_CONTENTS, _CHECKSUM = "contents", "checksum"
_NAME = "[0-9a-f]" * 32
# Builds whose names begin alike share a lock, so that lock files cannot pile up.
_LOCK_DIGITS = 3
# Far more than one command needs at a time.
_MOST_HELD = 32
# An earlier release may be building under a lock of another name.
_ABANDONED_SECONDS = 24 * 3600

_held: deque[TextIO] = deque()


class Build(NamedTuple):
    used: float
    size: int
    folder: Path


def root() -> Path:
    """The cache's folder. Deleting it, or anything in it, costs only time."""
    return Path(os.environ.get("GRAPHGATE_CACHE") or user_cache_path("graphgate")).absolute()


def limit() -> int:
    """The bytes that the cache may take."""
    text = os.environ.get("GRAPHGATE_CACHE_LIMIT") or DEFAULT_LIMIT
    if not (size := re.fullmatch(r"(\d{1,15}(?:\.\d+)?) ?([KMGT]?)B?", text.strip().upper())):
        raise SimulationError(f"GRAPHGATE_CACHE_LIMIT must be like 500M or 10G, not {text!r}")
    return round(float(size[1]) * _UNITS[size[2]])


def digest(parts: Iterable[str | bytes]) -> str:
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return total.hexdigest()[:32]


def find(kind: str, key: Iterable[str | bytes]) -> Path | None:
    """The folder for `key`, if it has been built."""
    folder = root() / kind / digest(key)
    return folder if _hold(folder) else None


def cached(kind: str, key: Iterable[str | bytes], build: Callable[[Path], None]) -> Path:
    """The folder that `build` fills for `key`, built at most once however many processes ask.

    The folder gets its final name only when it is whole, so an interrupted build is never used.
    """
    folder, most = root() / kind / digest(key), limit()
    if _hold(folder):
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        lock = _lock_of(folder)
        lock.acquire()
    except OSError as error:
        raise SimulationError(
            f"cannot write to the build cache {root()}: {error.strerror}; "
            "set GRAPHGATE_CACHE to a folder that you can write to"
        ) from None
    try:
        if not _hold(folder):
            _build(folder, build)
            _hold(folder)
    finally:
        lock.release()
    _trim(most)
    return folder


def builds() -> Iterator[Build]:
    for contents in root().glob(f"*/{_NAME}/{_CONTENTS}"):
        with suppress(OSError, ValueError):  # another process may just have removed it
            size = sum(size for size, _ in _listed(contents.read_text()))
            yield Build(contents.stat().st_mtime, size, contents.parent)


def clear() -> int:
    """Remove all that no other process is using. Returns the bytes that were freed."""
    while _held:
        _held.pop().close()
    return _trim(-1)


def _lock_of(folder: Path) -> FileLock:
    """It is taken to build a folder, and to remove one."""
    return FileLock(folder.with_name(f"{folder.name[:_LOCK_DIGITS]}.lock"))


def _build(folder: Path, build: Callable[[Path], None]) -> None:
    for stale in (folder, *folder.parent.glob(f"{folder.name}.partial*")):
        shutil.rmtree(stale, ignore_errors=True)
    # A killed build's compiler may outlive it, so each attempt has a folder of its own.
    partial = folder.with_suffix(f".partial{os.getpid()}")
    partial.mkdir()
    try:
        build(partial)
        files = [file for file in partial.rglob("*") if file.is_file()]
        (partial / _CHECKSUM).write_text(_checksum(sorted(files)))
        lines = (f"{file.stat().st_size} {file.relative_to(partial)}\n" for file in files)
        (partial / _CONTENTS).write_text("".join(lines))
        partial.rename(folder)
    except Exception as error:
        refuse_if_full(root(), error, "GRAPHGATE_CACHE")
        raise
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _checksum(files: list[Path]) -> str:
    stats = ((file, file.stat()) for file in files)
    return " ".join(_crc(file, (s.st_ino, s.st_size, s.st_ctime_ns)) for file, s in stats)


@functools.lru_cache(maxsize=1024)
def _crc(file: Path, unchanged_while: tuple[int, ...]) -> str:
    crc = 0
    with file.open("rb") as opened:
        while block := opened.read(1 << 20):
            crc = zlib.crc32(block, crc)
    return f"{crc:08x}"


def _listed(contents: str) -> list[tuple[int, str]]:
    return [(int(size), name) for size, name in (n.split(" ", 1) for n in contents.splitlines())]


def _take(file: TextIO, *, alone: bool) -> None:
    """Windows needs no lock: it does not rename a folder in which a file is open."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB if alone else fcntl.LOCK_SH)


def _hold(folder: Path) -> bool:
    """Hold a folder, if it is whole: cleaners remove single files, and disks spoil them."""
    try:
        file = (folder / _CONTENTS).open()
    except OSError:
        return False
    with suppress(OSError):  # a cache that is read-only, or on a file system without locks, serves
        _take(file, alone=False)
        os.utime(file.name)
    with suppress(OSError, ValueError):
        listed = _listed(file.read())
        same = os.path.samestat(os.fstat(file.fileno()), os.stat(file.name))
        files = sorted(folder / name for _, name in listed)
        if same and _checksum(files) == (folder / _CHECKSUM).read_text():
            _held.append(file)
            if len(_held) > _MOST_HELD:
                _held.popleft().close()
            return True
    file.close()
    return False


def _trim(most: int) -> int:
    for remains in root().glob(f"*/{_NAME}.partial*"):  # of a build that was killed
        with suppress(OSError), _lock_of(remains).acquire(timeout=0):
            if time.time() - remains.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(remains)
    oldest_first = sorted(builds())
    total, freed = sum(build.size for build in oldest_first), 0
    for build in oldest_first:
        if total - freed <= most:
            break
        with suppress(OSError):
            _remove(build.folder)
            freed += build.size
    return freed


def _remove(folder: Path) -> None:
    """Raises `OSError` if the folder is in use."""
    doomed = folder.with_suffix(f".partial{os.getpid()}")
    with _lock_of(folder).acquire(timeout=0):
        with (folder / _CONTENTS).open("a") as file:
            _take(file, alone=True)
            if sys.platform == "win32":
                file.close()
            folder.rename(doomed)
        shutil.rmtree(doomed)
