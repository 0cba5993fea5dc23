"""Unpacking in memory: gzip, bzip2, xz, and a zip or tar that holds one graph beside its notes."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from ..support.errors import InputError
from ..support.wording import printable

_LAYERS = 4
_STREAMS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error, lzma.LZMAError)
_LITTER = re.compile(r"(?:^|/)(?:__macosx/|\.[^/.]|thumbs\.db$|desktop\.ini$)")
_NOTES = re.compile(
    r"^(?:read_?me|licen[cs]e|copying|notes?|citation|changelog|about|info|description|meta|ent)"
    r"(?![a-z])|\.(?:md|rst|html?|pdf|bib|docx?|rtf|png|jpe?g|svg)$"
)
#: These may be a graph, but beside a file in a graph's own format they are its description.
_PLAIN = ("", ".txt")


def unpacked(name: str, data: bytes, limit: int, notes: list[str]) -> tuple[str, bytes]:
    """The name and the bytes of what is inside all the wrappers."""
    for _ in range(_LAYERS + 1):
        kind = next((kind for kind, (magic, _) in _STREAMS.items() if re.match(magic, data)), None)
        try:
            if kind:
                data = _STREAMS[kind][1](io.BytesIO(data)).read(limit + 1)
            elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                kind = "zip"
                name, data = _from_zip(name, data, limit, notes)
            elif data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
                kind = "tar"
                name, data = _from_tar(name, data, limit, notes)
            else:
                return name, data
        except InputError:
            raise
        except _DAMAGE as error:
            why = printable(str(error))
            raise InputError(f"{name}: the {kind} data is damaged or cut short: {why}") from None
        _check_size(name, len(data), limit)
    raise InputError(f"{name}: packed more than {_LAYERS} times over")


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{name}: larger than the limit of {limit >> 20} MiB once unpacked")


def _from_zip(name: str, data: bytes, limit: int, notes: list[str]) -> tuple[str, bytes]:
    import zipfile

    workbook = InputError(f"{name}: this is a workbook or a document; save it as CSV")
    if name.lower().endswith((".xlsx", ".ods")):
        raise workbook
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        files = {each.filename: each for each in archive.infolist() if each.filename[-1:] != "/"}
        if "[Content_Types].xml" in files or "mimetype" in files:
            raise workbook
        member = files[_pick(name, list(files), notes)]
        name = f"{name}/{printable(member.filename)}"
        _check_size(name, member.file_size, limit)
        if member.flag_bits & 1:
            raise InputError(f"{name}: this is encrypted; unpack it first")
        # `zipfile` unpacks the other methods without a bound.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name}: this is not packed with deflate; unpack it first")
        return name, archive.open(member).read(limit + 1)
    except zipfile.BadZipFile as error:
        raise ValueError(error) from None


def _from_tar(name: str, data: bytes, limit: int, notes: list[str]) -> tuple[str, bytes]:
    import tarfile

    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            files = {}
            for each in archive:
                if each.size < 0:
                    raise ValueError("a size is negative")
                if each.isfile():
                    files[each.name] = each
            member = files[_pick(name, list(files), notes)]
            name = f"{name}/{printable(member.name)}"
            _check_size(name, member.size, limit)
            file = archive.extractfile(member)
            return name, file.read() if file else b""
    except tarfile.TarError as error:
        raise ValueError(error) from None


def _pick(name: str, members: list[str], notes: list[str]) -> str:
    """The member that is the graph."""
    paths = {m: PurePosixPath(m.lower()) for m in members if not _LITTER.search(m.lower())}
    left = [member for member, path in paths.items() if not _NOTES.search(path.name)] or [*paths]
    special = [member for member in left if paths[member].suffix not in _PLAIN]
    if len(special) == 1 and paths[special[0]].suffix not in (".csv", ".tsv"):
        left = special
    # SuiteSparse keeps `x/x.mtx` beside `x/x_coord.mtx`.
    for main in [m for m in left if paths[m].name == f"{paths[m].parent.name}.mtx"][:1]:
        left = [m for m in left if not paths[m].name.startswith(f"{paths[main].stem}_")]
    if not left:
        raise InputError(f"{name}: the archive holds no files")
    if len(left) > 1:
        raise InputError(f"{name}: any of {_some(left)} may be the graph; unpack the one to read")
    if others := [member for member in paths if member != left[0]]:
        notes.append(f"read {_some(left)} from the archive, and not {_some(others)}")
    return left[0]


def _some(members: list[str]) -> str:
    more = f" and {len(members) - 5:,} more" * (len(members) > 5)
    return ", ".join(printable(member[-80:]) for member in members[:5]) + more
