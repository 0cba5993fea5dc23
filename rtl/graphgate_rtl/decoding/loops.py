"""Finding the rounds that repeat, so that they can be stored once."""

import itertools
from collections.abc import Hashable, Sequence
from typing import NamedTuple

_MOST_PERIODS = 512  # that are tried from each place


class Loop(NamedTuple):
    """From `start` on, the same `period` items come so many `times`."""

    start: int = 0
    period: int = 1
    times: int = 1

    @property
    def saved(self) -> int:
        return self.period * (self.times - 1)


def longest_loop(items: Sequence[Hashable]) -> Loop:
    """The loop that saves most, of those that pass the middle or a quarter of `items`."""
    numbers: dict[Hashable, int] = {}
    word = [numbers.setdefault(item, len(numbers)) for item in items]
    best, count = Loop(), len(word)
    for anchor in (count // 2, count // 4, 3 * count // 4):
        again = (p for p in range(1, count - anchor) if word[anchor + p] == word[anchor])
        for period in itertools.islice(again, _MOST_PERIODS):
            is_inside = best.start <= anchor and anchor + period < best.start + best.saved
            if is_inside and period % best.period == 0 and best.saved > count // 2:
                continue
            low = high = anchor
            while low and word[low - 1] == word[low - 1 + period]:
                low -= 1
            while high + period < count and word[high] == word[high + period]:
                high += 1
            found = Loop(low, period, (high - low) // period + 1)
            best = max(best, found, key=lambda loop: loop.saved)
    return best
