"""Arrays are written in each variant of each format, read back, and cut at every length."""

import io
import itertools
import struct
import subprocess
import sys

import av
import imagecodecs
import numpy as np
import pytest
import tifffile
from astropy.io import fits
from PIL import Image

import graphgate
from graphgate.inputs.image import bitmap_of, gather_images
from graphgate.readers import images
from graphgate.readers.source import Source
from graphgate_sim.models.blobs import find_blobs
from harness import shared

WHOLE = ("u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8")
SHAPE = (2, 5, 7)


def stack(kind, shape=SHAPE):
    """Values from the whole range of the type."""
    rng, kind = np.random.default_rng(0), np.dtype(kind)
    if kind.kind == "f":
        return rng.normal(0, 1000, shape).astype(kind)
    return rng.integers(np.iinfo(kind).min, np.iinfo(kind).max, shape, kind, endpoint=True)


def read(data):
    return images.read(Source("x", data))


def greys(data):
    return [image.grey.tolist() for image in read(data)]


def as_tiff(array, **how):
    tifffile.imwrite(file := io.BytesIO(), array, **{"photometric": "minisblack", **how})
    return file.getvalue()


def as_fits(*units):
    fits.HDUList(list(units)).writeto(file := io.BytesIO())
    return file.getvalue()


def as_video(frames, container, codec, form):
    with av.open(file := io.BytesIO(), "w", container) as video:
        stream = video.add_stream(codec, 25, width=frames.shape[2], height=frames.shape[1])
        stream.pix_fmt = form
        for frame in frames:
            given = av.VideoFrame.from_ndarray(frame, "gray" if frame.itemsize == 1 else "gray16le")
            video.mux(stream.encode(given))
        video.mux(stream.encode())
    return file.getvalue()


def variants():
    for kind, order in itertools.product((*WHOLE, "f2", "f4", "f8"), "<>"):
        yield f"tiff {order}{kind}", stack(kind), as_tiff(stack(kind), byteorder=order)
    words, floats = stack("u2"), stack("f4")
    for name in ("zlib", "lzw", "packbits", "zstd", "lzma"):
        yield f"tiff {name}", words, as_tiff(words, compression=name, byteorder=">", rowsperstrip=2)
    for array in (words, floats):
        yield f"tiff predictor {array.dtype}", array, as_tiff(array, compression=8, predictor=True)
    yield "tiff tiles", words, as_tiff(words, tile=(16, 16), compression="zlib", bigtiff=True)
    yield "tiff volume", words, as_tiff(words, volumetric=True)
    yield "tiff imagej", words, as_tiff(words, imagej=True)
    yield "tiff imagej, one page", words, as_tiff(words, imagej=True, truncate=True)
    yield "tiff one page", words, as_tiff(words, truncate=True)
    yield "tiff ome", words, as_tiff(words, ome=True)
    yield "tiff samples", words, as_tiff(words, planarconfig="separate", extrasamples=[0])
    yield "tiff 12 bits", words >> 4, as_tiff(words >> 4, bitspersample=12)
    yield "tiff bits", (words & 1) * 255, as_tiff(words & 1 > 0)
    yield "tiff white is zero", ~words, as_tiff(words, photometric="miniswhite")
    ramp = np.tile(np.arange(255, -1, -1, dtype="u2") * 257, (3, 1))
    yield "tiff palette", ~stack("u1"), as_tiff(stack("u1"), photometric="palette", colormap=ramp)
    colours = np.repeat(words[..., None], 3, -1)
    yield "tiff colour", words, as_tiff(colours, photometric="rgb")
    planes = np.moveaxis(colours, -1, 1)
    yield "tiff planes", words, as_tiff(planes, photometric="rgb", planarconfig="separate")
    yield "png colour", words[:1], imagecodecs.png_encode(colours[0])
    yield "jpeg 2000 colour", words[:1], imagecodecs.jpeg2k_encode(colours[0], reversible=True)
    yield (
        "pgm",
        words >> 6,
        b"".join(b"P5 7 5 1023\n" + (a >> 6).astype(">u2").tobytes() for a in words),
    )
    yield "ppm", words[:1], b"P6\n# a remark\n7 5\n65535\n" + colours[0].astype(">u2").tobytes()
    digits = words[:1] % 10
    yield "plain pgm", digits, b"P2 7 5 9\n" + " ".join(map(str, digits.flat)).encode()

    for kind in (*WHOLE, "f4", "f8"):
        yield f"fits {kind}", stack(kind), as_fits(fits.PrimaryHDU(stack(kind)))
    scaled = fits.PrimaryHDU(stack("i2"))
    scaled.header.update(BSCALE=0.125, BZERO=1e7)
    yield "fits scaled", stack("i2") / 8 + 1e7, as_fits(scaled)
    table = fits.BinTableHDU.from_columns([fits.Column("a", "I", array=[1])])
    units = fits.PrimaryHDU(), fits.ImageHDU(words[0]), table, fits.ImageHDU(words[1:, None])
    yield "fits extensions", words, as_fits(*units)
    for name in ("RICE_1", "GZIP_2"):
        packed = fits.CompImageHDU(words, compression_type=name)
        yield f"fits {name}", words, as_fits(fits.PrimaryHDU(), packed)
    film = stack("u1", (3, 6, 8))
    yield "avi", film, as_video(film, "avi", "ffv1", "gray")
    yield "mov", film, as_video(film, "mov", "png", "gray")
    yield "matroska", words, as_video(words, "matroska", "ffv1", "gray16le")


VARIANTS = {name: (array.tolist(), data) for name, array, data in variants()}
#: These do not say how many images they hold, so a cut between two leaves a good file.
UNCOUNTED = {"pgm": [82], "fits extensions": [8640, 14400]}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_pixel_keeps_its_value(name):
    frames, data = VARIANTS[name]
    assert greys(data) == frames


@pytest.mark.parametrize(
    ("name", "stride"),
    [(name, 0) for name in VARIANTS]
    + [pytest.param(name, 1, marks=pytest.mark.slow) for name in VARIANTS],
)
def test_a_file_that_is_cut_is_refused_or_has_lost_nothing(name, stride):
    frames, data = VARIANTS[name]
    for length in range(len(data) - 1, 0, -(stride or 1 + len(data) // 12)):
        try:
            found = greys(data[:length])
        except graphgate.InputError:
            continue
        assert found == (frames[:1] if length in UNCOUNTED.get(name, ()) else frames), length


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_tiff_is_turned_as_pillow_turns_it(orientation):
    data = as_tiff(stack("u1")[0], extratags=[(274, "H", 1, orientation)])
    [by_pillow] = gather_images(Image.open(io.BytesIO(data)))
    assert greys(data) == [by_pillow.grey.tolist()]


def test_lossy_video_has_its_greys():
    film = np.repeat(np.uint8([0, 40, 200, 255]), 16 * 16).reshape(4, 16, 16)
    assert np.allclose(greys(as_video(film, "mp4", "mpeg4", "yuv420p")), film, atol=3)


@pytest.mark.parametrize("kind", [kind for kind in WHOLE if kind != "i1"] + ["f4"])
@pytest.mark.parametrize("invert", [False, True])
def test_transparency_in_any_type(kind, invert):
    pixels = stack("u1", (5, 7, 4))
    [narrow], [wide] = (gather_images(each) for each in (pixels, pixels.astype(kind)))
    assert bitmap_of(wide, 99.5, invert).rows == bitmap_of(narrow, 99.5, invert).rows


@pytest.mark.parametrize("invert", [False, True])
def test_a_pixel_with_no_value_is_background(invert):
    values = np.int16([[5, -7, 1]])
    blanked = fits.PrimaryHDU(values, fits.Header({"BLANK": -7}))
    no_data = as_tiff(values, extratags=[(42113, "s", 0, "-7")])
    arrays = np.where(values < 0, np.nan, values), np.ma.masked_less(values, 0)
    for [image] in (read(as_fits(blanked)), read(no_data), *map(gather_images, arrays)):
        bitmap = bitmap_of(image, None, invert)
        assert (bitmap.rows, "no value" in bitmap.notes[0]) == ([4 if invert else 1], True)


def test_the_threshold_is_not_rounded_to_the_pixels_type():
    for values, threshold in (
        (np.float32([[0.1, 0]]), 0.1),
        (np.uint64([[2**63 + 1, 2**63]]), 2**63),
    ):
        assert bitmap_of(gather_images(values)[0], threshold).rows == [1]


def many_pages(count):
    """A TIFF whose directories, of one entry each, follow each other."""
    links = [*range(8 + 18, 8 + 18 * count, 18), 0]
    return b"II*\0\x08\0\0\0" + b"".join(struct.pack("<HHHIII", 1, 256, 3, 1, 1, k) for k in links)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (many_pages(100_001), "too many frames"),
        (as_tiff(stack("u2", (5, 7, 4)), photometric="separated"), "SEPARATED uint16 is not read"),
        (as_tiff(stack("f4"), photometric="miniswhite"), "MINISWHITE float32 is not read"),
        (as_tiff(np.zeros((5, 7), "c8")), "must be real numbers"),
        (as_fits(fits.PrimaryHDU(np.arange(9))), "has no image"),
        (b"P5 1 1 9\n\x10", "above the greatest"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_rightly_is_refused_by_name(data, message):
    with pytest.raises(graphgate.InputError, match=message):
        read(data)


def test_a_folder_is_read_in_counting_order(tmp_path):
    for number in (10, 2, 1):
        np.save(tmp_path / f"f{number}.npy", np.full((1, 1), number))
    (tmp_path / "log.txt").write_text("")
    found = gather_images(tmp_path)
    assert [image.grey.item() for image in found] == [1, 2, 10] and "log.txt" in found[0].notes[0]


def test_no_decoder_loads_before_it_is_needed():
    heavy = "astropy", "tifffile", "imagecodecs", "av"
    code = f"import sys, graphgate.cli; sys.exit(any(name in sys.modules for name in {heavy}))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def blobs(name, threshold=None, invert=False):
    bitmaps = (bitmap_of(image, threshold, invert) for image in gather_images(shared(name)))
    return [[record[:5] for record in find_blobs(bitmap.rows, 8)] for bitmap in bitmaps]


@pytest.mark.parametrize(
    ("name", "threshold"),
    {
        **{"signed.fits": 400, "unsigned.fits": 20000, "blank-edge.fits": 3, "cube.fits": 100},
        **{
            "big-endian-float.tif": 3,
            "unsigned-32.tif": 2e9,
            "double.tif": 3,
            "thumbnail.tif": 100,
        },
        **{"white-is-zero-16.tif": 30000, "imagej-stack.tif": 400, "ten-bit.pgm": 300},
    }.items(),
)
def test_the_reference_images(name, threshold):
    first, *others = blobs(f"inputs/{name}", threshold)
    assert first == [(12, 1, 1, 4, 3), (6, 9, 6, 11, 7), (4, 16, 9, 17, 10)]
    has_two = name in ("cube.fits", "imagej-stack.tif")
    assert [[blob[0] for blob in frame] for frame in others] == [[10]] * has_two


def test_the_other_reference_images():
    [stars] = blobs("formats/star-field.fits", 7060)
    assert (len(stars), sum(star[0] for star in stars)) == (212, 1319)
    assert len(blobs("inputs/rgba-int64.npy", invert=True)[0]) == 2
    with pytest.raises(graphgate.InputError, match="cut short"):
        blobs("inputs/cut-stack.tif")
