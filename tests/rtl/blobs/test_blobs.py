"""The blob core's own promises: its time, its delay, and that no image is too hard."""

import itertools
import random
import zlib

import numpy as np
import pytest
from skimage import data, measure

import graphgate
from graphgate.catalogue import find
from graphgate.inputs.image import Bitmap, patterns
from graphgate_rtl.export import regmap
from harness import solve

pytestmark = pytest.mark.usefixtures("verilator")

ENTRY = find("blobs", "runs")
FIRST = ENTRY.trials[0]
FULL_HD = {"size": 1920, "height": 1080}


def assert_in_time(params, images, pipeline=0):
    """In a very narrow image, the `pipeline`'s cycles may stand in for the two further rows."""
    images = list(images)
    _, replies = solve("blobs", "runs", params, images)
    for image, reply in zip(images, replies, strict=True):
        row = image.columns + 8
        assert reply.cycles <= len(image.rows) * row + max(2 * row, pipeline), image
    return replies


def hard_images(*sizes):
    rng = random.Random(0)
    return [image for size in sizes for _, image in patterns.hard_images(*size, rng)]


def test_every_shape_at_every_size_is_right_and_in_time():
    assert_in_time(FIRST, hard_images(*itertools.product(range(1, 14), (1, 2, 3, 7))))


@pytest.mark.parametrize("connectivity", [4, pytest.param(8, marks=pytest.mark.slow)])
def test_deep_stacks_and_a_full_queue_at_a_pixel_a_beat(connectivity):
    """At 169 columns, the stack and the ring fill their memory exactly."""
    params = {"size": 169, "height": 90, "connectivity": connectivity}
    rng = random.Random(connectivity)
    mixed = [patterns.random_image(rng.randint(150, 169), 40, rng) for _ in range(30)]
    assert_in_time(params, hard_images((169, 90), (168, 90), (1, 70), (3, 70)) + mixed)


def test_runs_that_touch_share_a_step():
    """Seven runs and the margin's word take a step each; then the row settles for seven cycles."""
    stripes = [Bitmap(13, [0b1010101010101] * rows) for rows in (6, 7)]
    fewer, more = assert_in_time(FIRST, stripes)
    assert more.cycles - fewer.cycles == 7 + 1 + 7


@pytest.mark.slow
def test_the_worst_image_takes_a_row_of_columns_and_eight_cycles_for_each_row():
    """No run of a checkerboard touches another, unless corners count."""
    boards = [patterns.drawn(13, rows, lambda x, y: (x + y) % 2) for rows in (5, 7)]
    fewer, more = assert_in_time({**FIRST, "connectivity": 4}, boards)
    assert more.cycles - fewer.cycles == 2 * (13 + 8)


def test_a_blob_leaves_when_the_next_row_has_passed_it():
    """A row is 5 beats and a cycle of margin. The header's 4 beats and its check come first."""
    images = [Bitmap(13, [0] * y + [0b10] + [0] * (6 - y)) for y in (0, 1, 6)]
    delays = [
        reply.first_out - (reply.first_in + 5 + 6 * y)
        for y, reply in zip((0, 1, 6), assert_in_time(FIRST, images), strict=True)
    ]
    assert delays == [31, 31, 23]  # in a frame this narrow, the 8 cycles between rows set the pace


@pytest.mark.parametrize(
    ("image", "params"),
    [
        (data.coins()[30:90:5, 20:130:5], {"pixels": 3, "sim": "amaranth"}),
        pytest.param(data.coins(), {"pixels": 32}, marks=pytest.mark.slow),
    ],
    ids=["small", "whole"],
)
def test_every_figure_is_that_of_scikit_image(image, params, tmp_path):
    how = {"depth": 8, "moments": 2, "min_area": 3, "threshold": 120, "background": 60.5}
    run = graphgate.run("blobs", image, plot=tmp_path / "a.svg", **how, **params)
    blobs = sorted(run.result.to_json()["blobs"], key=lambda blob: blob["box"])
    regions = measure.regionprops(measure.label(image > 120), image - 60.5)
    regions = sorted((r for r in regions if r.area >= 3), key=lambda r: (r.bbox[1], r.bbox[0]))
    assert len(regions) > 1 and "EllipseCollection" in (tmp_path / "a.svg").read_text()
    for blob, region in zip(blobs, regions, strict=True):
        plain, weighted = region.moments_central, region.moments_weighted_central
        top, left, below, beyond = region.bbox
        figures = {
            "area": region.area,
            "box": [left, top, beyond - 1, below - 1],
            "centroid": region.centroid[::-1],
            "flux": weighted[0, 0],
            "peak": region.intensity_max,
            "weighted_centroid": region.centroid_weighted[::-1],
            "covariance": plain[(0, 1, 2), (2, 1, 0)] / plain[0, 0],
            "axes": [region.axis_major_length, region.axis_minor_length],
            "weighted_covariance": weighted[(0, 1, 2), (2, 1, 0)] / weighted[0, 0],
        }
        assert blob.keys() == {*figures, "orientation"}
        for key, figure in figures.items():
            assert np.allclose(blob[key], figure, atol=1e-6), key
        if not np.isclose(*blob["covariance"][::2]):  # scikit-image measures from y toward x
            assert np.isclose(np.cos(blob["orientation"] + region.orientation), 0)


@pytest.mark.slow
@pytest.mark.parametrize(("pixels", "depth"), [(32, 8), (3, 16)])
def test_the_sums_of_a_full_white_frame_are_exact(pixels, depth):
    params = {**FULL_HD, "pixels": pixels, "depth": depth, "moments": 2}
    assert_in_time(params, [Bitmap(1920, [2**1920 - 1] * 1080)])


@pytest.mark.slow
@pytest.mark.parametrize("pixels", [1, 2, 7, 64])
def test_grey_levels_outlast_a_full_queue_and_stalls(pixels):
    params = {"size": 200, "height": 30, "pixels": pixels, "depth": 5, "moments": 2}
    rng = random.Random(pixels)
    images = [patterns.shaded(image, 5, rng) for image in hard_images((200, 6), (131, 3))]
    solve("blobs", "runs", params, images)
    solve("blobs", "runs", params, images[:3], overlap=True, stall=0.9)


def test_the_released_core_keeps_its_identity():
    before = {"size": 8, "height": 4, "pixels": 1, "connectivity": 8}
    facts = (regmap.VERSION, "BlobRuns", sorted(before.items()), (8, 56))
    assert regmap.identity(ENTRY.build(before)) == zlib.crc32(repr(facts).encode())


@pytest.mark.parametrize("value", [6, 0, "8", True])
def test_connectivity_is_4_or_8(value):
    with pytest.raises(graphgate.InputError, match="connectivity must be 4 or 8"):
        graphgate.core("blobs", "runs", size=8, connectivity=value)


@pytest.mark.slow
@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("pixels", [1, 3, 4])
def test_every_4_by_4_image(pixels, connectivity):
    params = {"size": 4, "height": 4, "pixels": pixels, "connectivity": connectivity}
    _, replies = solve("blobs", "runs", params, patterns.every_image(4, 4), overlap=True)
    assert len(replies) == 65536


@pytest.mark.slow
@pytest.mark.parametrize("pixels", [2, 5, 8, 16, 17, 33, 64])
def test_any_width_of_beat_is_in_time(pixels):
    params = {"size": 128, "height": 64, "pixels": pixels, "connectivity": 4 + 4 * (pixels % 2)}
    images = hard_images((128, 64), (127, 64), (65, 9), (1, 64), (2, 2))
    assert_in_time(params, images, pipeline=40)


@pytest.mark.slow
@pytest.mark.parametrize(("pixels", "connectivity"), [(1, 8), (32, 4)])
def test_full_frames_overflow_nothing(pixels, connectivity):
    shapes = patterns.shapes(1920, 1080)
    images = [patterns.drawn(1920, 1080, shapes[name]) for name in ("full", "arches on a floor")]
    images += [patterns.noise(1920, 1080, 0.55, random.Random(0)), Bitmap(1, [1])]
    images.append(Bitmap(1919, [int("10" * 960, 2) >> 1] * 1080))
    assert_in_time({**FULL_HD, "pixels": pixels, "connectivity": connectivity}, images, pipeline=40)
