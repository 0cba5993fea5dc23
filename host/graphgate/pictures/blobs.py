"""An image with the box and the centroid of each blob, and its ellipse if that is known."""

from pathlib import Path

import numpy as np
from matplotlib.collections import EllipseCollection, PolyCollection

from ..inputs.image import Bitmap
from ..problems.blobs import Blobs
from .canvas import COLORS, figure

_INCHES = 7.5
_SHOWN_SIDE = 2000  # a larger image is thinned out: the picture has fewer pixels than that
_VECTORS_UP_TO = 5000  # more boxes than this go into an SVG as one image
_BOX, _CENTROID, _ELLIPSE = COLORS[6], COLORS[5], COLORS[1]


def draw(path: Path, image: Bitmap, result: Blobs, title: str) -> None:
    columns, rows = result.columns, result.rows
    # A pixel's coordinates are those of its centre, so its edges lie half a pixel out.
    boxes = np.array([blob.box for blob in result.blobs]).reshape(-1, 4)
    left, top, right, bottom = (boxes + np.array([-0.5, -0.5, 0.5, 0.5])).T
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    centres = [getattr(blob, "weighted_centroid", None) or blob.centroid for blob in result.blobs]
    x, y = np.array(centres).reshape(-1, 2).T
    # Specks get small marks, so that they do not hide the image.
    across = np.maximum(right - left, bottom - top) / max(columns, rows)
    marks = np.clip(across * 150, 1.5, 8) ** 2
    many = len(boxes) > _VECTORS_UP_TO

    shown = image.grey[:: 1 + rows // _SHOWN_SIDE, :: 1 + columns // _SHOWN_SIDE]
    height = _INCHES * min(max(rows / columns, 0.2), 1.2) + 0.7
    with figure(path, _INCHES, height) as drawing:
        axes = drawing.subplots()
        darkest = min(0, shown.min())
        axes.imshow(shown, "gray", vmin=darkest, extent=(-0.5, columns - 0.5, rows - 0.5, -0.5))
        widths = np.clip(across * 25, 0.4, 1.2)
        outline = {"facecolors": "none", "edgecolors": _BOX, "linewidths": widths}
        axes.add_collection(PolyCollection(corners.transpose(2, 0, 1), **outline, rasterized=many))
        if "axes" in result.keys and result.blobs:
            lengths, turns, middles = (
                np.array([getattr(blob, key) for blob in result.blobs])
                for key in ("axes", "orientation", "centroid")
            )
            place = {"units": "xy", "offsets": middles, "offset_transform": axes.transData}
            look = {**outline, "edgecolors": _ELLIPSE, "rasterized": many}
            axes.add_collection(EllipseCollection(*lengths.T, np.degrees(turns), **place, **look))
        axes.scatter(x, y, marks, _CENTROID, marker="+", linewidths=1.4 * widths, rasterized=many)
        axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
        axes.set_title(title, fontsize=10)
