"""The blob core's own promises: its time, its delay, and that no image is too hard."""

import itertools
import random

import pytest

import graphgate
from graphgate.catalogue import find
from graphgate.inputs.image import Bitmap, patterns
from harness import solve

pytestmark = pytest.mark.usefixtures("verilator")

ENTRY = find("blobs", "runs")
FIRST = ENTRY.trials[0]
FULL_HD = {"size": 1920, "height": 1080}


def assert_in_time(params, images):
    images = list(images)
    _, replies = solve("blobs", "runs", params, images)
    for image, reply in zip(images, replies, strict=True):
        assert reply.cycles <= (len(image.rows) + 2) * (image.columns + 8), image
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


def test_the_worst_image_takes_a_row_of_columns_and_eight_cycles_for_each_row():
    stripes = [Bitmap(13, [0b1010101010101] * rows) for rows in (6, 7)]
    fewer, more = assert_in_time(FIRST, stripes)
    assert more.cycles - fewer.cycles == 13 + 8


def test_a_blob_leaves_when_the_next_row_has_passed_it():
    """A row is 5 beats and a cycle of margin. The header's 4 beats and its check come first."""
    images = [Bitmap(13, [0] * y + [0b10] + [0] * (6 - y)) for y in (0, 1, 6)]
    delays = [
        reply.first_out - (reply.first_in + 5 + 6 * y)
        for y, reply in zip((0, 1, 6), assert_in_time(FIRST, images), strict=True)
    ]
    assert delays == [25, 25, 17]  # in a frame this narrow, the 8 cycles between rows set the pace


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
    assert_in_time(params, hard_images((128, 64), (127, 64), (65, 9), (1, 64), (2, 2)))


@pytest.mark.slow
@pytest.mark.parametrize(("pixels", "connectivity"), [(1, 8), (32, 4)])
def test_full_frames_overflow_nothing(pixels, connectivity):
    shapes = patterns.shapes(1920, 1080)
    images = [patterns.drawn(1920, 1080, shapes[name]) for name in ("full", "arches on a floor")]
    images += [patterns.noise(1920, 1080, 0.55, random.Random(0)), Bitmap(1, [1])]
    images.append(Bitmap(1919, [int("10" * 960, 2) >> 1] * 1080))
    assert_in_time({**FULL_HD, "pixels": pixels, "connectivity": connectivity}, images)
