"""An image as its reader gives it, and the limits and checks that all the readers share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ...support.errors import InputError
from ...support.wording import printable

MAX_COLUMNS, MAX_ROWS = 16_384, 65_535
#: The most pixels in one image, and in all the frames of a file or an array.
MAX_PIXELS, MAX_TOTAL_PIXELS = 1 << 26, 1 << 28
MAX_FRAMES = 100_000


@dataclass(frozen=True)
class GreyImage:
    """NumPy arrays of rows. `opacity` runs from 0 to 1, and is None if all is opaque."""

    grey: Any
    opacity: Any = None
    notes: list[str] = field(default_factory=list)


@contextmanager
def decoding(name: str) -> Iterator[None]:
    """A decoder meets damage with an exception of any class; its warnings are not ours."""
    import PIL.Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except PIL.Image.DecompressionBombError:
        raise InputError(f"{name} has too many pixels; the limit is {MAX_PIXELS:,}") from None
    except PIL.UnidentifiedImageError:
        raise InputError(f"{name} is not an image that Pillow can open, or is damaged") from None
    except Exception as error:
        raise InputError(f"{name} is damaged or cut short: {printable(str(error))}") from None


def unless_opaque(opacity: Any) -> Any:
    return None if opacity is None or opacity.min() == 1 else opacity


def checked(name: str, array: Any) -> Any:
    import numpy as np

    if array.dtype.kind not in "biuf":
        raise InputError(f"{name}: pixels must be real numbers, not {array.dtype.name}")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise InputError(f"{name}: a pixel is infinite or not a number")
    if array.dtype == bool:
        return array.astype(np.uint8)
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def check_size(name: str, columns: int, rows: int, frames: int = 1, total: int = 0) -> None:
    if not columns * rows * frames:
        raise InputError(f"{name} has no pixels")
    limits = (
        (columns * rows, MAX_PIXELS, "pixels"),
        (columns, MAX_COLUMNS, "columns"),
        (rows, MAX_ROWS, "rows"),
        (frames, MAX_FRAMES, "frames"),
        (total, MAX_TOTAL_PIXELS, "pixels in all its frames"),
    )
    for count, limit, unit in limits:
        if count > limit:
            raise InputError(f"{name} has {count:,} {unit}; the limit is {limit:,}")
