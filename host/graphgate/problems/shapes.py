"""A blob's figures from the core's exact sums. Nothing is rounded before the last division."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple


class Blob(NamedTuple):
    """`box` is (left, top, right, bottom), inclusive and from 0; `centroid` is (x, y)."""

    area: int
    box: tuple[int, int, int, int]
    centroid: tuple[float, float]


class MeasuredBlob(NamedTuple):
    """A `Blob` from a core with grey levels or second moments. What it has not summed is None.

    So are the weighted centroid and covariance, if the background leaves no flux.
    """

    area: int
    box: tuple[int, int, int, int]
    centroid: tuple[float, float]
    flux: float | None = None
    peak: float | None = None
    weighted_centroid: tuple[float, float] | None = None
    #: (xx, xy, yy), over the area.
    covariance: tuple[float, float, float] | None = None
    #: The whole lengths of the axes of the ellipse with that covariance, the major first.
    axes: tuple[float, float] | None = None
    #: Of the major axis, in radians from x toward y.
    orientation: float | None = None
    weighted_covariance: tuple[float, float, float] | None = None


def keys_of(is_grey: bool, moments: int) -> tuple[str, ...]:
    """The figures that such a core gives."""
    weighted = ("flux", "peak", "weighted_centroid") * is_grey
    spread = ("covariance", "axes", "orientation", *["weighted_covariance"] * is_grey)
    return (*Blob._fields, *weighted, *spread * (moments > 1))


def blob_of(sums: Mapping[str, int], background: Fraction | int = 0) -> Blob | MeasuredBlob:
    plain = {"": sums["area"]}
    plain |= {name.removeprefix("sum_"): value for name, value in sums.items() if "sum_" in name}
    box = (sums["left"], sums["top"], sums["right"], sums["bottom"])
    blob = Blob(sums["area"], box, _centre(plain))
    more: dict[str, Any] = {}
    if "xx" in plain:
        more["covariance"] = xx, xy, yy = _covariance(plain)
        mean, apart = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
        more["axes"] = (4 * math.sqrt(mean + apart), 4 * math.sqrt(max(0, mean - apart)))
        more["orientation"] = math.atan2(2 * xy, xx - yy) / 2
    if "flux" in sums:
        weighted = {k: sums[f"flux_{k}".rstrip("_")] - background * v for k, v in plain.items()}
        more |= {"flux": _plain(weighted[""]), "peak": _plain(sums["peak"] - background)}
        if weighted[""] > 0:
            more["weighted_centroid"] = _centre(weighted)
            more["weighted_covariance"] = _covariance(weighted) if "xx" in plain else None
    return MeasuredBlob(*blob, **more) if more else blob


def _plain(number: Fraction | int) -> float:
    return int(number) if number.denominator == 1 else float(number)


def _centre(sums: Mapping[str, Any]) -> tuple[float, float]:
    return float(sums["x"] / sums[""]), float(sums["y"] / sums[""])


def _covariance(sums: Mapping[str, Any]) -> tuple[float, float, float]:
    def of(a: str, b: str) -> float:
        return float((sums[""] * sums[a + b] - sums[a] * sums[b]) / sums[""] ** 2)

    return of("x", "x"), of("x", "y"), of("y", "y")
