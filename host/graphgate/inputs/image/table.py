"""The blobs of a batch of images as one CSV table."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

# The columns of those figures that are several numbers.
_PARTS = {
    "box": ("left", "top", "right", "bottom"),
    "centroid": ("x", "y"),
    "weighted_centroid": ("weighted_x", "weighted_y"),
    "covariance": ("xx", "xy", "yy"),
    "axes": ("major", "minor"),
    "weighted_covariance": ("weighted_xx", "weighted_xy", "weighted_yy"),
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_table(path: Path, results: Sequence[Any]) -> None:
    """A row for each blob. `input` counts the images from 1, and `frame` those of a file from 0."""
    keys = results[0].keys
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        figures = (column for key in keys for column in _PARTS.get(key, [key]))
        table.writerow(["input", "file", "frame", *figures])
        for number, result in enumerate(results, 1):
            name = result.file or ""
            # The same path, in a form that a spreadsheet does not work out.
            name = f"./{name}" if name.startswith(_FORMULA_STARTS) else name
            for blob in result.blobs:
                cells = (cell for key in keys for cell in _cells(key, getattr(blob, key)))
                table.writerow([number, name, result.frame, *cells])


def _cells(key: str, figure: Any) -> Sequence[Any]:
    return (figure or [None] * len(_PARTS[key])) if key in _PARTS else [figure]
