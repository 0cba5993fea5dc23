"""Images, from whatever Pillow opens and from NumPy arrays."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..problems.image import GreyImage
from ..support.errors import InputError
from ..support.wording import printable
from .source import Source

MAX_COLUMNS, MAX_ROWS = 16_384, 65_535
#: The most pixels in one image, and in all the frames of a file or an array.
MAX_PIXELS, MAX_TOTAL_PIXELS = 1 << 26, 1 << 28
MAX_FRAMES = 100_000

_LUMA = (19595, 38470, 7471)  # ITU-R BT.601 in 65,536ths, as Pillow and OpenCV weigh colours
_MOST_CHANNELS = 4
_ORIENTATION = 0x0112  # the EXIF tag


def read(source: Source) -> list[GreyImage]:
    """Every frame of a file."""
    import PIL.Image

    if not source.data:
        raise source.error(None, "the file is empty")
    with decoding(source.name):
        if source.data.startswith(b"\x93NUMPY"):
            return from_array(source.name, _load_array(source))
        with PIL.Image.open(io.BytesIO(source.data)) as image:
            # Pillow takes the end of the file for the end of the frames.
            if image.format == "GIF" and not source.data.rstrip(b"\0\r\n").endswith(b";"):
                raise OSError("its end is missing")
            return _frames(source.name, image)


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


def _load_array(source: Source) -> Any:
    """The header is checked first, as NumPy allocates whatever that asks for."""
    import numpy as np

    file, npy = io.BytesIO(source.data), np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, _ = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    _check_shape(source.name, shape)
    return np.load(io.BytesIO(source.data), allow_pickle=False)


def _frames(name: str, image: Any) -> list[GreyImage]:
    # The further pictures of a camera's JPEG are previews, and those of Photoshop's are layers.
    if image.format in ("MPO", "PSD"):
        return [from_pillow(name, image)]
    count, found, total = getattr(image, "n_frames", 1), [], 0
    for number in range(count):
        image.seek(number)
        pixels = image.width * image.height
        # Only a TIFF's frames may differ in size; for others, the first tells the whole.
        foreseen = total + pixels * (1 if image.format == "TIFF" else count - number)
        _check_size(name, min(image.size), max(image.size), count, foreseen)
        found.append(from_pillow(name, image))
        total += pixels
    return found


def from_pillow(name: str, image: Any) -> GreyImage:
    """The present frame of a Pillow image, upright."""
    import numpy as np
    from PIL import ImageOps

    _check_size(name, *sorted(image.size))  # before it is decoded; it may yet be turned
    turned = image.getexif().get(_ORIENTATION, 1) in range(2, 9)
    image = ImageOps.exif_transpose(image)
    _check_size(name, *image.size)
    notes = ["the image was turned upright, as its EXIF data says"] if turned else []
    opacity = None
    if image.mode == "F" or image.mode.startswith("I"):
        grey = _checked(name, np.asarray(image))
        if "transparency" in image.info:
            opacity = (grey != image.info["transparency"]).astype(np.float32)
    elif image.mode == "LAB":
        grey = np.asarray(image.getchannel("L"))
    elif image.has_transparency_data:
        image = image.convert("LA" if image.mode == "La" else "RGBA")
        grey = np.asarray(image.convert("L"))
        opacity = np.asarray(image.getchannel("A")) / np.float32(255)
    else:
        grey = np.asarray(image.convert("L"))
    return GreyImage(grey, _unless_opaque(opacity), notes)


def from_array(name: str, array: Any) -> list[GreyImage]:
    """Rows of pixels, or a stack of such frames. A last axis of 1 to 4 is a pixel's channels."""
    import numpy as np

    array = np.asarray(array)
    shape = _check_shape(name, array.shape)
    images = []
    for frame in _checked(name, array).reshape(shape):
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
        images.append(GreyImage(grey, _unless_opaque(opacity)))
    return images


def _unless_opaque(opacity: Any) -> Any:
    return None if opacity is None or opacity.min() == 1 else opacity


def _checked(name: str, array: Any) -> Any:
    import numpy as np

    if array.dtype.kind not in "biuf":
        raise InputError(f"{name}: pixels must be real numbers, not {array.dtype.name}")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise InputError(f"{name}: a pixel is infinite or not a number")
    if array.dtype == bool:
        return array.astype(np.uint8)
    return array.astype(array.dtype.newbyteorder("="), copy=False)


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
    _check_size(name, columns, rows, frames, frames * rows * columns)
    return frames, rows, columns, channels


def _check_size(name: str, columns: int, rows: int, frames: int = 1, total: int = 0) -> None:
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
