"""Files of shots and of flips, in Stim's formats `01`, `b8` and `dets`."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...support.errors import InputError, unknown
from ...support.files import PathLike
from ...support.wording import counted, printable
from ..source import Source, load
from . import FORMATS, first_line, library

MOST_SHOTS = 2_000_000
_MOST_BITS = 1 << 31


def read_rows(
    path: PathLike, format: str | None, detectors: int, observables: int, *, of_flips: bool = False
) -> list[int]:
    """Each shot's detectors as the bits of a number; with `of_flips`, its observables."""
    stim, source = library("stim"), load(path, None, False)
    if format is not None and format not in FORMATS:
        raise unknown("format of shots", format, FORMATS)
    if (format := format or source.suffix[1:]) not in FORMATS:
        way = "" if of_flips else ", or give --format"
        raise source.error(None, f"its name must end in .01, .b8 or .dets{way}")
    width, noun = (observables, "observable") if of_flips else (detectors, "detector")
    if format == "b8":
        data, count = source.data, _count_b8(source, width, noun)
    else:
        text = source.text.strip()
        data, count = f"{text}\n".encode(), text.count("\n") + bool(text)
    if not count:
        raise source.error(None, "there are no shots")
    if count > (most := min(MOST_SHOTS, _MOST_BITS // detectors)):
        raise source.error(None, f"it has {count:,} shots, and the limit is {most:,}; split it")
    if format == "01":
        _check_01(source, width, noun)

    # Only `dets` says of each bit whether it is a detector or an observable, and may have both.
    sizes = (detectors, observables) if format == "dets" else (0, width) if of_flips else (width, 0)
    with tempfile.TemporaryDirectory() as folder:  # Stim reads only from a path
        (copy := Path(folder, "shots")).write_bytes(data)
        try:
            rows = stim.read_shot_data_file(
                path=str(copy),
                format=format,
                num_detectors=sizes[0],
                num_observables=sizes[1],
                separate_observables=True,
                bit_packed=True,
            )[of_flips]
        except (ValueError, IndexError, RuntimeError) as error:
            has = f"{counted(detectors, 'detector')} and {counted(observables, 'observable')}"
            raise source.error(None, f"{first_line(error)} The model has {has}") from None
    return numbers(rows)


def _count_b8(source: Source, width: int, noun: str) -> int:
    size, has = -(-width // 8), f"the model has {counted(width, noun)}"
    count, rest = divmod(len(source.data), size)
    if rest:
        raise source.error(
            None,
            f"{has}, which take {counted(size, 'byte')} per shot, and the last shot has only "
            f"{rest}: the file is cut, or is for another model",
        )
    if width % 8 and (np.frombuffer(source.data, np.uint8)[size - 1 :: size] >> width % 8).any():
        raise source.error(None, f"{has}, and a shot has bits past them: it is for another model")
    return count


def _check_01(source: Source, width: int, noun: str) -> None:
    wrong = re.search(rf"(?m)^(?![01]{{{width}}}$).*", source.text.rstrip())
    if wrong:
        line, stray = source.line_at(wrong.start()), re.search("[^01]", wrong[0])
        if stray:
            raise source.error(line, f"a shot is made of 0 and 1, and not of {stray[0]!r}")
        cause = "it is cut, or is" if len(wrong[0]) < width else "it is"
        raise source.error(
            line,
            f"the shot has {counted(len(wrong[0]), 'bit')} and the model {counted(width, noun)}: "
            f"{cause} for another model",
        )


def numbers(packed: Any) -> list[int]:
    """Rows of bytes, lowest first, as numbers."""
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def bit_rows(values: Sequence[int], width: int) -> Any:
    """Numbers as rows of bools, lowest bit first."""
    size = -(-width // 8)
    data = np.frombuffer(b"".join(value.to_bytes(size, "little") for value in values), np.uint8)
    return np.unpackbits(data.reshape(-1, size), axis=1, count=width, bitorder="little").view(bool)


def format_of_flips(path: PathLike) -> str:
    if (format := Path(path).suffix.lower()[1:]) not in FORMATS:
        raise InputError(f"{printable(str(path))}: its name must end in .01, .b8 or .dets")
    return format


def write_flips(path: Path, flips: Sequence[int], observables: int) -> None:
    rows, format = bit_rows(flips, observables), format_of_flips(path)
    library("stim").write_shot_data_file(
        data=rows, path=str(path), format=format, num_observables=observables
    )
