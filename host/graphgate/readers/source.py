"""Getting a file's bytes and text: standard input, encodings and line ends."""

import codecs
import os
import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any

from ..support.errors import InputError
from ..support.wording import printable
from .archives import unpacked

MAX_BYTES = 256 << 20
MAX_VERTICES = 10_000_000
BLOCK = 1 << 16

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"7z\xbc\xaf": "a 7z archive; unpack it",
    b"Rar!\x1a": "a RAR archive; unpack it",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it",
    b"PAR1\x15": "a Parquet table; save it as CSV",
    b"MATLAB 5.0": "a MATLAB file; save the matrix as Matrix Market or CSV",
    b"MATLAB 7.3": "a MATLAB file; save the matrix as Matrix Market or CSV",
    b"\x80\x04\x95": "a Python pickle, which is never opened; save the graph as GraphML",
    b"\x80\x05\x95": "a Python pickle, which is never opened; save the graph as GraphML",
}
#: Normalising takes quadratic time in a run of accents, so a longer run is cut into pieces.
_RUN = 512


@dataclass
class Source:
    """One file's content, and the choices that the user made about reading it."""

    name: str
    data: bytes
    encoding: str | None = None
    zero_is_edge: bool = False
    notes: list[str] = field(default_factory=list)
    #: `--columns`, `--weight` and `--labels`. A reader that obeys one adds its name to `obeyed`.
    columns: tuple[str, ...] = ()
    weight: str | None = None
    labels: bool = False
    obeyed: set[str] = field(default_factory=set)

    def choose(
        self, columns: str | Sequence[str | int] | None, weight: str | int | None, labels: bool
    ) -> None:
        self.weight, self.labels = None if weight is None else str(weight), bool(labels)
        if columns is None:
            return
        given = columns.split(",") if isinstance(columns, str) else columns
        names = [str(name).strip() for name in given] if isinstance(given, Sequence) else []
        if len(names) not in (2, 3) or not all(names):
            raise InputError(f"--columns takes SOURCE,TARGET[,WEIGHT], not {columns!r}")
        if names[2:] and self.weight not in (None, names[2]):
            raise InputError("--columns and --weight name different weights")
        self.columns, self.weight = tuple(names[:2]), names[2] if names[2:] else self.weight

    def check_choices(self, found: list[Any]) -> None:
        """No flag is ignored in silence."""
        if self.columns and "columns" not in self.obeyed:
            raise self.error(None, "--columns is for tables of edges, and this is not one")
        if self.weight is not None and "weight" not in self.obeyed:
            raise self.error(None, "there are no columns or edge attributes for --weight to name")
        if self.labels and "labels" not in self.obeyed:
            for each in found:
                getattr(each, "notes", []).append("there are no labels, so --labels did nothing")

    @property
    def suffix(self) -> str:
        return PurePath(re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower())).suffix

    def error(self, line: int | None, message: str) -> InputError:
        place = f"{self.name}, line {line}" if line else self.name
        return InputError(f"{place}: {message}")

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    @property
    def last_line(self) -> int:
        return self.line_at(len(self.text.rstrip()))

    @cached_property
    def text(self) -> str:
        """The decoded content, with `\\n` for every line end."""
        for magic, what in _NOT_TEXT.items():
            if self.data.startswith(magic):
                raise self.error(None, f"this is {what}")
        text = self._decode().replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        text = text.rstrip("\x1a\0")
        if "\0" in text:
            raise self.error(None, "this is not a text file, nor a binary format that is supported")
        if not text.isascii():
            text = re.sub("[\ufeff\u200b]", "", text)
            long_run = re.search(rf"(?<![^\0-\x7f])[^\0-\x7f]{{{_RUN}}}", text)
            pieces = re.findall(rf"(?s).{{1,{_RUN}}}", text) if long_run else [text]
            text = "".join(unicodedata.normalize("NFC", piece) for piece in pieces)
        return text

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines, without the last line end, each with its first line's number."""
        text, start, number = self.text, 0, 1
        while start < len(text):
            end = text.find("\n", start + BLOCK)
            end = len(text) - text.endswith("\n") if end < 0 else end
            yield number, text[start:end]
            start, number = end + 1, number + text.count("\n", start, end) + 1

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, without holding them all."""
        for number, block in self.blocks():
            yield from enumerate(block.split("\n"), number)

    def _decode(self) -> str:
        encoding = self.encoding or self._marked_encoding()
        try:
            return self.data.decode(encoding or "utf-8")
        except LookupError:
            raise self.error(None, f"unknown encoding {encoding!r}") from None
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        # Western text has no whole words of accented letters; Cyrillic or Greek read as it would.
        western = not re.search(rb"[\xc0-\xff]{4}", self.data)
        if encoding is None and western and self.data.decode("utf-8", "ignore").isascii():
            try:
                text = self.data.decode("cp1252")
            except UnicodeError:
                pass
            else:
                self.notes.append("the file is not UTF-8; read as Windows-1252 (see --encoding)")
                return text
        raise self.error(line, f"this is not {encoding or 'UTF-8'} text; name it with --encoding")

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        head = self.data[:400]
        for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
            if head[high::2].count(0) > len(head) // 4 > head[low::2].count(0) * 4:
                return encoding
        declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", head)
        if declared and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode()
        return None


def load(path: str | os.PathLike[str], encoding: str | None, zero_is_edge: bool) -> Source:
    name = "standard input" if path == "-" else printable(os.fspath(path))
    too_large = f"{name}: larger than the limit of {MAX_BYTES >> 20} MiB"
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with open(path, "rb") as file:
                if os.fstat(file.fileno()).st_size > MAX_BYTES:
                    raise InputError(too_large)
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(too_large)
    notes: list[str] = []
    name, data = unpacked(name, data, MAX_BYTES, notes)
    return Source(name, data, encoding, zero_is_edge, notes)
