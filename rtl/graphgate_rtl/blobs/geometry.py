"""The sizes that the parts of the blob core share, and its packet formats."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..packets import Field, PacketFormat, whole_bytes
from ..params import bits_for_index

#: A packet begins with the image's columns and then its rows, each a number of this many bits.
SIDE_BITS = 16


@dataclass(frozen=True)
class Geometry:
    """The largest image, the pixels in a beat, and whether pixels touch at their corners."""

    columns: int
    rows: int
    pixels: int
    diagonal: bool

    @classmethod
    def of(cls, params: Mapping[str, Any]) -> "Geometry":
        """From a core's parameters."""
        return cls(params["size"], params["height"], params["pixels"], params["connectivity"] == 8)

    @property
    def x_bits(self) -> int:
        return bits_for_index(self.columns)

    @property
    def y_bits(self) -> int:
        return bits_for_index(self.rows)

    @property
    def area_bits(self) -> int:
        return (self.columns * self.rows).bit_length()

    @property
    def sum_x_bits(self) -> int:
        return bits_for_index(self.rows * sum(range(self.columns)) + 1)

    @property
    def sum_y_bits(self) -> int:
        return bits_for_index(self.columns * sum(range(self.rows)) + 1)

    @property
    def beat_bits(self) -> int:
        return whole_bytes(self.pixels)

    @property
    def header_beats(self) -> int:
        return -(-2 * SIDE_BITS // self.beat_bits)

    def beats_per_row(self, columns: int) -> int:
        return -(-columns // self.pixels)

    def header(self, columns: int, rows: int) -> list[int]:
        """The first beats of the packet of an image."""
        both, mask = columns | rows << SIDE_BITS, (1 << self.beat_bits) - 1
        return [both >> k * self.beat_bits & mask for k in range(self.header_beats)]

    def image_format(self) -> PacketFormat:
        header = "one beat" if self.header_beats == 1 else f"{self.header_beats} beats"
        return PacketFormat(
            f"a header of {header}, whose first four bytes are the image's columns and then its "
            f"rows, as {SIDE_BITS}-bit little-endian numbers; then the rows from the top, each "
            "beginning in a new beat",
            (
                Field(
                    "pixels",
                    self.beat_bits,
                    f"after the header, bit k below {self.pixels} is 1 where the k-th pixel from "
                    "the left is foreground; other bits, and those past a row's end, are ignored",
                ),
            ),
        )

    def blob_format(self) -> PacketFormat:
        return PacketFormat(
            "one beat for each blob, as soon as it ends; then a last beat of zeros",
            (
                Field("area", self.area_bits, "the number of its pixels"),
                Field("left", self.x_bits, "its first column, from 0"),
                Field("top", self.y_bits, "its first row, from 0"),
                Field("right", self.x_bits, "its last column"),
                Field("bottom", self.y_bits, "its last row"),
                Field("sum_x", self.sum_x_bits, "the sum of its pixels' columns"),
                Field("sum_y", self.sum_y_bits, "the sum of its pixels' rows"),
            ),
        )
