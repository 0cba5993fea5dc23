"""Matching on a trellis: the best pairing of defects among those whose partners are close.

A defect's *age* is 1 while it is the newest, 2 after the next has come, and so on. A *state* is a
set of ages: those of the defects that are reserved for later partners.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from graphgate_rtl.decoding.tables import Tables

State = frozenset[int]


class Matching(NamedTuple):
    gain: int
    #: A bit for each observable.
    flips: int
    #: The ranks of the defects that are paired. The others go to the boundary.
    pairs: list[tuple[int, int]]


@cache
def states(window: int, ages: int) -> tuple[State, ...]:
    """The sets of ages up to `window` that add up to at most `ages`. The first is empty."""
    found: list[State] = [frozenset()]
    for age in range(1, window + 1):
        found += [state | {age} for state in found if sum(state) + age <= ages]
    return tuple(found)


@cache
def moves(window: int, ages: int) -> dict[State, tuple[State, dict[int, State]]]:
    """Where each state comes from: if the new defect is not paired, and for each partner's age."""
    kept, found = set(states(window, ages)), {}
    for state in states(window, ages):
        others = frozenset(age - 1 for age in state if age > 1)
        free = () if 1 in state else (age for age in range(1, window + 1) if age not in others)
        found[state] = others, {age: others | {age} for age in free if others | {age} in kept}
    return found


def match(tables: Tables, window: int, ages: int, defects: Sequence[int]) -> Matching:
    """Decode the defects with these ranks, in rising order. Of equal gains, greater flips win."""
    # For each state: the best gain, its flips, and its pairs as a linked list.
    best: dict[State, tuple[int, int, Any]] = dict.fromkeys(states(window, ages), (0, 0, None))
    alone = tables.usual_flips
    for count, defect in enumerate(defects):
        alone ^= tables.watched[defect].flips
        row = tables.rows[tables.watched[defect].row]
        offers = {
            age: divmod(row[defect - partner - 1], 1 << tables.observables)
            for age, partner in enumerate(reversed(defects[max(0, count - window) : count]), 1)
            if defect - partner <= len(row)
        }
        old, best = best, {}
        for state, (unpaired, paired) in moves(window, ages).items():
            best[state] = old[unpaired]
            for age, source in paired.items():
                (total, flips, pairs), (gain, change) = old[source], offers.get(age, (0, 0))
                if (total + gain, flips ^ change) > best[state][:2]:
                    pairs = ((defects[count - age], defect), pairs) if gain else pairs
                    best[state] = total + gain, flips ^ change, pairs
    total, flips, pairs = best[frozenset()]
    listed = []
    while pairs:
        pair, pairs = pairs
        listed.append(pair)
    return Matching(total, flips ^ alone, listed[::-1])
