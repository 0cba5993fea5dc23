"""Images from NumPy's arrays and files."""

import io
from typing import Any

from ...support.errors import InputError
from ..source import Source
from .grey import GreyImage, check_size, checked, unless_opaque

_LUMA = (19595, 38470, 7471)  # ITU-R BT.601 in 65,536ths, as Pillow and OpenCV weigh colours
_MOST_CHANNELS = 4


def load_array(source: Source) -> Any:
    """The header is checked first, as NumPy allocates whatever that asks for."""
    import numpy as np

    file, npy = io.BytesIO(source.data), np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, _ = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    _check_shape(source.name, shape)
    return np.load(io.BytesIO(source.data), allow_pickle=False)


def from_array(name: str, array: Any) -> list[GreyImage]:
    """Rows of pixels, or a stack of such frames. A last axis of 1 to 4 is a pixel's channels."""
    import numpy as np

    array = np.asarray(array)
    shape = _check_shape(name, array.shape)
    images = []
    for frame in checked(name, array).reshape(shape):
        whole, channels = frame.dtype.kind in "iu", frame.shape[-1]
        grey, opacity = frame[..., 0], None
        if channels >= 3:
            wide = np.float32 if frame.itemsize == 1 else np.float64
            luma: Any = sum(frame[..., k] * wide(share / 65536) for k, share in enumerate(_LUMA))
            grey = (np.floor(luma + 0.5) if whole else luma).astype(frame.dtype)
        if channels % 2 == 0:
            opaque = 1 if not whole or array.dtype == bool else 255
            opaque = 65535 if frame.dtype == np.uint16 else opaque
            opacity = np.clip(frame[..., -1] / np.float32(opaque), 0, 1)
        images.append(GreyImage(grey, unless_opaque(opacity)))
    return images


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
