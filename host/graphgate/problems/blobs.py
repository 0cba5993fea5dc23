"""The blobs of an image: the connected components of its foreground."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphgate_rtl.core import Core
from graphgate_sim.models.blobs import Record, find_blobs

from ..inputs.image import IMAGES, Bitmap, patterns, thresholded
from ..readers.images.grey import GreyImage
from ..support.errors import InputError, Mismatch
from ..support.wording import counted
from .base import Problem, Result, expect_equal

_TYPICAL_PIXELS = 1 << 22


class Blob(NamedTuple):
    """`box` is (left, top, right, bottom), inclusive and from 0; `centroid` is (x, y)."""

    area: int
    box: tuple[int, int, int, int]
    centroid: tuple[float, float]


@dataclass(frozen=True)
class Blobs(Result):
    """The blobs in the order in which the core sent them, and what it was given."""

    blobs: list[Blob]
    columns: int
    rows: int
    threshold: float | None

    def to_json(self) -> dict[str, Any]:
        return {
            "blobs": [
                {"area": blob.area, "box": list(blob.box), "centroid": list(blob.centroid)}
                for blob in self.blobs
            ],
            "threshold": self.threshold,
        }

    def lines(self) -> list[str]:
        rows = [
            f"  {k}: area {area:,}, box ({box[0]}, {box[1]}) to ({box[2]}, {box[3]}), "
            f"centroid ({x:.2f}, {y:.2f})"
            for k, (area, box, (x, y)) in enumerate(self.blobs, 1)
        ]
        return [counted(len(self.blobs), "blob"), *rows]


class BlobsProblem(Problem[Bitmap, list[Record]]):
    name = "blobs"
    summary = "the area, box and centroid of each bright spot of an image"
    input_kind = IMAGES

    def prepare(self, data: Any, options: Mapping[str, Any]) -> Bitmap:
        if not isinstance(data, GreyImage):
            raise InputError("blobs takes an image, and this input is not one")
        rows, columns = data.grey.shape
        for name, need, unit in (("size", columns, "columns"), ("height", rows, "rows")):
            if type(limit := options.get(name)) is int and 0 < limit < need:
                raise InputError(f"the image has {need:,} {unit}, more than --{name} {limit}")
        return thresholded(data, options)

    def unpack(self, core: Core, instance: Bitmap, beats: list[int]) -> list[Record]:
        if beats[-1]:
            raise Mismatch(f"the answer's last beat is {beats[-1]:#x}, not zero")
        get = core.output_format.get
        return [Record(*(get(beat, name) for name in Record._fields)) for beat in beats[:-1]]

    def check(self, core: Core, instance: Bitmap, answer: list[Record]) -> None:
        model = find_blobs(instance.rows, core.params["connectivity"])
        expect_equal("by area, blob", sorted(answer), sorted(model))

    def result(
        self, core: Core, instance: Bitmap, answer: list[Record], options: Mapping[str, Any]
    ) -> Blobs:
        blobs = [
            Blob(r.area, (r.left, r.top, r.right, r.bottom), (r.sum_x / r.area, r.sum_y / r.area))
            for r in answer
        ]
        return Blobs(blobs, instance.columns, len(instance.rows), instance.threshold)

    def cases(self, core: Core, rng: random.Random) -> Iterator[tuple[str, Bitmap]]:
        return patterns.cases(core.size, core.params["height"], rng)

    def every_case(self, core: Core, size: int) -> Iterator[Bitmap]:
        """Every image of `size` pixels, in each shape that fits."""
        for columns in range(1, min(size, core.size) + 1):
            if size % columns == 0 and size // columns <= core.params["height"]:
                yield from patterns.every_image(columns, size // columns)

    def typical(self, core: Core, rng: random.Random) -> Iterator[Bitmap]:
        rows = min(core.params["height"], _TYPICAL_PIXELS // core.size)
        while True:
            yield patterns.spots(core.size, rows, rng)


BLOBS = BlobsProblem()
