"""An image as its reader gives it, and the limits and checks that all the readers share."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from ...support.errors import GraphgateError, InputError
from ...support.wording import printable

MAX_COLUMNS, MAX_ROWS = 16_384, 65_535
#: The most pixels in one image, and in all the frames of a file or an array.
MAX_PIXELS, MAX_TOTAL_PIXELS = 1 << 26, 1 << 28
MAX_FRAMES = 100_000

_LUMA = (19595, 38470, 7471)  # ITU-R BT.601 in 65,536ths, as Pillow and OpenCV weigh colours


@dataclass(frozen=True)
class GreyImage:
    """NumPy arrays of rows. `opacity` runs from 0 to 1, and is None if all is opaque."""

    grey: Any
    opacity: Any = None
    notes: list[str] = field(default_factory=list)
    #: True for the pixels that have no value, or None if all have one.
    blank: Any = None
    #: The value of white, for what is transparent.
    white: float = 255
    #: The file that it is from, and which of that file's frames it is.
    file: str | None = None
    frame: int = 0


@contextmanager
def decoding(name: str) -> Iterator[None]:
    """A decoder meets damage with an exception of any class; its warnings are not ours."""
    import PIL.Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (GraphgateError, MemoryError):
        raise
    except PIL.Image.DecompressionBombError:
        raise InputError(f"{name} has too many pixels; the limit is {MAX_PIXELS:,}") from None
    except PIL.UnidentifiedImageError:
        raise InputError(f"{name} is not an image that Pillow can open, or is damaged") from None
    except Exception as error:
        raise InputError(f"{name} is damaged or cut short: {printable(str(error))}") from None


def unless_opaque(opacity: Any) -> Any:
    return None if opacity is None or opacity.min() == 1 else opacity


def from_channels(
    name: str,
    pixels: Any,
    *,
    white: float | None = None,
    blank: Any = None,
    notes: Sequence[str] = (),
) -> GreyImage:
    """Rows of pixels, each grey or RGB and perhaps alpha. NaN is `blank` too.

    `white` is also the alpha of what is opaque. By default the values tell it.
    """
    import numpy as np

    if pixels.dtype.kind not in "biuf":
        raise InputError(f"{name}: pixels must be real numbers, not {pixels.dtype.name}")
    if pixels.dtype == bool:
        pixels, white = pixels.astype(np.uint8), 1
    pixels = pixels.astype(pixels.dtype.newbyteorder("="), copy=False)
    whole, channels = pixels.dtype.kind != "f", pixels.shape[-1]
    if not whole:
        missing = np.isnan(pixels).any(axis=-1)
        blank = missing if blank is None else blank | missing
    if blank is not None and not blank.any():
        blank = None
    if blank is not None:
        pixels = np.where(blank[..., None], pixels.dtype.type(0), pixels)
    if not whole and np.isinf(pixels).any():
        raise InputError(f"{name}: a pixel is infinite")

    grey, opacity = pixels[..., 0], None
    if channels >= 3:
        wide = np.float32 if pixels.itemsize == 1 else np.float64
        luma: Any = sum(pixels[..., k] * wide(share / 65536) for k, share in enumerate(_LUMA))
        is_grey = (pixels[..., 1] == grey) & (pixels[..., 2] == grey)  # exact, however large
        grey = np.where(is_grey, grey, (np.floor(luma + 0.5) if whole else luma).astype(grey.dtype))
    if channels % 2 == 0:
        white = white or _white_of(pixels)
        opacity = np.clip(pixels[..., -1] / np.float32(white), 0, 1)
    return GreyImage(grey, unless_opaque(opacity), list(notes), blank, white or 255)


def _white_of(pixels: Any) -> float:
    """An array's type says little: 8-bit values are often held in wider ones."""
    import numpy as np

    if pixels.dtype.kind == "f":
        return next((white for white in (1, 255) if pixels[..., -1].max() <= white), 65535)
    most = np.iinfo(pixels.dtype).max
    return min(most, next((white for white in (255, 65535) if pixels.max() <= white), most))


def upright(image: GreyImage, orientation: int) -> GreyImage:
    """As a viewer shows an image with that TIFF or EXIF `orientation`."""
    if orientation not in range(2, 9):
        return image

    def turned(rows: Any) -> Any:
        if rows is None:
            return None
        rows = rows.T if orientation > 4 else rows
        down, across = (-1 if orientation in flips else 1 for flips in ((3, 4, 7, 8), (2, 3, 6, 7)))
        return rows[::down, ::across]

    arrays = {name: turned(getattr(image, name)) for name in ("grey", "opacity", "blank")}
    note = "the image was turned upright, as its EXIF data says"
    return replace(image, **arrays, notes=[*image.notes, note])


class Tally:
    """Holds a file's frames to the limits, before they are decoded."""

    def __init__(self, name: str) -> None:
        self._name, self._frames, self._pixels = name, 0, 0

    def add(self, columns: int, rows: int, frames: int = 1) -> None:
        self._frames += frames
        self._pixels += frames * rows * columns
        check_size(self._name, columns, rows, self._frames, self._pixels)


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
