"""Images from NumPy's arrays and files."""

import io
from typing import Any

from ...support.errors import InputError
from ..source import Source
from .grey import GreyImage, check_size, from_channels

MAGIC = rb"\x93NUMPY"
_MOST_CHANNELS = 4


def read(source: Source) -> list[GreyImage]:
    """The header is checked first, as NumPy allocates whatever that asks for."""
    import numpy as np

    file, npy = io.BytesIO(source.data), np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, _ = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    _check_shape(source.name, shape)
    return from_array(source.name, np.load(io.BytesIO(source.data), allow_pickle=False))


def from_array(name: str, array: Any) -> list[GreyImage]:
    """Rows of pixels, or a stack of such frames. A last axis of 1 to 4 is a pixel's channels."""
    import numpy as np

    masked = np.ma.getmaskarray(array) if np.ma.is_masked(array) else None
    array = np.asarray(array)
    shape = _check_shape(name, array.shape)
    blanks = [None] * shape[0] if masked is None else masked.reshape(shape).any(axis=-1)
    frames = zip(array.reshape(shape), blanks, strict=True)
    return [from_channels(name, frame, blank=blank) for frame, blank in frames]


def _check_shape(name: str, shape: tuple[int, ...]) -> tuple[int, ...]:
    """An array's shape as frames, rows, columns and channels."""
    has_channels = len(shape) > 2 and 1 <= shape[-1] <= _MOST_CHANNELS
    full = shape if has_channels else (*shape, 1)
    if len(full) not in (3, 4):
        raise InputError(
            f"{name} has the shape {shape}; an image is rows x columns, or rows x columns x "
            f"channels with at most {_MOST_CHANNELS} of those"
        )
    frames, rows, columns, channels = (1, *full)[-4:]
    check_size(name, columns, rows, frames, frames * rows * columns)
    return frames, rows, columns, channels
