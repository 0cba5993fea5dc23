"""TIFF and BigTIFF: every page that is an image of its own, and stacks behind one page."""

import io
import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..source import Source
from .grey import MAX_FRAMES, GreyImage, Tally, from_channels, unless_opaque, upright
from .pillow import from_pillow

MAGIC = rb"II[*+]\0|MM\0[*+]"
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE, _CMYK, _YCBCR, _LAB = 0, 1, 2, 3, 5, 6, 8
_JPEG = (6, 7)  # these compressions come out as RGB
_PREMULTIPLIED, _ALPHA = 1, 2
_ORIENTATION, _NO_DATA = 274, 42113


def read(source: Source) -> list[GreyImage]:
    import tifffile

    _check_chain(source)
    with _complaints() as complaints, tifffile.TiffFile(io.BytesIO(source.data)) as file:
        pages = list(enumerate(file.pages))
        # A camera's file begins with a thumbnail, behind which the picture hangs.
        whole = [(number, page) for number, page in pages if not page.is_reduced] or [
            (0, page) for page in file.pages.first.pages or () if not page.is_reduced
        ]
        whole, tally = whole or pages[:1], Tally(source.name)
        stacked = _stacked(file) if len(whole) == 1 else 1
        if (declared := (file.imagej_metadata or {}).get("images", 0)) > stacked * len(whole):
            raise OSError(f"it declares {declared:,} frames")
        for _, page in whole:
            _check_page(source, page, tally, stacked)
        found: list[GreyImage] = []
        for number, page in whole:
            if page.is_mask and found and found[-1].grey.shape == page.shape:
                found[-1] = replace(found[-1], opacity=unless_opaque((page.asarray() > 0) * 1.0))
            elif page.photometric in (_CMYK, _LAB) or _is_plain_ycbcr(page):
                found.append(_by_pillow(source, number, page))
            else:
                pixels = file.series[0].asarray() if stacked > 1 else page.asarray()
                found += _frames(source, page, pixels)
        if complaints:
            raise OSError(complaints[0])
    return found


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """tifffile logs damage and goes on. Its mere warnings are about metadata."""
    found: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        found.extend([record.getMessage()] * (record.levelno >= logging.ERROR))
        return False

    logger = logging.getLogger("tifffile")
    logger.addFilter(keep)
    try:
        yield found
    finally:
        logger.removeFilter(keep)


def _check_chain(source: Source) -> None:
    """Follow the pages' directories without reading them, which is quick however many there are."""
    data, order = source.data, "<" if source.data.startswith(b"II") else ">"
    is_big = b"+" in data[:4]
    link, count, entry = ("Q", "Q", 20) if is_big else ("I", "H", 12)
    seen: set[int] = set()
    try:
        [at] = struct.unpack_from(order + link, data, 8 if is_big else 4)
        while at and at not in seen and len(seen) <= MAX_FRAMES:
            seen.add(at)
            [entries] = struct.unpack_from(order + count, data, at)
            after = at + struct.calcsize(count) + entries * entry
            [at] = struct.unpack_from(order + link, data, after)
    except (struct.error, OverflowError):
        raise OSError(f"page {max(1, len(seen)):,} lies past its end") from None
    if len(seen) > MAX_FRAMES:
        raise source.error(None, f"it has too many frames; the limit is {MAX_FRAMES:,}")
    if at or not seen:
        raise OSError("its pages form a ring" if at else "it has no pages")


def _stacked(file: Any) -> int:
    """The frames behind the one page. ImageJ and MetaMorph save large stacks so."""
    page = file.pages.first
    if page.is_reduced or not (file.is_imagej or file.is_stk or file.is_shaped):
        return 1
    return max(1, file.series[0].size // max(1, page.size))


def _check_page(source: Source, page: Any, tally: Tally, stacked: int) -> None:
    planes, depth, rows, columns, samples = page.shaped
    channels = planes * samples
    tally.add(columns, rows, stacked * depth * (channels if channels > 4 else 1))
    if page.dtype is None:
        raise source.error(None, f"its samples of {page.bitspersample} bits cannot be read")
    pieces = zip(page.dataoffsets, page.databytecounts, strict=True)
    if max(start + stacked * length for start, length in pieces) > len(source.data):
        raise OSError("its pixels lie past its end")


def _is_plain_ycbcr(page: Any) -> bool:
    return page.photometric == _YCBCR and page.compression not in _JPEG


def _unread(source: Source, page: Any) -> Exception:
    kind = getattr(page.photometric, "name", page.photometric)
    return source.error(None, f"a TIFF of {kind} {page.dtype} is not read; save it as grey or RGB")


def _by_pillow(source: Source, number: int, page: Any) -> GreyImage:
    """Pillow knows these colour spaces, but only with 8 bits."""
    import PIL.Image

    if page.bitspersample != 8:
        raise _unread(source, page)
    with PIL.Image.open(io.BytesIO(source.data)) as image:
        image.seek(number)
        return from_pillow(source.name, image)


def _frames(source: Source, page: Any, pixels: Any) -> Iterator[GreyImage]:
    import numpy as np

    planes, _, rows, columns, samples = page.shaped
    pixels = np.moveaxis(pixels.reshape(-1, *page.shaped), 1, -1)
    kind, extras = page.photometric, tuple(page.extrasamples)
    if kind not in (_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE, _YCBCR):
        raise _unread(source, page)
    white = None
    if pixels.dtype == bool:
        pixels, white = pixels * np.uint8(1 if kind == _PALETTE else 255), 255
    elif pixels.dtype.kind == "u" and isinstance(page.bitspersample, int):
        white = (1 << page.bitspersample) - 1
    colours = 3 if kind in (_RGB, _YCBCR) else 1
    alpha = next((k for k, e in enumerate(extras, colours) if e in (_PREMULTIPLIED, _ALPHA)), None)

    for frame in pixels.reshape(-1, rows, columns, planes * samples):
        blank = frame[..., 0] == page.nodata if _NO_DATA in page.tags else None
        layers, notes = [frame[..., :colours]], []
        others = [k for k in range(colours, frame.shape[-1]) if k != alpha]
        if others and colours == 1:
            layers += [frame[..., k : k + 1] for k in others]
            notes.append(f"each of a pixel's {len(layers)} samples makes an input of its own")
        elif others:
            notes.append("the samples beside red, green and blue were ignored")
        for layer in layers:
            top = white
            if kind == _PALETTE:
                layer, top = _looked_up(page.colormap, layer[..., 0])
            elif kind == _WHITE_IS_ZERO:
                if white is None:
                    raise _unread(source, page)
                layer = white - layer
            image = from_channels(source.name, layer, white=top, blank=blank, notes=notes)
            if alpha is not None:
                is_premultiplied = extras[alpha - colours] == _PREMULTIPLIED
                image = _see_through(image, frame[..., alpha], white, is_premultiplied)
            yield upright(image, int(page.tags.valueof(_ORIENTATION, 1)))


def _looked_up(colormap: Any, numbers: Any) -> tuple[Any, int]:
    """A palette has 16 bits, but most hold colours of 8, shifted up or written twice."""
    colours, low = colormap.T, colormap & 255
    if colormap.max() > 255 and not ((low == 0) | (low == colormap >> 8)).all():
        return colours[numbers], 65535
    return (colours >> 8 if colormap.max() > 255 else colours).astype("u1")[numbers], 255


def _see_through(image: GreyImage, alpha: Any, white: int | None, premultiplied: bool) -> GreyImage:
    import numpy as np

    opaque = white or (1 if alpha.dtype.kind == "f" else np.iinfo(alpha.dtype).max)
    opacity, grey = np.clip(alpha / opaque, 0, 1), image.grey
    if premultiplied:
        full = grey / np.where(opacity > 0, opacity, 1)
        grey = (full if grey.dtype.kind == "f" else np.rint(full.clip(max=opaque))).astype(
            grey.dtype
        )
    return replace(image, grey=grey, opacity=unless_opaque(opacity), white=opaque)
