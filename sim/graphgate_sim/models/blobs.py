"""The blobs of a binary image, by a search from run to run."""

import bisect
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

#: A row, and a first and a last column in it.
_Run = tuple[int, int, int]


class Record(NamedTuple):
    """A blob. Its box is inclusive, and the sums are of its pixels' columns and rows."""

    area: int
    left: int
    top: int
    right: int
    bottom: int
    sum_x: int
    sum_y: int


def find_blobs(rows: Sequence[int], connectivity: int) -> list[Record]:
    """Bit x of `rows[y]` is the pixel (x, y). The blobs are in the order of their first pixels."""
    return [_record(runs) for runs in _blobs(rows, connectivity)]


def measure_blobs(
    rows: Sequence[int], connectivity: int, moments: int, levels: Sequence[Sequence[int]] | None
) -> list[dict[str, int]]:
    """`find_blobs`, with the further sums of those `moments`, and of the pixels' `levels`."""
    found = []
    for runs in _blobs(rows, connectivity):
        sums = _record(runs)._asdict()
        if moments > 1:
            sums |= _moments("sum", runs, moments, None)
            del sums["sum"]
        if levels is not None:
            sums |= _moments("flux", runs, moments, levels)
            sums["peak"] = max(max(levels[y][first : last + 1]) for y, first, last in runs)
        found.append(sums)
    return found


def _record(runs: list[_Run]) -> Record:
    area = sum_x = sum_y = 0
    for y, first, last in runs:
        length = last - first + 1
        area += length
        sum_x += length * (first + last) // 2
        sum_y += length * y
    ys, firsts, lasts = zip(*runs, strict=True)
    return Record(area, min(firsts), min(ys), max(lasts), max(ys), sum_x, sum_y)


def _moments(
    name: str, runs: list[_Run], order: int, levels: Sequence[Sequence[int]] | None
) -> dict[str, int]:
    """Pixel by pixel. Without `levels`, each weighs 1."""
    total = by_x = by_y = by_xx = by_xy = by_yy = 0
    for y, first, last in runs:
        weights = [1] * (last - first + 1) if levels is None else levels[y][first : last + 1]
        along = [weight * x for x, weight in enumerate(weights, first)]
        weight, weight_x = sum(weights), sum(along)
        total, by_x, by_y = total + weight, by_x + weight_x, by_y + weight * y
        if order > 1:
            by_xx += sum(each * x for x, each in enumerate(along, first))
            by_xy, by_yy = by_xy + weight_x * y, by_yy + weight * y * y
    sums = {"": total, "_x": by_x, "_y": by_y, "_xx": by_xx, "_xy": by_xy, "_yy": by_yy}
    return {name + axes: value for axes, value in sums.items() if len(axes) <= order + 1}


def _blobs(rows: Sequence[int], connectivity: int) -> Iterator[list[_Run]]:
    reach = int(connectivity == 8)
    firsts, lasts = [], []
    for row in rows:
        spans = [run.span() for run in re.finditer("1+", f"{row:b}"[::-1])]
        firsts.append([start for start, _ in spans])
        lasts.append([stop - 1 for _, stop in spans])
    seen = [bytearray(len(runs)) for runs in firsts]

    def explore(top: int, run: int) -> list[_Run]:
        seen[top][run] = True
        found = [(top, firsts[top][run], lasts[top][run])]
        for y, first, last in found:  # which grows meanwhile
            for other in (y - 1, y + 1):
                if 0 <= other < len(rows):
                    begin = bisect.bisect_left(lasts[other], first - reach)
                    for touched in range(begin, bisect.bisect_right(firsts[other], last + reach)):
                        if not seen[other][touched]:
                            seen[other][touched] = True
                            found.append((other, firsts[other][touched], lasts[other][touched]))
        return found

    return (
        explore(y, run) for y, runs in enumerate(seen) for run in range(len(runs)) if not runs[run]
    )
