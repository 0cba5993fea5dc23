"""Images of every kind, from a file or an array to their blobs."""

import io
import json
import struct
import zlib

import numpy as np
import pytest
from PIL import Image
from skimage import data, filters, measure

import graphgate
from graphgate.inputs.image import bitmap_of, gather_images, otsu
from harness import cli

#: A bar and a dot. No turn or flip leaves it the same.
MASK = np.zeros((16, 24), bool)
MASK[:8, :16] = MASK[12, 20] = True
GREY = np.where(MASK, 200, 30).astype(np.uint8)
BLOBS = [
    {"area": 128, "box": [0, 0, 15, 7], "centroid": [7.5, 3.5]},
    {"area": 1, "box": [20, 12, 20, 12], "centroid": [20, 12]},
]


def masks(source, **how):
    bitmaps = [bitmap_of(image, **how) for image in gather_images(source)]
    return [[[row >> x & 1 for x in range(b.columns)] for row in b.rows] for b in bitmaps]


def encoded(image, kind, **how):
    image.save(file := io.BytesIO(), kind, **how)
    return file.getvalue()


@pytest.fixture
def png(tmp_path):
    Image.fromarray(GREY).save(tmp_path / "a.png")
    return tmp_path / "a.png"


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [
        *((mode, "png") for mode in ("1", "L", "LA", "P", "RGB", "RGBA")),
        *((mode, "tif") for mode in ("CMYK", "I", "F")),
        *(("L", suffix) for suffix in ("jpg", "gif", "bmp", "pgm", "webp")),
    ],
)
def test_every_mode_and_format(mode, suffix, tmp_path):
    image = Image.fromarray(GREY).convert(mode, dither=Image.Dither.NONE)
    image.save(path := tmp_path / f"a.{suffix}", quality=100)
    assert masks(path) == masks(image) == [MASK.tolist()]


@pytest.mark.parametrize(("suffix", "kind"), [("png", "<u2"), ("tif", "<u2"), ("tif", ">u2")])
def test_sixteen_bits_keep_their_low_bits(suffix, kind, tmp_path):
    Image.fromarray((MASK + 40_000).astype(kind)).save(path := tmp_path / f"a.{suffix}")
    assert masks(path) == masks(path, threshold=40_000) == [MASK.tolist()]


@pytest.mark.parametrize("suffix", ["gif", "tif", "png", "npy"])
def test_each_frame_is_an_input(suffix, tmp_path):
    frames, path = np.array([GREY, GREY[::-1], GREY[:, ::-1]]), tmp_path / f"a.{suffix}"
    if suffix == "npy":
        np.save(path, frames)
    else:
        first, *others = map(Image.fromarray, frames)
        first.save(path, save_all=True, append_images=others)
    assert masks(path) == (frames > 100).tolist()


@pytest.mark.parametrize("suffix", ["jpg", "tif", "png"])
def test_a_photograph_is_turned_upright(suffix, tmp_path):
    (exif := Image.Exif())[0x0112] = 6
    Image.fromarray(np.rot90(GREY)).save(path := tmp_path / f"a.{suffix}", exif=exif, quality=100)
    assert masks(path) == [MASK.tolist()]


@pytest.mark.parametrize("invert", [False, True])
def test_what_is_transparent_is_background(invert, tmp_path):
    pixels = np.full((*MASK.shape, 4), 0 if invert else 255, np.uint8)
    pixels[..., 3] = 255 * MASK
    Image.fromarray(pixels).save(path := tmp_path / "a.png")
    assert masks(path, invert=invert) == masks(pixels, invert=invert) == [MASK.tolist()]


def test_a_palettes_colours_and_transparency_count_and_not_its_numbers(tmp_path):
    image = Image.fromarray(np.where(MASK, 0, 1 + np.eye(*MASK.shape)).astype(np.uint8))
    image.putpalette([250, 250, 250, 9, 9, 9, 255, 255, 255])
    image.save(path := tmp_path / "a.png", transparency=2)
    assert masks(path) == [MASK.tolist()]


@pytest.mark.parametrize(
    "array",
    [MASK, GREY, GREY / 255, MASK - 5, GREY[..., None], np.dstack([GREY] * 3), GREY.astype(">i4")],
    ids=lambda array: f"{array.dtype}{array.shape}",
)
def test_arrays(array):
    assert masks(array) == [MASK.tolist()]
    assert masks(array, invert=True) == [(~MASK).tolist()]


def test_an_array_of_colours_has_the_greys_that_pillow_gives():
    [image] = gather_images(data.astronaut())
    assert (image.grey == Image.fromarray(data.astronaut()).convert("L")).all()


@pytest.mark.parametrize("photograph", [data.camera, data.coins, data.text])
def test_the_threshold_is_otsus(photograph):
    assert otsu(photograph()) == otsu(photograph() * 1.0) == filters.threshold_otsu(photograph())


@pytest.mark.parametrize(
    ("values", "how", "levels", "note"),
    [
        ([-9, 3, 4, 255], {}, [0, 3, 4, 255], "as given"),
        ([0, 3, 4, 1020], {}, [0, 0, 1, 255], "scaled by 0.25"),
        ([0, 3.49, 3.51, 25.5], {"threshold": 3.5}, [0, 35, 36, 255], "scaled by 10"),
        ([-9, -5, -4, 0], {"threshold": -5}, [0, 0, 1, 5], "its value plus 5"),
        ([255, 4, 3, 0], {"invert": True}, [0, 251, 252, 255], "255 less its value"),
    ],
)
def test_levels_fit_the_depth_and_no_pixel_crosses_the_threshold(values, how, levels, note):
    [image] = gather_images(np.array([values]))
    bitmap = bitmap_of(image, **{"threshold": 3, **how}, depth=8)
    assert (bitmap.levels.values.tolist(), note in bitmap.notes[-1]) == ([levels], True)
    assert bitmap.rows == [0b1100] and levels[1] <= bitmap.levels.threshold < levels[2]


def test_a_flat_image_is_full_unless_it_is_black():
    assert [masks(np.full((1, 2), level)) for level in (0, 255)] == [[[[0, 0]]], [[[1, 1]]]]


@pytest.mark.usefixtures("verilator")
class TestThroughTheCore:
    def test_the_command_says_its_threshold_and_draws(self, png, capsys):
        plot = png.with_name("plot.svg")
        status, out, err = cli(capsys, "run", "blobs", png, "--json", "--plot", plot)
        assert (status, json.loads(out)["result"]) == (0, {"blobs": BLOBS, "threshold": 30})
        assert "the threshold is 30, by Otsu's method" in err
        assert all(part in plot.read_text() for part in ("2 blobs", "<image", "PolyCollection"))

    def test_a_pixel_at_the_threshold_is_background(self, png, capsys):
        plot = png.with_name("plot.png")
        _, out, _ = cli(capsys, "run", "blobs", png, "--threshold", 200, "--plot", plot)
        assert out.startswith("0 blobs\n24 x 16 pixels, ") and plot.exists()
        _, out, _ = cli(capsys, "run", "blobs", png, "--threshold", 200, "--invert")
        assert "1: area 384, box (0, 0) to (23, 15), centroid (11.50, 7.50)" in out

    def test_arrays_are_one_image_or_a_stack(self):
        assert graphgate.run("blobs", np.dstack([GREY] * 3)).result.to_json()["blobs"] == BLOBS
        runs = graphgate.run_batch("blobs", np.array([GREY, 0 * GREY]))
        assert [len(run.result.blobs) for run in runs] == [2, 0]

    def test_several_files_and_a_folder_make_one_table(self, png, capsys, monkeypatch):
        monkeypatch.chdir(png.parent)
        np.save("=b.npy", np.array([0 * GREY, GREY]))
        status, out, _ = cli(capsys, "run", "blobs", "=b.npy", ".", "--csv", "all.csv")
        header, *rows = (png.parent / "all.csv").read_text().splitlines()
        assert (status, "input 5 (a.png): 2 blobs" in out, len(rows)) == (0, True, 6)
        assert header == "input,file,frame,area,left,top,right,bottom,x,y"
        assert rows[0] == "2,./=b.npy,1,128,0,0,15,7,7.5,3.5"

    @pytest.mark.slow
    @pytest.mark.parametrize("connectivity", [4, 8])
    def test_a_photograph_has_the_regions_of_scikit_image(self, connectivity):
        result = graphgate.run("blobs", data.coins(), connectivity=connectivity).result
        labels = measure.label(data.coins() > result.threshold, connectivity=connectivity // 4)
        regions = [(r.area, *r.centroid[::-1]) for r in measure.regionprops(labels)]
        assert np.allclose(sorted((b.area, *b.centroid) for b in result.blobs), sorted(regions))


def png_that_claims(columns, rows):
    whole = encoded(Image.new("L", (1, 1)), "png")
    header = b"IHDR" + struct.pack(">II", columns, rows) + whole[24:29]
    return whole[:12] + header + struct.pack(">I", zlib.crc32(header)) + whole[33:]


def npy_that_claims(*shape):
    header = {"descr": "|u1", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["png", "jpeg", "gif", "tiff", "bmp", "webp"])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_a_file_that_is_cut_short_is_refused(kind, share, tmp_path, capsys):
    first, *others = (Image.fromarray(data.coins()[k : k + 64, :64]) for k in (0, 64, 128))
    many = {"save_all": True, "append_images": others} if kind in ("gif", "tiff", "png") else {}
    whole = encoded(first, kind, **many)
    (path := tmp_path / "a").write_bytes(whole[: int(share * len(whole))])
    status, out, err = cli(capsys, "run", "blobs", path)
    assert (status, out, "damaged" in err) == (2, "", True), err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"0 1\n1 2\n", "is not an image"),
        (png_that_claims(9000, 9000), "81,000,000 pixels; the limit is 67,108,864"),
        (png_that_claims(60_000, 60_000), "the limit is 67,108,864"),
        (png_that_claims(1, 70_000), "the limit is 65,535"),
        (npy_that_claims(10**6, 10**6), "the limit is 67,108,864"),
        (npy_that_claims(9, 9), "cut short"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_refused(content, message, tmp_path, capsys):
    (path := tmp_path / "a.png").write_bytes(content)
    status, _, err = cli(capsys, "run", "blobs", path)
    assert (status, message in err) == (2, True), err


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (np.zeros(5), {}, "an image is rows x columns"),
        (np.zeros((0, 5)), {}, "has no pixels"),
        (np.zeros((1, 20_000)), {}, "20,000 columns; the limit is 16,384"),
        (np.zeros((2, 5, 5)), {}, "the array holds 2 inputs"),
        (np.full((2, 2), np.inf), {}, "a pixel is infinite"),
        (np.full((2, 2), "a"), {}, "real numbers"),
        ({1: 2}, {}, "not a dict"),
        (GREY, {"size": 23}, "24 columns, more than --size 23"),
        (GREY, {"height": 15}, "16 rows, more than --height 15"),
        (GREY, {"threshold": float("nan")}, "a finite number"),
        (GREY, {"background": 3}, "need --depth"),
        (GREY, {"depth": 17}, "depth must be an integer from 1 to 16"),
        (GREY, {"format": "csv"}, "not for images"),
    ],
)
def test_a_bad_array_or_option_is_refused(source, options, message):
    with pytest.raises(graphgate.InputError, match=message):
        graphgate.run("blobs", source, **options)


@pytest.mark.parametrize("option", [{"threshold": 0}, {"invert": True}])
def test_graphs_have_no_threshold(option):
    with pytest.raises(graphgate.InputError, match="is for blobs, not for components"):
        graphgate.run("components", np.eye(2), **option)
