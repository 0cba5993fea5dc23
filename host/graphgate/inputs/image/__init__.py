"""Images as inputs: the way from a file or an object, and the bitmap that the cores take."""

import math
import numbers
import os
import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...readers import images
from ...readers.images.grey import GreyImage
from ...readers.source import load
from ...support.errors import InputError
from ..kind import Kind, Option


@dataclass(frozen=True)
class Bitmap:
    """Bit x of `rows[y]` is 1 where the pixel (x, y) is foreground."""

    columns: int
    rows: Sequence[int]
    #: The grey levels that it was made from, if any, and the threshold.
    grey: Any = None
    threshold: float | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def vertex_count(self) -> int:
        """As a graph, an image has a vertex for each pixel, and lists no edges."""
        return self.columns * len(self.rows)

    @property
    def edge_count(self) -> int:
        return 0

    @property
    def names(self) -> Sequence[Hashable]:
        return range(self.vertex_count)


def bitmap_of(image: GreyImage, threshold: float | None = None, invert: bool = False) -> Bitmap:
    """The pixels brighter than `threshold`, by default Otsu's; with `invert`, the others."""
    import numpy as np

    grey, notes = image.grey, list(image.notes)
    if image.opacity is not None:
        whole = grey.dtype.kind in "iu"
        behind = (np.iinfo(grey.dtype).max if whole else 1) if invert else 0
        mixed = grey * image.opacity + behind * (1 - image.opacity)
        grey = (np.rint(mixed) if whole else mixed).astype(grey.dtype)
        notes.append(f"the image is partly transparent; laid on {'white' if invert else 'black'}")
    if threshold is not None:
        why = "as given"
    elif (threshold := otsu(grey)) is not None:
        why = "by Otsu's method"
    else:
        threshold, why = 0, "as the image has one grey level"
    foreground = (grey > threshold) ^ invert
    if image.opacity is not None:
        foreground &= image.opacity > 0
    kept = "no brighter" if invert else "brighter"
    notes.append(f"the threshold is {threshold}, {why}; pixels that are {kept} are foreground")
    packed = np.packbits(foreground, axis=1, bitorder="little")
    rows = [int.from_bytes(row.tobytes(), "little") for row in packed]
    return Bitmap(grey.shape[1], rows, grey, threshold, notes)


def otsu(grey: Any) -> float | None:
    """The level that splits the image with the most variance between the two sides, if any does."""
    import numpy as np

    if grey.dtype.kind == "u" and grey.itemsize <= 2:
        counts = sum(
            np.bincount(band.ravel(), minlength=1 << 8 * grey.itemsize)
            for band in np.array_split(grey, 1 + grey.size // 2**22)  # bincount widens what it gets
        )
        levels = np.flatnonzero(counts)
        counts = np.take(counts, levels)
    else:
        levels, counts = np.unique(grey, return_counts=True)
    if len(levels) < 2:
        return None
    values = levels / np.abs(levels.astype(float)).max()
    number, total = np.cumsum(counts, dtype=float), np.cumsum(values * counts)
    dark, bright = number[:-1], number[-1] - number[:-1]
    apart = total[:-1] / dark - (total[-1] - total[:-1]) / bright
    return levels[np.argmax(dark * bright * apart**2)].item()


def gather_images(data: Any) -> list[GreyImage]:
    """The frames in `data`."""
    if isinstance(data, str | os.PathLike):
        return images.read(load(data, None, False))
    pillow = sys.modules.get("PIL.Image")
    if pillow and isinstance(data, pillow.Image):
        with images.decoding("the image"):
            return [images.from_pillow("the image", data)]
    if hasattr(data, "__array__"):
        return images.from_array("the array", data)
    raise InputError(
        f"an image must be a path, a NumPy array or a Pillow image, not a {type(data).__name__}"
    )


def thresholded(image: GreyImage, options: Mapping[str, Any]) -> Bitmap:
    """`bitmap_of`, under the options that the user gave."""
    threshold = options.get("threshold")
    if threshold is not None:
        if not isinstance(threshold, numbers.Real) or not math.isfinite(threshold):
            raise InputError(f"the threshold must be a finite number, not {threshold!r}")
        threshold = float(threshold)
        threshold = int(threshold) if threshold.is_integer() else threshold
    return bitmap_of(image, threshold, bool(options.get("invert")))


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
    )

    def gather(self, item: Any, options: Mapping[str, Any]) -> list[GreyImage]:
        return gather_images(item)

    def is_one_item(self, given: Any) -> bool:
        """Colours and frames are both a third axis, which the reader tells apart."""
        return hasattr(given, "ndim") or super().is_one_item(given)

    def extent(self, instance: Bitmap) -> str:
        return f"{instance.columns} x {len(instance.rows)} pixels"


IMAGES = ImageKind()
