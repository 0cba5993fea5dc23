"""Images as inputs: their options, and the way from a file, a folder or an object."""

import math
import numbers
import os
import sys
from collections.abc import Mapping
from typing import Any

from ...readers import images
from ...readers.images.grey import GreyImage
from ...support.errors import InputError
from ..kind import Kind, Option
from .bitmap import Bitmap, Levels, bitmap_of, otsu
from .table import write_table

_DEPTHS = range(2, 17)


def gather_images(data: Any) -> list[GreyImage]:
    """The frames in `data`."""
    if isinstance(data, str | os.PathLike):
        return images.read_path(data)
    pillow = sys.modules.get("PIL.Image")
    if pillow and isinstance(data, pillow.Image):
        with images.decoding("the image"):
            return [images.from_pillow("the image", data)]
    if hasattr(data, "__array__"):
        return images.from_array("the array", data)
    raise InputError(
        f"an image must be a path, a NumPy array or a Pillow image, not a {type(data).__name__}"
    )


def number_in(options: Mapping[str, Any], name: str) -> float | None:
    value = options.get(name)
    if value is None:
        return None
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"the {name} must be a finite number, not {value!r}")
    return int(value) if float(value).is_integer() else float(value)  # type: ignore[call-overload]


def thresholded(image: GreyImage, options: Mapping[str, Any]) -> Bitmap:
    """`bitmap_of`, under the options that the user gave. The core refuses a wrong depth."""
    depth = options.get("depth", 1)
    if number_in(options, "background") is not None and depth == 1:
        raise InputError("--background is for the weighted figures, which need --depth")
    depth = depth if type(depth) is int and depth in _DEPTHS else 1
    return bitmap_of(image, number_in(options, "threshold"), bool(options.get("invert")), depth)


class ImageKind(Kind):
    plural = "images"
    options = (
        Option(
            "threshold",
            "blobs: brighter pixels are foreground; by default Otsu's method picks it",
            "T",
            float,
        ),
        Option("invert", "blobs: find the dark spots instead"),
        Option("background", "blobs: take B off every pixel in the weighted figures", "B", float),
        Option("csv", "blobs: write a table with a row for each blob", "FILE", write=write_table),
    )

    def gather(self, item: Any, options: Mapping[str, Any]) -> list[GreyImage]:
        return gather_images(item)

    def is_one_item(self, given: Any) -> bool:
        """Colours and frames are both a third axis, which the reader tells apart."""
        return hasattr(given, "ndim") or super().is_one_item(given)

    def extent(self, instance: Bitmap) -> str:
        return f"{instance.columns} x {len(instance.rows)} pixels"


IMAGES = ImageKind()

__all__ = ["IMAGES", "Bitmap", "GreyImage", "Levels", "bitmap_of", "gather_images", "otsu"]
