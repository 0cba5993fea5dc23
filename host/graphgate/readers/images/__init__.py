"""Images, from whatever Pillow opens and from NumPy arrays."""

import io

from ..source import Source
from .arrays import from_array, load_array
from .grey import (
    MAX_COLUMNS,
    MAX_FRAMES,
    MAX_PIXELS,
    MAX_ROWS,
    MAX_TOTAL_PIXELS,
    GreyImage,
    decoding,
)
from .pillow import frames, from_pillow


def read(source: Source) -> list[GreyImage]:
    """Every frame of a file."""
    import PIL.Image

    if not source.data:
        raise source.error(None, "the file is empty")
    with decoding(source.name):
        if source.data.startswith(b"\x93NUMPY"):
            return from_array(source.name, load_array(source))
        with PIL.Image.open(io.BytesIO(source.data)) as image:
            # Pillow takes the end of the file for the end of the frames.
            if image.format == "GIF" and not source.data.rstrip(b"\0\r\n").endswith(b";"):
                raise OSError("its end is missing")
            return frames(source.name, image)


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
]
