"""FITS: every plane of every image in a file, with its first row as row 0."""

import io
import math
from typing import Any

from ...support.wording import printable
from ..source import Source
from .grey import GreyImage, Tally, from_channels

MAGIC = rb"SIMPLE  ="
_EXTENSION = b"XTENSION"


def read(source: Source) -> list[GreyImage]:
    from astropy.io import fits

    # Astropy would scale 16-bit numbers in 32-bit floats, which rounds them.
    with fits.open(io.BytesIO(source.data), do_not_scale_image_data=True) as units:
        _check_length(source, units)
        kinds = (fits.PrimaryHDU, fits.ImageHDU, fits.CompImageHDU)
        images = [u for u in units if type(u) in kinds and len(u.shape) > 1 and all(u.shape)]
        if not images:
            raise source.error(None, "this FITS file has no image, only tables or spectra")
        tally, found = Tally(source.name), []
        for unit in images:
            tally.add(unit.shape[-1], unit.shape[-2], math.prod(unit.shape[:-2]))
        for unit in images:
            values, blank = _values(unit)
            planes = values.reshape(-1, *values.shape[-2:], 1)
            notes = []
            if len(images) > 1:
                names = ", ".join(dict.fromkeys(printable(u.name or "unnamed") for u in images[:9]))
                notes.append(f"each of the file's {len(images):,} images is an input: {names}")
            for k, plane in enumerate(planes):
                mask = None if blank is None else blank.reshape(planes.shape[:-1])[k]
                found.append(from_channels(source.name, plane, blank=mask, notes=notes))
    return found


def _check_length(source: Source, units: Any) -> None:
    """Astropy only warns of a short file, and gives the units that it has found."""
    last, first = units.fileinfo(len(units) - 1), units[0].header
    end, size = last["datLoc"] + last["datSpan"], len(source.data)
    # Some programs leave out the padding after their only image.
    needed = end if len(units) > 1 or first.get("EXTEND") else last["datLoc"] + units[0].size
    if size < needed:
        raise OSError(f"it has {size:,} bytes of {needed:,}")
    rest = source.data[end : end + len(_EXTENSION)]
    if (rest and _EXTENSION.startswith(rest)) or len(units) <= int(first.get("NEXTEND", 0)):
        raise OSError(f"its extension {len(units)} cannot be read")


def _values(unit: Any) -> tuple[Any, Any]:
    """BZERO + BSCALE * the stored numbers, and where those are BLANK."""
    import numpy as np

    header, stored = unit.header, unit.data
    zero, scale, whole = header.get("BZERO", 0), header.get("BSCALE", 1), stored.dtype.kind != "f"
    blank = stored == header["BLANK"] if whole and type(header.get("BLANK")) is int else None
    if (zero, scale) == (0, 1):
        return stored, blank
    if whole and scale == 1 and zero == int(zero):
        least, most = (int(each) + int(zero) for each in (stored.min(), stored.max()))
        for kind in map(np.dtype, ("u2", "i4", "u4", "i8", "u8")):
            if np.iinfo(kind).min <= least and most <= np.iinfo(kind).max:
                wrapped = stored.astype(np.uint64) + np.uint64(int(zero) % 2**64)
                return wrapped.astype(kind), blank
    return stored.astype(np.float64) * scale + zero, blank
