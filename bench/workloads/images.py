"""Frames of grey pixels, for `blobs`."""

import random
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy import ndimage

from graphgate.inputs.image import Bitmap, GreyImage, bitmap_of, gather_images
from graphgate_sim.models.blobs import Record, find_blobs

from ..cpu.kernels import Family
from .base import Kind, Workload

COLUMNS, ROWS = 1920, 1080
#: Photographs that scikit-image's wheel holds. The last three are textures.
PHOTOGRAPHS = (
    "astronaut", "camera", "chelsea", "coffee", "coins", "hubble_deep_field", "moon", "page",
    "rocket", "text", "brick", "gravel", "grass",
)  # fmt: skip
#: Of each photograph. A frame of noise is more than a branch predictor can learn.
FRAMES = 3
CORNERS_TOUCH = np.ones((3, 3))
_MID_GREY = 127
#: As in blobs.h, where the pixels follow the threshold, and the blobs their count.
_HEADER_BYTES = 64
_BOX = "left:i2 top:i2 right:i2 bottom:i2 parent:i4"
_GREY_END = f"_peaks:V16 {_BOX} peak:i4 _end:V32"
#: The members of a blob in each file, which are 64-bit numbers unless they say otherwise.
_LAYOUTS = {
    "blobs.c": f"sum_x sum_y area:i4 {_BOX}",
    "blobs_weighted.c": f"area sum_x sum_y flux flux_x flux_y _a:V16 {_GREY_END}",
    "blobs_moments.c": "area sum_x sum_y sum_xx sum_xy sum_yy _a:V16 "
    f"flux flux_x flux_y flux_xx flux_xy flux_yy _b:V16 {_GREY_END}",
}


@cache
def _photograph(name: str) -> Bitmap:
    from skimage import data

    return bitmap_of(gather_images(getattr(data, name)())[0])


def _mosaic(name: str) -> Kind:
    """The photograph is tiled, not enlarged, so that it keeps its own density of detail. Each tile
    is mirrored and rolled at random, so that no row of pixels comes twice."""

    def make(size: int, rng: random.Random) -> Bitmap:
        photograph = _photograph(name)
        height, width = photograph.grey.shape

        def tile() -> Any:
            mirrored = photograph.grey[:: rng.choice((1, -1)), :: rng.choice((1, -1))]
            return np.roll(mirrored, (rng.randrange(height), rng.randrange(width)), (0, 1))

        tiles = [[tile() for _ in range(0, size, width)] for _ in range(0, ROWS, height)]
        return bitmap_of(GreyImage(np.block(tiles)[:ROWS, :size]), photograph.threshold)

    return make


def _noise(percent: int) -> Kind:
    def make(size: int, rng: random.Random) -> Bitmap:
        grey = np.frombuffer(rng.randbytes(ROWS * size), np.uint8).reshape(ROWS, size)
        return bitmap_of(GreyImage(grey), 255 - round(2.56 * percent))

    return make


def _checkerboard(size: int, rng: random.Random) -> Bitmap:
    grey = (np.indices((ROWS, size)).sum(axis=0) % 2 * 255).astype(np.uint8)
    return bitmap_of(GreyImage(255 - grey), _MID_GREY)


def by_scipy(image: Bitmap, names: Sequence[str]) -> list[tuple[int, ...]]:
    """Those fields of each blob, in order. On full frames the reference model takes too long."""
    labels, count = ndimage.label(image.grey > image.threshold, CORNERS_TOUCH)
    y, x = np.nonzero(labels)
    order = np.argsort(labels[y, x], kind="stable")
    y, x = y[order], x[order]
    starts, level = np.searchsorted(labels[y, x], range(1, count + 1)), image.grey[y, x].astype(int)
    extremes = {"left": (np.minimum, x), "top": (np.minimum, y), "peak": (np.maximum, level)}
    extremes |= {"right": (np.maximum, x), "bottom": (np.maximum, y)}

    def field(name: str) -> list[int]:
        weight, _, axes = name.partition("_")
        terms = level if weight == "flux" else np.ones_like(x)
        for axis in axes:
            terms = terms * (x if axis == "x" else y)
        combine, values = extremes.get(name, (np.add, terms))
        return combine.reduceat(values, starts).tolist()

    return sorted(zip(*map(field, names), strict=True))


def _family(source: str) -> Family:
    members = (f"{member}:i8".split(":") for member in _LAYOUTS[source].split())
    blob = np.dtype([(name, kind) for name, kind, *_ in members])
    names = [name for name in blob.names or () if name[0] != "_" and name != "parent"]

    def encode(image: Bitmap, size: int) -> Any:
        if image.grey.dtype != np.uint8:
            raise ValueError(f"the C takes pixels of 8 bits, not {image.grey.dtype}")
        header = np.full(_HEADER_BYTES, image.threshold, np.uint8)
        # A run's levels are read in whole vectors, even at the frame's end.
        return np.concatenate([header, image.grey.ravel(), *[header] * ("peak" in names)])

    def decode(image: Bitmap, answer: Any) -> list[tuple[int, ...]]:
        count = answer[:8].view(np.int64)[0]
        return sorted(answer[_HEADER_BYTES:].view(blob)[:count][names].tolist())

    return Family(
        source,
        encode,
        lambda size: _HEADER_BYTES + blob.itemsize * (size * ROWS // 4),
        decode,
        lambda image: by_scipy(image, names),
        counts=lambda image: (image.columns, len(image.rows)),
    )


def _model(image: Bitmap) -> list[Record]:
    return sorted(find_blobs(image.rows, 8))


def _opencv(image: Bitmap) -> Callable[[], object]:
    import cv2

    cv2.setNumThreads(1)
    grey = np.ascontiguousarray(image.grey)
    mask, labels = np.ones_like(grey), np.ones(grey.shape, np.int32)

    def call() -> Any:
        cv2.threshold(grey, image.threshold, 1, cv2.THRESH_BINARY, mask)
        return cv2.connectedComponentsWithStats(mask, labels, connectivity=8)

    boxes = [(n, x, y, x + w - 1, y + h - 1) for x, y, w, h, n in call()[2][1:].tolist()]
    if sorted(boxes) != [record[:5] for record in _model(image)]:
        raise RuntimeError("OpenCV and the model disagree on the blobs")
    return call


def _scipy(image: Bitmap) -> Callable[[], object]:
    labels = np.ones(image.grey.shape, np.int32)

    def call() -> Any:
        ndimage.label(image.grey > image.threshold, CORNERS_TOUCH, labels)
        return ndimage.find_objects(labels)

    boxes = [(x.start, y.start, x.stop - 1, y.stop - 1) for y, x in call()]
    if sorted(boxes) != sorted(record[1:5] for record in _model(image)):
        raise RuntimeError("SciPy and the model disagree on the blobs")
    return call


KINDS = {
    **{name: _mosaic(name) for name in PHOTOGRAPHS},
    **{f"noise, {percent}%": _noise(percent) for percent in (10, 50, 90)},
    "checkerboard": _checkerboard,
}

WORKLOADS = (
    Workload(
        "blobs",
        "frames",
        COLUMNS,
        KINDS,
        _family("blobs.c"),
        {"OpenCV": _opencv, "SciPy": _scipy},
        count=lambda kind: FRAMES if kind in PHOTOGRAPHS else 1,
    ),
    *(
        Workload(
            "blobs",
            form,
            COLUMNS,
            {f"{form}, {name}": KINDS[name] for name in PHOTOGRAPHS},
            _family(f"blobs_{form}.c"),
            count=lambda kind: FRAMES,
            seed=lambda kind: kind.partition(", ")[2],
        )
        for form in ("weighted", "moments")
    ),
)
