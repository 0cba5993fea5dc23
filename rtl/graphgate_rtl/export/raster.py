"""What the buses `video` and `camera` share: the header of a frame, and the place within it."""

from typing import Any

from amaranth import Array, Cat, Module, Signal, Value

from ..blobs.geometry import SIDE_BITS, Geometry
from ..core import Core
from ..params import ParameterError
from ..parts import named
from ..parts.compare import at_most, below_in_gates
from ..parts.records import packed


def geometry_of(core: Core, bus: str) -> Geometry:
    geometry = getattr(core, "geometry", None)
    if not isinstance(geometry, Geometry):
        raise ParameterError(f"the bus {bus} is only for blobs")
    return geometry


def for_the_core(g: Geometry, greys: Value, threshold: Value) -> Value:
    """A grey core takes the pixels as they are, and any other a bit for each."""
    if g.is_grey:
        return greys
    levels = (greys.word_select(k, g.sensor_bits) for k in range(g.pixels))
    return Cat(below_in_gates(threshold, level) for level in levels)


class Raster:
    """Follows the beats that are `sent` of a packet: those `in_header`, and then the rows'.

    The three numbers must hold still from the header's first cycle to the packet's end.
    """

    def __init__(
        self,
        m: Module,
        g: Geometry,
        in_header: Value,
        sent: Value,
        *,
        columns: Any,
        rows: Any,
        threshold: Any,
    ) -> None:
        numbers = Cat(packed(SIDE_BITS, each) for each in (columns, rows, threshold))
        whole = packed(g.header_beats * g.beat_bits, numbers[: g.header_bits])
        beat = Signal(range(max(2, g.header_beats)), name="header_beat")
        #: The header's present beat, and whether that is its last.
        self.header = Array(whole.word_select(k, g.beat_bits) for k in range(g.header_beats))[beat]
        self.header_ends = named(m, beat == g.header_beats - 1, "header_ends")
        with m.If(~in_header):
            m.d.sync += beat.eq(0)
        with m.Elif(sent):
            m.d.sync += beat.eq(beat + 1)

        #: Whether the next beat is its row's first, its row's last, and in the last row.
        self.first_beat = Signal()
        self.last_beat = _last_of(m, columns, g.columns, g.pixels, sent, in_header, "beat")
        self.last_row = _last_of(m, rows, g.rows, 1, sent & self.last_beat, in_header, "row")
        with m.If(in_header | sent):
            m.d.sync += self.first_beat.eq(in_header | self.last_beat)


def _last_of(
    m: Module, count: Any, most: int, stride: int, step: Value, restart: Value, name: str
) -> Signal:
    """Each `step` takes `stride` off `count`, round and round. Says when the next is the last."""
    left, last = Signal(range(most + 1), name=f"{name}s_left"), Signal(name=f"last_{name}")
    with m.If(restart | (step & last)):
        m.d.sync += [left.eq(count), last.eq(at_most(packed(len(left), count), stride))]
    with m.Elif(step):
        m.d.sync += [left.eq(left - stride), last.eq(at_most(left, 2 * stride))]
    return last
