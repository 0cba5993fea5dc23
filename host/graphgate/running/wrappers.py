"""A core behind a bus: made with clear errors, and simulated as a backend."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from graphgate_rtl.blobs.geometry import Geometry
from graphgate_rtl.core import Core
from graphgate_rtl.export.bare import BareSearch
from graphgate_rtl.export.buses import BUSES
from graphgate_rtl.export.camera import BLANK_CYCLES, BLANK_LINES, CameraWrapper
from graphgate_rtl.export.packer import STATUS_BYTES
from graphgate_rtl.export.video import VideoWrapper
from graphgate_rtl.export.wrapper import Wrapper
from graphgate_rtl.params import ParameterError
from graphgate_sim.design import Design
from graphgate_sim.monitor import Reply
from graphgate_sim.rigs import BEATS, SENSOR_DIVISOR, Rig

from ..feeds.images import beats_of
from ..inputs.image import Bitmap
from ..support.errors import InputError, unknown
from .backends import simulation
from .runs import Backend


def wrap(
    core: Core,
    bus: str | None,
    width: int | None,
    *,
    bare: bool = False,
    aligned: bool = False,
    any_size: bool = False,
) -> Wrapper | None:
    for flag, is_given in (("--bus-width", width is not None), ("--aligned", aligned)):
        if bus is None and is_given:
            raise InputError(f"{flag} goes with --bus")
    if bus is not None and bare:
        raise InputError(
            "--bare cannot go with --bus: the bare search has three streams of its own"
        )
    if bus is not None and bus not in BUSES:
        raise unknown("bus", bus, BUSES)
    if any_size and bus != VideoWrapper.name:
        raise InputError("--any-size goes with --bus video; the other buses take any size as it is")
    try:
        if any_size:
            return VideoWrapper(core, width, aligned=aligned, any_size=True)
        if bus is not None:
            return BUSES[bus](core, width, aligned=aligned)
        return BareSearch(core) if bare else None
    except ParameterError as error:
        raise InputError(str(error)) from None


def through(
    wrapper: Wrapper, instances: Sequence[Any], simulator: str, waves: Path | None = None
) -> Backend:
    """Answers the packets of just these `instances`. Its cycles include the time on the bus."""

    def exchange(packets: list[list[int]]) -> list[Reply]:
        if isinstance(wrapper, VideoWrapper):
            sent = [list(_video(rig, wrapper.geometry, image)) for image in instances]
        elif isinstance(wrapper, CameraWrapper):
            sent = [list(_camera(rig, wrapper, image)) for image in instances]
        else:
            sent = [list(_words(rig, packet)) for packet in packets]
        rig.longest = max(map(len, packets))
        return [_reply(rig, each) for each in plain.exchange(sent)]

    rig = Rig(wrapper)
    plain = simulation(Design(rig), simulator, waves=waves)
    is_filmed = isinstance(wrapper, VideoWrapper | CameraWrapper)
    return replace(plain, exchange=exchange, is_one_off=plain.is_one_off or is_filmed)


def _words(rig: Rig, beats: list[int]) -> Iterator[int]:
    size, word = rig.wrapper.core.input_format.width // 8, rig.wrapper.width // 8
    data = b"".join(beat.to_bytes(size, "little") for beat in beats)
    for piece in (data[k : k + word] for k in range(0, len(data), word)):
        yield rig.input_format.pack(data=int.from_bytes(piece, "little"), bytes=len(piece))


def _filmed(g: Geometry, image: Bitmap) -> tuple[list[list[int]], int]:
    """Each row's beats of grey pixels, and the threshold."""
    levels = image.shades(g.sensor_bits)
    return [beats_of(row, g.pixels, g.sensor_bits) for row in levels.values], levels.threshold


def _video(rig: Rig, g: Geometry, image: Bitmap) -> Iterator[int]:
    (rows, threshold), pack = _filmed(g, image), rig.input_format.pack
    size = {"columns": image.columns, "rows": len(rows)} if "rows" in rig.pins else {}
    row_end = pack(s_axis_tlast=1)
    rows[0][0] |= pack(s_axis_tuser=1, threshold=threshold, **size)
    for *beats, last in rows:
        yield from (*beats, last | row_end)


def _camera(rig: Rig, wrapper: CameraWrapper, image: Bitmap) -> Iterator[int]:
    """With the least blanking that the datasheet's rule allows."""
    g, pack = wrapper.geometry, rig.input_format.pack
    rows, threshold = _filmed(g, image)
    columns = min(g.columns, len(rows[0]) * g.pixels)
    line = max(-(-wrapper.line_cycles(columns) // SENSOR_DIVISOR), len(rows[0]) + 1)
    idle = pack(threshold=threshold, min_area=min(g.min_area, g.columns * g.rows))
    in_line = idle | pack(frame_valid=1, line_valid=1)
    yield idle | pack(repeats=BLANK_LINES * line + BLANK_CYCLES // SENSOR_DIVISOR)
    for beats in rows:
        yield from (in_line | beat for beat in beats)
        yield idle | pack(frame_valid=1, repeats=line - len(beats) - 1)
    yield idle


def _reply(rig: Rig, words: Reply) -> Reply:
    get, size = rig.output_format.get, rig.wrapper.core.output_format.width // 8
    data = b"".join(
        get(word, "data").to_bytes(rig.wrapper.width // 8, "little")[
            : get(word, "keep").bit_count()
        ]
        for word in words.beats
    )
    counters = dict(words.counters)
    starts = range(0, size * counters.pop(BEATS), size)
    beats = [int.from_bytes(data[start : start + size], "little") for start in starts]
    status = int.from_bytes(data[-STATUS_BYTES:], "little")
    return replace(words, beats=beats, status=status, counters=counters)
