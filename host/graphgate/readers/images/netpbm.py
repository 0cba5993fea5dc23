"""PGM and PPM, whose values Pillow would stretch to 8 or 16 bits. A file may hold several."""

import re

from ..source import Source
from .grey import GreyImage, Tally, from_channels

MAGIC = rb"P[2356][\s#]"
_GAP = rb"(?>\s|#[^\r\n]*+)++"
_HEADER = re.compile(rb"\s*+P([2356])" + 3 * (_GAP + rb"(\d{1,12})") + rb"(?:#[^\r\n]*+)?\s")
_BLANK = re.compile(rb"[\s\0]*+\Z")
_TEXT = re.compile(rb"(?>[\d\s]++|#[^\r\n]*+)*+")


def read(source: Source) -> list[GreyImage]:
    import numpy as np

    found: list[GreyImage] = []
    data, at, tally = source.data, 0, Tally(source.name)
    while not _BLANK.match(data, at):
        if not (header := _HEADER.match(data, at)):
            raise OSError(f"the header of image {len(found) + 1} cannot be read")
        kind, columns, rows, white = map(int, header.groups())
        tally.add(columns, rows)
        if not 0 < white < 1 << 16:
            raise OSError(f"its greatest value is {white}")
        count, at = rows * columns * (3 if kind in (3, 6) else 1), header.end()
        sample = np.dtype(">u2" if white > 255 else "u1")
        if kind > 3:
            size = count * sample.itemsize
            if len(data) < at + size:
                raise OSError(f"it has {len(data):,} bytes of {at + size:,}")
            values, at = np.frombuffer(data, sample, count, at), at + size
        else:
            text = _TEXT.match(data, at)
            assert text
            numbers = re.sub(rb"#[^\r\n]*+", b"", text[0]).strip()
            values, at = np.fromstring(numbers, float, sep=" "), text.end()
            if len(values) != count:
                raise OSError(f"it has {len(values):,} numbers, not {count:,}")
        if values.max() > white:
            raise OSError(f"a value is above the greatest that it declares, {white}")
        pixels = values.astype(sample).reshape(rows, columns, -1)
        found.append(from_channels(source.name, pixels, white=white))
    return found
