"""Images from whatever Pillow opens."""

from typing import Any

from .grey import GreyImage, check_size, checked, unless_opaque

_ORIENTATION = 0x0112  # the EXIF tag


def frames(name: str, image: Any) -> list[GreyImage]:
    # The further pictures of a camera's JPEG are previews, and those of Photoshop's are layers.
    if image.format in ("MPO", "PSD"):
        return [from_pillow(name, image)]
    count, found, total = getattr(image, "n_frames", 1), [], 0
    for number in range(count):
        image.seek(number)
        pixels = image.width * image.height
        # Only a TIFF's frames may differ in size; for others, the first tells the whole.
        foreseen = total + pixels * (1 if image.format == "TIFF" else count - number)
        check_size(name, min(image.size), max(image.size), count, foreseen)
        found.append(from_pillow(name, image))
        total += pixels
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
        grey = checked(name, np.asarray(image))
        if "transparency" in image.info:
            opacity = (grey != image.info["transparency"]).astype(np.float32)
    elif image.mode == "LAB":
        grey = np.asarray(image.getchannel("L"))
    elif image.has_transparency_data:
        image = image.convert("LA" if image.mode == "La" else "RGBA")
        grey = np.asarray(image.convert("L"))
        opacity = np.asarray(image.getchannel("A")) / np.float32(255)
    else:
        grey = np.asarray(image.convert("L"))
    return GreyImage(grey, unless_opaque(opacity), notes)
