"""The cycles of the blob core, whose records leave while the frame is still coming in."""

import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from graphgate.catalogue import Entry
from graphgate.inputs.image import Bitmap
from graphgate.running.designs import design_of
from graphgate.running.wrappers import through
from graphgate_rtl.blobs.geometry import Geometry
from graphgate_rtl.core import Core
from graphgate_sim.design import TOP
from graphgate_sim.simulators import verilator

from ..workloads.images import CORNERS_TOUCH, by_scipy
from .wrapped import VIDEO


def _last_pixels(mask: Any) -> dict[tuple[int, ...], int]:
    """Each blob's last pixel, counted row by row, by the blob's area and box."""
    labels, count = ndimage.label(mask, CORNERS_TOUCH)
    last, areas = np.zeros(count + 1, np.int64), np.bincount(labels.ravel())
    np.maximum.at(last, labels.ravel(), np.arange(labels.size))
    return {
        (int(areas[k]), x.start, y.start, x.stop - 1, y.stop - 1): int(last[k])
        for k, (y, x) in enumerate(ndimage.find_objects(labels), 1)
    }


def _checked(entry: Entry, core: Core, image: Bitmap, beats: list[int]) -> list[tuple[int, ...]]:
    """The records, which begin with the area and the box."""
    records = [tuple(sums.values()) for sums in entry.problem.unpack(core, image, beats)]
    if sorted(records) != by_scipy(image, [field.name for field in core.output_format.fields]):
        raise RuntimeError("the core and SciPy disagree on the blobs")
    return records


def _frame(entry: Entry, core: Core, image: Bitmap) -> tuple[int, list[int]]:
    """The cycles of the frame, and those from each blob's last pixel to its record."""
    packet, g = entry.feed.pack(core, image), Geometry.of(core.params)
    driver = Path(__file__).with_name("blobs_driver.cpp")
    program = verilator.program(design_of(core).verilog, driver) / TOP
    with tempfile.TemporaryDirectory() as folder:
        size = core.input_format.width // 8
        Path(folder, "packet").write_bytes(b"".join(b.to_bytes(size, "little") for b in packet))
        command = [str(program), "packet", "times", str(core.cycle_bound(len(packet))), str(size)]
        lines = subprocess.check_output(command, cwd=folder, text=True).splitlines()
        taken = np.fromfile(Path(folder, "times"), np.int64)
    sent = [int(line.split()[0]) for line in lines]
    records = _checked(entry, core, image, [int(line.split()[1], 16) for line in lines])
    last_pixels, delays = _last_pixels(image.grey > image.threshold), []
    for record, cycle in zip(records, sent, strict=False):
        y, x = divmod(last_pixels[record[:5]], image.columns)
        beat = g.header_beats + y * g.beats_per_row(image.columns) + x // g.pixels
        delays.append(cycle - int(taken[beat]))
    return sent[-1] - int(taken[0]) + 1, delays


def behind_video(entry: Entry, core: Core, inputs: list[Bitmap]) -> dict[str, float]:
    """The cycles from a frame's first grey pixels to its status."""
    backend = through(VIDEO.build(), inputs, "verilator")
    replies = backend.exchange([entry.feed.pack(core, image) for image in inputs])
    for image, reply in zip(inputs, replies, strict=True):
        _checked(entry, core, image, reply.beats)
    interval = statistics.mean(reply.cycles for reply in replies)
    return {"interval": interval, "bits": 8 * inputs[0].grey.nbytes}


def simulate(entry: Entry, core: Core, inputs: list[Bitmap]) -> dict[str, float]:
    """As `packets.simulate`, but a `latency` is the median blob's, and `bits` are the sensor's."""
    frames = [_frame(entry, core, image) for image in inputs]
    delays = [delay for _, of_frame in frames for delay in of_frame]
    return {
        "interval": statistics.mean(cycles for cycles, _ in frames),
        "latency": statistics.median_low(delays),
        "worst": max(delays),
        "bits": 8 * inputs[0].grey.nbytes,
        "blobs": len(delays) / len(frames),
    }
