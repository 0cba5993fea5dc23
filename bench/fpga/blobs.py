"""The blob core on photographs and on noise, beside OpenCV, SciPy and C on one CPU core."""

import ctypes
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from graphgate.catalogue import find
from graphgate.inputs.image import Bitmap, bitmap_of, gather_images
from graphgate.running.designs import design_of
from graphgate.support.wording import table
from graphgate_rtl.blobs.geometry import Geometry
from graphgate_sim.cache import cached
from graphgate_sim.design import TOP
from graphgate_sim.models.blobs import Record, find_blobs
from graphgate_sim.simulators import verilator

from .. import results
from ..cpu import baselines as cpu
from ..cpu import kernels, stopwatch
from ..cpu.stopwatch import Job, rounded
from ..pages.text import prose, ratio
from ..results import Results
from . import cores

ENTRY = find("blobs", "runs")
COLUMNS, ROWS = 1920, 1080
#: Photographs that scikit-image's wheel holds. The last three are textures.
PHOTOGRAPHS = (
    "astronaut", "camera", "chelsea", "coffee", "coins", "hubble_deep_field", "moon", "page",
    "rocket", "text", "brick", "gravel", "grass",
)  # fmt: skip
NOISE = (10, 50, 90)
_CORNERS_TOUCH = np.ones((3, 3))
_C_BLOB = np.dtype(
    [(name, "i8") for name in ("sum_x", "sum_y")]
    + [("area", "i4")]
    + [(name, "i2") for name in ("left", "top", "right", "bottom")]
    + [("parent", "i4")]
)
_BASELINES = {"opencv": "OpenCV", "scipy": "SciPy", "c": "C"}


def _masks() -> Iterator[tuple[str, Any]]:
    """Each photograph is tiled, not enlarged, so that it keeps its own density of detail."""
    from skimage import data

    for name in PHOTOGRAPHS:
        image = bitmap_of(gather_images(getattr(data, name)())[0])
        mask = image.grey > image.threshold
        tiles = (-(-ROWS // mask.shape[0]), -(-COLUMNS // mask.shape[1]))
        yield name, np.tile(mask, tiles)[:ROWS, :COLUMNS]
    for share in NOISE:
        yield f"noise, {share}%", np.random.default_rng(share).random((ROWS, COLUMNS)) < share / 100
    yield "checkerboard", np.indices((ROWS, COLUMNS)).sum(axis=0) % 2 == 0


def _last_pixels(mask: Any) -> dict[tuple[int, ...], int]:
    """Each blob's last pixel, counted row by row, by the blob's area and box."""
    labels, count = ndimage.label(mask, _CORNERS_TOUCH)
    last, areas = np.zeros(count + 1, np.int64), np.bincount(labels.ravel())
    np.maximum.at(last, labels.ravel(), np.arange(labels.size))
    return {
        (int(areas[k]), x.start, y.start, x.stop - 1, y.stop - 1): int(last[k])
        for k, (y, x) in enumerate(ndimage.find_objects(labels), 1)
    }


def _in_core(params: Any, image: Bitmap, mask: Any, model: list[Record]) -> dict[str, int]:
    """The cycles of the frame, and those from each blob's last pixel to its record."""
    core = ENTRY.build(params)
    packet, g = ENTRY.feed.pack(core, image), Geometry.of(core.params)
    driver = Path(__file__).with_name("blobs_driver.cpp")
    program = verilator.program(design_of(core).verilog, driver) / TOP
    with tempfile.TemporaryDirectory() as folder:
        np.array(packet, np.uint64).tofile(Path(folder, "packet"))
        command = [str(program), "packet", "times", str(core.cycle_bound(len(packet)))]
        lines = subprocess.check_output(command, cwd=folder, text=True).splitlines()
        taken = np.fromfile(Path(folder, "times"), np.int64)
    sent = [int(line.split()[0]) for line in lines]
    records = ENTRY.problem.unpack(core, image, [int(line.split()[1], 16) for line in lines])
    _expect("the core", records, model)
    last_pixels, delays = _last_pixels(mask), []
    for record, cycle in zip(records, sent, strict=False):
        y, x = divmod(last_pixels[record[:5]], COLUMNS)
        beat = g.header_beats + y * g.beats_per_row(COLUMNS) + x // g.pixels
        delays.append(cycle - int(taken[beat]))
    cycles = sent[-1] - int(taken[0]) + 1
    return {"cycles": cycles, "delay": statistics.median_low(delays), "worst_delay": max(delays)}


def _expect(who: str, found: list[Any], model: list[Any]) -> None:
    if sorted(found) != sorted(model):
        raise RuntimeError(f"{who} and the model disagree on the blobs")


def _library() -> Any:
    source = Path(kernels.__file__).parent / "c" / "blobs.c"

    def build(folder: Path) -> None:
        flags = [*kernels.FLAGS, "-shared", "-fPIC"]
        subprocess.check_call(["cc", *flags, source, "-o", folder / "lib.so"])

    key = [source.read_text(), cpu.machine()]
    return ctypes.CDLL(str(cached("baselines", key, build) / "lib.so"))


def _job(call: Callable[[], object]) -> Job:
    return Job(lambda times: [call() for _ in range(times)])


def _on_cpu(mask: Any, model: list[Record]) -> dict[str, Job]:
    """A job for each baseline, once its answer has been checked."""
    import cv2

    cv2.setNumThreads(1)
    grey, bits = mask.astype(np.uint8), np.packbits(mask, axis=1, bitorder="little")
    room, library = np.ones(COLUMNS * ROWS // 2, _C_BLOB), _library()
    labels = np.ones(mask.shape, np.int32)
    bits_at, room_at = (array.ctypes.data_as(ctypes.c_void_p) for array in (bits, room))

    def opencv() -> Any:
        return cv2.connectedComponentsWithStats(grey, labels, connectivity=8)

    def scipy() -> Any:
        ndimage.label(mask, _CORNERS_TOUCH, labels)
        return ndimage.find_objects(labels)

    def c() -> int:
        return library.find_blobs(bits_at, COLUMNS // 64, ROWS, room_at)

    boxes = [(n, x, y, x + w - 1, y + h - 1) for x, y, w, h, n in opencv()[2][1:].tolist()]
    _expect("OpenCV", boxes, [record[:5] for record in model])
    boxes = [(x.start, y.start, x.stop - 1, y.stop - 1) for y, x in scipy()]
    _expect("SciPy", boxes, [record[1:5] for record in model])
    _expect("the C baseline", room[: c()][list(Record._fields)].tolist(), model)
    return {"opencv": _job(opencv), "scipy": _job(scipy), "c": _job(c)}


def measure() -> None:
    import cv2

    images: Results = {}
    jobs: dict[tuple[str, str], Job] = {}
    for name, mask in _masks():
        image = bitmap_of(gather_images(mask)[0], threshold=0)
        model = find_blobs(image.rows, 8)
        timed = {str(p["pixels"]): _in_core(p, image, mask, model) for p in ENTRY.measured}
        images[name] = {"blobs": len(model), "cores": timed}
        jobs |= {(name, baseline): job for baseline, job in _on_cpu(mask, model).items()}
    stopwatch.run(jobs.values())
    for (name, baseline), job in jobs.items():
        images[name][baseline] = rounded(COLUMNS * ROWS / job.microseconds)
    results.store("blobs", "machine", f"{cpu.machine()}, OpenCV {cv2.__version__}")
    results.store("blobs", "images", images)


def _core_rate(part: Results, image: str, pixels: str) -> float:
    cycles = part["images"][image]["cores"][pixels]["cycles"]
    return COLUMNS * ROWS * part["routed"][pixels]["fmax_mhz"] / cycles


def _measured(results: Results) -> Results | None:
    """The blobs' part of the results, with the routed cores by their `pixels`."""
    routed = {str(p["pixels"]): results["cores"].get(key) for key, _, p in cores.points([ENTRY])}
    complete = "blobs" in results and all(routed.values())
    return {**results["blobs"], "routed": routed} if complete else None


def summary(results: Results) -> str:
    """A sentence on the widest core, over all the photographs in turn."""
    if not (part := _measured(results)):
        return ""
    core = part["routed"]["32"]
    rate = statistics.harmonic_mean([_core_rate(part, name, "32") for name in PHOTOGRAPHS])
    against = {
        key: ratio(rate / statistics.harmonic_mean([part["images"][n][key] for n in PHOTOGRAPHS]))
        for key in _BASELINES
    }
    return prose(
        f"""`blobs runs` finds the blobs in {COLUMNS} x {ROWS} photographs at {rate:,.0f} million
        pixels per second, in {core["luts"]:,} LUTs at {core["fmax_mhz"]:.0f} MHz. That is
        {against["opencv"]} the speed of OpenCV, and {against["c"]} that of our C."""
    )


def section(results: Results) -> Iterator[str]:
    """Blocks of Markdown for the benchmark page."""
    if not (part := _measured(results)):
        return
    images, routed = part["images"], part["routed"]
    yield "## Blobs"
    yield prose(
        f"""[`blobs runs`](cores/blobs.md) at {COLUMNS} x {ROWS}, with 8-connectivity. The
        photographs are scikit-image's, thresholded by Otsu's method and tiled to that size. Every
        answer, the CPU's too, is checked against the model."""
    )
    yield summary(results)
    yield table(
        ("`--pixels`", "LUTs", "FFs", "BRAMs", "multipliers", "MHz"),
        (
            [pixels, *(f"{core[key]:,.0f}" for key in ("luts", "ffs", "brams", "dsps", "fmax_mhz"))]
            for pixels, core in routed.items()
        ),
    )
    yield prose(
        f"""The rates are in millions of pixels per second (Mpx/s). The CPU is one core of this
        machine: {part["machine"]}. It has the thresholded image in its cache. OpenCV runs
        `connectedComponentsWithStats` and SciPy `label` and `find_objects`; both also write a
        label for each pixel, and SciPy gives only the boxes. The C, in `bench/blobs.c`, works on
        runs, takes a bit for each pixel as the core does, and gives the same records."""
    )
    yield table(
        ("image", "blobs", *(f"`--pixels {pixels}`" for pixels in routed), *_BASELINES.values()),
        (
            [name, f"{image['blobs']:,}"]
            + [f"{_core_rate(part, name, pixels):,.0f}" for pixels in routed]
            + [f"{image[key]:,.0f}" for key in _BASELINES]
            for name, image in images.items()
        ),
    )
    verdicts = []
    for key, who in _BASELINES.items():
        wins = [name for name, image in images.items() if image[key] > _core_rate(part, name, "32")]
        where = f"{len(wins)} of the {len(images)} images: {'; '.join(wins)}" if wins else "none"
        verdicts.append(f"{who} wins on {where}.")
    yield prose(f"Against `--pixels 32`, {' '.join(verdicts)}")
    yield prose(
        """The delay runs from the beat that holds a blob's last pixel to its record, with pixels
        sent as fast as the core takes them. Only the next row can show that a blob has ended, so
        the delay is about one row. Each cell has the median and the worst, in cycles, and then the
        worst in microseconds."""
    )

    def delay(image: Results, pixels: str) -> str:
        core, mhz = image["cores"][pixels], routed[pixels]["fmax_mhz"]
        return f"{core['delay']:,}; {core['worst_delay']:,}; {core['worst_delay'] / mhz:.1f} µs"

    yield table(
        ("image", *(f"`--pixels {pixels}`" for pixels in routed)),
        ([name, *(delay(image, pixels) for pixels in routed)] for name, image in images.items()),
    )
