"""The blobs of a binary image, by a search from run to run."""

import bisect
import re
from collections.abc import Sequence
from typing import NamedTuple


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
    reach = int(connectivity == 8)
    firsts, lasts = [], []
    for row in rows:
        spans = [run.span() for run in re.finditer("1+", f"{row:b}"[::-1])]
        firsts.append([start for start, _ in spans])
        lasts.append([stop - 1 for _, stop in spans])
    seen = [bytearray(len(runs)) for runs in firsts]

    def explore(top: int, run: int) -> Record:
        area = sum_x = sum_y = 0
        left, right, bottom = firsts[top][run], 0, top
        seen[top][run] = True
        waiting = [(top, run)]
        while waiting:
            y, run = waiting.pop()
            first, last = firsts[y][run], lasts[y][run]
            length = last - first + 1
            area += length
            sum_x += length * (first + last) // 2
            sum_y += length * y
            left, right, bottom = min(left, first), max(right, last), max(bottom, y)
            for other in (y - 1, y + 1):
                if 0 <= other < len(rows):
                    begin = bisect.bisect_left(lasts[other], first - reach)
                    for touched in range(begin, bisect.bisect_right(firsts[other], last + reach)):
                        if not seen[other][touched]:
                            seen[other][touched] = True
                            waiting.append((other, touched))
        return Record(area, left, top, right, bottom, sum_x, sum_y)

    return [
        explore(y, run) for y, runs in enumerate(seen) for run in range(len(runs)) if not runs[run]
    ]
