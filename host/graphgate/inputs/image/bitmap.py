"""An image as the cores take it: which pixels are foreground, and their levels."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ...readers.images.grey import GreyImage


@dataclass(frozen=True)
class Levels:
    """Rows of whole numbers, of which exactly the foreground's are above `threshold`.

    A value v of the file became about (v - `zero`) * `scale`.
    """

    values: Any
    threshold: int
    zero: float = 0
    scale: float = 1

    def level_of(self, value: float) -> Fraction:
        return (Fraction(value) - Fraction(self.zero)) * Fraction(self.scale)


@dataclass(frozen=True)
class Bitmap:
    """Bit x of `rows[y]` is 1 where the pixel (x, y) is foreground."""

    columns: int
    rows: Sequence[int]
    #: The grey values that it was made from, if any, and the threshold.
    grey: Any = None
    threshold: float | None = None
    notes: list[str] = field(default_factory=list)
    #: For a core whose depth is above 1.
    levels: Levels | None = None
    #: The file that it is from, and which of that file's frames it is.
    file: str | None = None
    frame: int = 0
    is_inverted: bool = False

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

    def mask(self) -> Any:
        """The rows as a NumPy array of booleans."""
        import numpy as np

        packed = b"".join(row.to_bytes(-(-self.columns // 8), "little") for row in self.rows)
        rows = np.frombuffer(packed, np.uint8).reshape(len(self.rows), -1)
        return np.unpackbits(rows, axis=1, count=self.columns, bitorder="little").view(bool)

    def shades(self, depth: int) -> Levels:
        """Its `levels`; else its greys, fitted to `depth`; else white on black."""
        if self.levels:
            return self.levels
        if self.threshold is None:
            return Levels(self.mask().astype("u2") * ((1 << depth) - 1), 0)
        return levels_of(self.grey, self.mask(), self.threshold, self.is_inverted, depth, [])


def bitmap_of(
    image: GreyImage, threshold: float | None = None, invert: bool = False, depth: int = 1
) -> Bitmap:
    """The pixels brighter than `threshold`, by default Otsu's; with `invert`, the others."""
    import numpy as np

    grey, notes, shown = image.grey, list(image.notes), None
    if image.opacity is not None:
        grey, shown = _laid(image, invert), image.opacity > 0
        notes.append(f"the image is partly transparent; laid on {'white' if invert else 'black'}")
    if image.blank is not None:
        shown = ~image.blank if shown is None else shown & ~image.blank
        notes.append("some pixels have no value (NaN or BLANK); they are background")
    if threshold is not None:
        why = "as given"
    elif (threshold := otsu(grey if image.blank is None else grey[~image.blank])) is not None:
        why = "by Otsu's method"
    else:
        threshold, why = 0, "as the image has one grey level"
    foreground = _above(grey, threshold) ^ invert
    if shown is not None:
        foreground &= shown
    kept = "no brighter" if invert else "brighter"
    notes.append(f"the threshold is {threshold}, {why}; pixels that are {kept} are foreground")
    levels = levels_of(grey, foreground, threshold, invert, depth, notes) if depth > 1 else None
    packed = np.packbits(foreground, axis=1, bitorder="little")
    rows = [int.from_bytes(row.tobytes(), "little") for row in packed]
    origin = (image.file, image.frame, invert)
    return Bitmap(grey.shape[1], rows, grey, threshold, notes, levels, *origin)


def _laid(image: GreyImage, on_white: bool) -> Any:
    import numpy as np

    grey, whole = image.grey, image.grey.dtype.kind in "iu"
    mixed = grey * image.opacity + on_white * image.white * (1 - image.opacity.astype(float))
    return np.where(
        image.opacity == 1, grey, (np.rint(mixed) if whole else mixed).astype(grey.dtype)
    )


def _above(grey: Any, threshold: float) -> Any:
    """Exactly: NumPy would round the threshold to the pixels' type, or large pixels to floats."""
    import numpy as np

    if grey.dtype.kind == "f":
        return np.greater(grey, threshold, signature=(np.float64, np.float64, None))
    limits = np.iinfo(grey.dtype)
    if threshold < limits.min:
        return np.ones(grey.shape, bool)
    return grey > grey.dtype.type(min(math.floor(threshold), limits.max))


def levels_of(
    grey: Any, foreground: Any, threshold: float, invert: bool, depth: int, notes: list[str]
) -> Levels:
    """The values as they are, if the foreground's fit `depth` bits; else scaled to them.

    The weights must grow away from the threshold, so dark spots are counted down from white.
    """
    import numpy as np

    white, lit = (1 << depth) - 1, grey[foreground]
    whole = grey.dtype.kind in "iu" or bool((lit == np.rint(lit)).all())
    zero: float = min(0, math.floor(threshold) if whole else threshold)
    if invert:
        brightest = grey.max().item()
        zero = white if whole and 0 <= threshold < white else max(brightest, threshold)
        if zero <= threshold:
            zero = math.floor(threshold) + 1
        notes.append(f"the spots are dark, so a pixel's level is {zero:g} less its value")
    elif zero:
        notes.append(f"the threshold is negative, so a pixel's level is its value plus {-zero:g}")
    sign = -1 if invert else 1
    greatest = max(sign * (end.item() - zero) for end in (lit.min(), lit.max())) if lit.size else 0
    scale = 1 if not greatest or (whole and greatest <= white) else white / greatest
    if scale != 1:
        notes.append(
            f"the image does not fit --depth {depth}, so its levels are scaled by {scale:.4g}; "
            "flux and peak are in those units"
        )
    cut = sign * (threshold - zero) * scale
    cut = min(math.ceil(cut) - 1 if invert else math.floor(cut), white - bool(lit.size))
    cut = max(cut, 0)
    values = np.rint((grey.astype(np.float64) - zero) * (sign * scale))
    # Rounding must move no pixel across the threshold.
    values = np.where(foreground, values.clip(cut + 1, white), values.clip(0, cut))
    return Levels(values.astype(np.uint16), cut, zero, sign * scale)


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
