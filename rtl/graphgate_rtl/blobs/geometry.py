"""The sizes that the parts of the blob core share, and its packet formats."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..packets import Field, PacketFormat, whole_bytes
from ..params import bits_for_index

#: A packet begins with the image's columns, its rows and perhaps a threshold, each in so many bits.
SIDE_BITS = 16
#: The bits of a pixel from a camera, if the core itself takes only one.
GREY_BITS = 8

# Each sum's powers of a pixel's level, column and row, and its meaning.
_SUMS = {
    "area": (0, 0, 0, "the number of its pixels"),
    "sum_x": (0, 1, 0, "the sum of its pixels' columns"),
    "sum_y": (0, 0, 1, "the sum of its pixels' rows"),
    "flux": (1, 0, 0, "the sum of its pixels' levels"),
    "flux_x": (1, 1, 0, "the sum of level * column"),
    "flux_y": (1, 0, 1, "the sum of level * row"),
    "sum_xx": (0, 2, 0, "the sum of column * column"),
    "sum_xy": (0, 1, 1, "the sum of column * row"),
    "sum_yy": (0, 0, 2, "the sum of row * row"),
    "flux_xx": (1, 2, 0, "the sum of level * column * column"),
    "flux_xy": (1, 1, 1, "the sum of level * column * row"),
    "flux_yy": (1, 0, 2, "the sum of level * row * row"),
}


def power_sum(count: int, power: int) -> int:
    """The sum of k^`power` for k below `count`."""
    return sum(k**power for k in range(count))


@dataclass(frozen=True)
class Geometry:
    """The largest image, the pixels in a beat, and what the core finds of them."""

    columns: int
    rows: int
    pixels: int
    #: Whether pixels touch at their corners.
    diagonal: bool
    depth: int = 1
    moments: int = 1
    min_area: int = 1

    @classmethod
    def of(cls, params: Mapping[str, Any]) -> "Geometry":
        """From a core's parameters."""
        sizes = (params[name] for name in ("size", "height", "pixels"))
        rest = {name: params[name] for name in ("depth", "moments", "min_area")}
        return cls(*sizes, diagonal=params["connectivity"] == 8, **rest)  # type: ignore[misc]

    @property
    def is_grey(self) -> bool:
        return self.depth > 1

    @property
    def is_frugal(self) -> bool:
        """Whether to spend LUTs and some of the clock to save flip-flops.

        A sensor's core, of one grey pixel a beat, goes on the smallest devices, and its wide sums
        would use up their flip-flops with half their LUTs still free.
        """
        return self.is_grey and self.pixels == 1

    @property
    def white(self) -> int:
        return (1 << self.depth) - 1

    @property
    def sensor_bits(self) -> int:
        """The bits of a pixel on the ports of the buses `video` and `camera`."""
        return self.depth if self.is_grey else GREY_BITS

    @property
    def x_bits(self) -> int:
        return bits_for_index(self.columns)

    @property
    def y_bits(self) -> int:
        return bits_for_index(self.rows)

    @cached_property
    def sum_bits(self) -> dict[str, int]:
        """The sums that the core keeps, each with the bits that a full white frame needs."""
        return {
            name: bits_for_index(
                self.white**level * power_sum(self.columns, x) * power_sum(self.rows, y) + 1
            )
            for name, (level, x, y, _) in _SUMS.items()
            if level <= self.is_grey and x + y <= self.moments
        }

    @property
    def beat_bits(self) -> int:
        return whole_bytes(self.pixels * self.depth)

    @property
    def header_bits(self) -> int:
        return (3 if self.is_grey else 2) * SIDE_BITS

    @property
    def header_beats(self) -> int:
        return -(-self.header_bits // self.beat_bits)

    def beats_per_row(self, columns: int) -> int:
        return -(-columns // self.pixels)

    def header(self, columns: int, rows: int, threshold: int = 0) -> list[int]:
        """The first beats of the packet of an image."""
        whole = columns | rows << SIDE_BITS | threshold << 2 * SIDE_BITS
        mask = (1 << self.beat_bits) - 1
        return [whole >> k * self.beat_bits & mask for k in range(self.header_beats)]

    def image_format(self) -> PacketFormat:
        header = "one beat" if self.header_beats == 1 else f"{self.header_beats} beats"
        numbers = "four bytes are the image's columns and then its rows"
        pixel = f"bit k below {self.pixels} is 1 where the k-th pixel from the left is foreground"
        if self.is_grey:
            numbers = "six bytes are the image's columns, its rows and the threshold"
            pixel = (
                f"the {self.depth} bits from {self.depth}k, for k below {self.pixels}, are the "
                "level of the k-th pixel from the left, which is foreground if that is above the "
                "threshold"
            )
        doc = f"after the header, {pixel}; other bits, and those past a row's end, are ignored"
        return PacketFormat(
            f"a header of {header}, whose first {numbers}, as {SIDE_BITS}-bit little-endian "
            "numbers; then the rows from the top, each beginning in a new beat",
            (Field("pixels", self.beat_bits, doc),),
        )

    def blob_format(self) -> PacketFormat:
        area, *sums = (Field(name, bits, _SUMS[name][-1]) for name, bits in self.sum_bits.items())
        box = (
            Field("left", self.x_bits, "its first column, from 0"),
            Field("top", self.y_bits, "its first row, from 0"),
            Field("right", self.x_bits, "its last column"),
            Field("bottom", self.y_bits, "its last row"),
        )
        peak = [Field("peak", self.depth, "its greatest level")] * self.is_grey
        # Blobs lie densest as a grid of dots or, if corners do not touch, as a checkerboard.
        dots = -(-self.columns // 2) * -(-self.rows // 2)
        blobs = dots if self.diagonal else -(-self.columns * self.rows // 2)
        which = f" of {self.min_area} pixels or more" * (self.min_area > 1)
        return PacketFormat(
            f"one beat for each blob{which}, as soon as it ends; then a last beat of zeros",
            (area, *box, *sums, *peak),
            most=blobs + 1,
        )
