"""Getting a file's bytes and text: standard input, gzip, encodings and line ends."""

import codecs
import gzip
import io
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath

from ..support.errors import InputError
from ..support.wording import printable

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
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
}


@dataclass
class Source:
    """One file's content, and the choices that the user made about reading it."""

    name: str
    data: bytes
    encoding: str | None = None
    zero_is_edge: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def suffix(self) -> str:
        return PurePath(self.name.lower().removesuffix(".gz")).suffix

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
            text = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", text))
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
    if data.startswith(b"\x1f\x8b") and len(data) <= MAX_BYTES:
        too_large += " once unpacked"
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{name}: the gzip data is damaged or cut short: {error}") from None
    if len(data) > MAX_BYTES:
        raise InputError(too_large)
    return Source(name, data, encoding, zero_is_edge)
