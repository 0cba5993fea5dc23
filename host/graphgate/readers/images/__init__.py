"""Images: FITS, TIFF, Netpbm, NumPy's arrays, video, and whatever else Pillow opens."""

import os
import re
from dataclasses import replace
from pathlib import Path

from ...support.errors import InputError
from ...support.wording import counted, printable
from ..source import Source, load
from . import arrays, fits, netpbm, pillow, tiff, video
from .arrays import from_array
from .grey import (
    MAX_COLUMNS,
    MAX_FRAMES,
    MAX_PIXELS,
    MAX_ROWS,
    MAX_TOTAL_PIXELS,
    GreyImage,
    Tally,
    decoding,
)
from .pillow import from_pillow

#: Each has `MAGIC`, the start of its files, and `read`. Pillow gets what is left.
_FORMATS = (arrays, fits, tiff, netpbm, video)
_SUFFIX = re.compile(
    r"(?i)\.(a?png|jpe?g|jp2|j2k|gif|bmp|webp|avif|tiff?|btf|stk|p[bgpnf]m|npy|fits?|fts|fz|tga"
    r"|mp4|m4v|mov|mkv|webm|avi|y4m|mpe?g)(\.(gz|bz2|xz))?$"
)


def read(source: Source) -> list[GreyImage]:
    """Every frame of a file."""
    if not source.data:
        raise source.error(None, "the file is empty")
    reader = next((each for each in _FORMATS if re.match(each.MAGIC, source.data)), pillow)
    with decoding(source.name):
        found = reader.read(source)
    return [
        replace(image, file=source.name, frame=number, notes=[*source.notes, *image.notes])
        for number, image in enumerate(found)
    ]


def read_path(path: str | os.PathLike[str]) -> list[GreyImage]:
    """The frames of a file, or of the images in a folder, in which `2.png` is before `10.png`."""
    if path == "-" or not os.path.isdir(path):
        return read(load(path, None, False))
    name = printable(os.fspath(path))
    try:
        shown = [each for each in Path(path).iterdir() if not each.name.startswith(".")]
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    files = [each for each in shown if _SUFFIX.search(each.name) and each.is_file()]
    if not files:
        raise InputError(f"{name}: the folder has no file with an image's suffix")
    found, tally = [], Tally(name)
    for file in sorted(files, key=_in_counting_order):
        for image in read(load(file, None, False)):
            tally.add(*image.grey.shape[::-1])
            found.append(image)
    if others := sorted(printable(each.name) for each in set(shown) - set(files)):
        skipped = counted(len(others), "other entry", "other entries")
        found[0].notes.append(f"skipped {skipped} of {name}, such as {others[0]}")
    return found


def _in_counting_order(file: Path) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", file.name.casefold())
    return [int(part) if k % 2 else part for k, part in enumerate(parts)], file.name


__all__ = [
    "MAX_COLUMNS",
    "MAX_FRAMES",
    "MAX_PIXELS",
    "MAX_ROWS",
    "MAX_TOTAL_PIXELS",
    "decoding",
    "from_array",
    "from_pillow",
    "read",
    "read_path",
]
