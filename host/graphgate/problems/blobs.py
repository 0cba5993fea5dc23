"""The blobs of an image: the connected components of its foreground."""

import operator
import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.models.blobs import measure_blobs

from ..inputs.image import IMAGES, Bitmap, GreyImage, number_in, patterns, thresholded
from ..support.errors import InputError, Mismatch
from ..support.wording import counted
from .base import Problem, Result, expect_equal
from .shapes import Blob, MeasuredBlob, blob_of, keys_of

#: A blob's record, by the names of its fields.
Sums = dict[str, int]

_TYPICAL_PIXELS = 1 << 22


@dataclass(frozen=True)
class Blobs(Result):
    """The blobs in the order in which the core sent them, and what it was given."""

    blobs: list[Blob | MeasuredBlob]
    columns: int
    rows: int
    threshold: float | None
    #: The figures that each blob has.
    keys: tuple[str, ...] = Blob._fields
    #: The file that the image is from, and which of its frames it is, from 0.
    file: str | None = None
    frame: int = 0

    def to_json(self) -> dict[str, Any]:
        def plain(figure: Any) -> Any:
            return list(figure) if isinstance(figure, tuple) else figure

        blobs = [{key: plain(getattr(blob, key)) for key in self.keys} for blob in self.blobs]
        return {"blobs": blobs, "threshold": self.threshold}

    def lines(self) -> list[str]:
        rows = [f"  {k}: {', '.join(_phrases(blob))}" for k, blob in enumerate(self.blobs, 1)]
        return [counted(len(self.blobs), "blob"), *rows]


def _phrases(blob: Blob | MeasuredBlob) -> Iterator[str]:
    yield f"area {blob.area:,}"
    yield "box ({}, {}) to ({}, {})".format(*blob.box)
    yield "centroid ({:.2f}, {:.2f})".format(*blob.centroid)
    if isinstance(blob, MeasuredBlob):
        if blob.flux is not None:
            yield f"flux {blob.flux:,.15g}, peak {blob.peak:,.15g}"
        if blob.weighted_centroid:
            yield "weighted centroid ({:.3f}, {:.3f})".format(*blob.weighted_centroid)
        if blob.axes:
            yield f"axes {blob.axes[0]:.2f} and {blob.axes[1]:.2f} at {blob.orientation:.2f} rad"


def _fit_for(core: Core, image: Bitmap, rng: random.Random) -> Bitmap:
    depth = core.params["depth"]
    return patterns.shaded(image, depth, rng) if depth > 1 else image


class BlobsProblem(Problem[Bitmap, list[Sums]]):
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

    def unpack(self, core: Core, instance: Bitmap, beats: list[int]) -> list[Sums]:
        if beats[-1]:
            raise Mismatch(f"the answer's last beat is {beats[-1]:#x}, not zero")
        get, fields = core.output_format.get, core.output_format.fields
        return [{field.name: get(beat, field.name) for field in fields} for beat in beats[:-1]]

    def model(self, core: Core, instance: Bitmap) -> list[Sums]:
        """What the reference model finds, in an order of its own."""
        params = core.params
        levels = instance.shades(params["depth"]).values.tolist() if params["depth"] > 1 else None
        found = measure_blobs(instance.rows, params["connectivity"], params["moments"], levels)
        return [sums for sums in found if sums["area"] >= params["min_area"]]

    def check(self, core: Core, instance: Bitmap, answer: list[Sums]) -> None:
        fields = operator.itemgetter(*(field.name for field in core.output_format.fields))
        both = (sorted(each, key=fields) for each in (answer, self.model(core, instance)))
        expect_equal("by area, blob", *both)

    def result(
        self, core: Core, instance: Bitmap, answer: list[Sums], options: Mapping[str, Any]
    ) -> Blobs:
        levels, given = instance.levels, number_in(options, "background")
        background = levels.level_of(given) if levels and given is not None else 0
        blobs = [blob_of(sums, background) for sums in answer]
        keys = keys_of(core.params["depth"] > 1, core.params["moments"])
        image = (instance.columns, len(instance.rows), instance.threshold)
        return Blobs(blobs, *image, keys, instance.file, instance.frame)

    def cases(self, core: Core, rng: random.Random) -> Iterator[tuple[str, Bitmap]]:
        for name, image in patterns.cases(core.size, core.params["height"], rng):
            # With no levels of its own, an image is as white as can be.
            yield name, image if name == "full" else _fit_for(core, image, rng)

    def every_case(self, core: Core, size: int) -> Iterator[Bitmap]:
        """Every image of `size` pixels, in each shape that fits."""
        rng = random.Random(size)
        for columns in range(1, min(size, core.size) + 1):
            if size % columns == 0 and size // columns <= core.params["height"]:
                for image in patterns.every_image(columns, size // columns):
                    yield _fit_for(core, image, rng)

    def typical(self, core: Core, rng: random.Random) -> Iterator[Bitmap]:
        rows = min(core.params["height"], _TYPICAL_PIXELS // core.size)
        while True:
            yield _fit_for(core, patterns.spots(core.size, rows, rng), rng)


BLOBS = BlobsProblem()
