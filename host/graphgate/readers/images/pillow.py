"""Images from whatever Pillow opens."""

import io
from dataclasses import replace
from typing import Any

from ..source import Source
from .grey import GreyImage, check_size, from_channels, unless_opaque, upright

_ORIENTATION = 0x0112  # the EXIF tag
_PNG_BITS, _PNG_COLOURS, _SGI_BYTES = 24, 25, 3  # places in a file


def read(source: Source) -> list[GreyImage]:
    import PIL.Image

    with PIL.Image.open(io.BytesIO(source.data)) as image:
        # Pillow takes the end of the file for the end of the frames.
        if image.format == "GIF" and not source.data.rstrip(b"\0\r\n").endswith(b";"):
            raise OSError("its end is missing")
        check_size(source.name, *sorted(image.size))
        if (pixels := _beyond_pillow(source, image)) is None:
            return _frames(source.name, image)
        import numpy as np

        white = np.iinfo(pixels.dtype).max if image.format == "PNG" else None
        found = from_channels(source.name, np.atleast_3d(pixels), white=white)
        return [upright(found, image.getexif().get(_ORIENTATION, 1))]


def _beyond_pillow(source: Source, image: Any) -> Any:
    """The pixels, where Pillow would cut them to 8 bits or stretch them; else None."""
    data = source.data
    if image.format == "SGI" and data[_SGI_BYTES] > 1:
        raise source.error(None, "a 16-bit SGI image is not read; save it as TIFF or PNG")
    is_deep_png = image.format == "PNG" and data[_PNG_BITS] == 16 and data[_PNG_COLOURS]
    if not is_deep_png and image.format not in ("JPEG2000", "AVIF"):
        return None
    import imagecodecs

    if image.format == "JPEG2000":
        return None if image.mode in ("P", "PA", "CMYK") else imagecodecs.jpeg2k_decode(data)
    if is_deep_png:
        image.load()  # Pillow has the plainer words for damage
        pixels = imagecodecs.png_decode(data)
    elif (pixels := imagecodecs.avif_decode(data, index=0)).itemsize == 1:
        return None
    if getattr(image, "n_frames", 1) > 1:
        raise source.error(None, "an animation in deep colour is not read; save it as a TIFF stack")
    return pixels


def _frames(name: str, image: Any) -> list[GreyImage]:
    # The further pictures of a camera's JPEG are previews, and those of Photoshop's are layers.
    if image.format in ("MPO", "PSD"):
        return [from_pillow(name, image)]
    count, found = getattr(image, "n_frames", 1), []
    check_size(name, min(image.size), max(image.size), count, count * image.width * image.height)
    for number in range(count):
        image.seek(number)
        found.append(from_pillow(name, image))
    return found


def from_pillow(name: str, image: Any) -> GreyImage:
    """The present frame of a Pillow image, upright."""
    import numpy as np
    from PIL import ImageOps

    check_size(name, *sorted(image.size))  # before it is decoded; it may yet be turned
    turned = image.getexif().get(_ORIENTATION, 1) in range(2, 9)
    image = ImageOps.exif_transpose(image)
    check_size(name, *image.size)
    notes = ["the image was turned upright, as its EXIF data says"] if turned else []
    opacity = None
    if image.mode == "F" or image.mode.startswith("I"):
        found = from_channels(name, np.asarray(image)[..., None], white=65535, notes=notes)
        if "transparency" in image.info:
            opacity = (found.grey != image.info["transparency"]).astype(np.float32)
        return replace(found, opacity=unless_opaque(opacity))
    if image.mode == "LAB":
        grey = np.asarray(image.getchannel("L"))
    elif image.has_transparency_data:
        image = image.convert("LA" if image.mode == "La" else "RGBA")
        grey = np.asarray(image.convert("L"))
        opacity = np.asarray(image.getchannel("A")) / np.float32(255)
    else:
        grey = np.asarray(image.convert("L"))
    return GreyImage(grey, unless_opaque(opacity), notes)
