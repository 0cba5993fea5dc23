"""The blob model against SciPy."""

import itertools
import random

import numpy as np
import pytest
from scipy import ndimage

from graphgate.inputs.image import patterns
from graphgate_sim.models.blobs import find_blobs, measure_blobs


def by_scipy(image, connectivity):
    mask = np.array([[row >> x & 1 for x in range(image.columns)] for row in image.rows])
    labels, count = ndimage.label(mask, np.ones((3, 3)) if connectivity == 8 else None)
    places = (np.nonzero(labels == label) for label in range(1, count + 1))
    return [(len(x), x.min(), y.min(), x.max(), y.max(), x.sum(), y.sum()) for y, x in places]


@pytest.mark.parametrize("connectivity", [4, 8])
def test_the_model_agrees_with_scipy(connectivity):
    rng = random.Random(connectivity)
    images = itertools.chain(
        patterns.every_image(3, 3),
        (image for _, image in patterns.hard_images(21, 16, rng)),
        (patterns.random_image(rng.randint(1, 30), rng.randint(1, 30), rng) for _ in range(150)),
    )
    for image in images:
        assert find_blobs(image.rows, connectivity) == by_scipy(image, connectivity)


def test_the_further_sums_agree_with_scipy():
    image = patterns.shaded(patterns.noise(30, 20, 0.4, random.Random(0)), 9, random.Random(1))
    levels, (y, x) = image.levels.values.astype(int), np.indices((20, 30))
    labels, count = ndimage.label(image.mask())
    found, each = measure_blobs(image.rows, 4, 2, levels.tolist()), range(1, count + 1)
    for axes, factor in {"x": x, "y": y, "xx": x * x, "xy": x * y, "yy": y * y}.items():
        for name, weight in (("sum", 1), ("flux", levels)):
            sums = ndimage.sum_labels(weight * factor, labels, each)
            assert [blob[f"{name}_{axes}"] for blob in found] == list(sums)
    assert [blob["flux"] for blob in found] == list(ndimage.sum_labels(levels, labels, each))
    assert [blob["peak"] for blob in found] == list(ndimage.maximum(levels, labels, each))


def test_the_hard_shapes_are_what_their_names_say():
    shapes = patterns.shapes(21, 21)

    def count(name):
        return len(find_blobs(patterns.drawn(21, 21, shapes[name]).rows, 4))

    names = ("spiral", "rings", "checkerboard", "comb, teeth up", "stairs of merges, rising")
    assert [count(name) for name in names] == [1, 6, 220, 1, 1]


@pytest.mark.parametrize("density", [0, 0.1, 0.5, 0.8, 1])
def test_noise_has_its_density(density):
    rows = patterns.noise(200, 100, density, random.Random(0)).rows
    assert sum(row.bit_count() for row in rows) / 20_000 == pytest.approx(density, abs=0.015)
