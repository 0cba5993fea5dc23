"""Which core a command takes when `--arch` is left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from graphgate_rtl.pram.core import MOST_CELLS

from .entry import Entry


@dataclass(frozen=True)
class Pick:
    """The inputs for which `run` prefers a core: those of `start` to `up_to` vertices."""

    up_to: int = 0
    start: int = 0
    #: Options that ask for another core's meaning of the word.
    unless: tuple[str, ...] = ()


# `--lanes` alone means the processor array's.
_BANKS = Pick(start=129, up_to=65536, unless=("lanes",))
_ARRAY = Pick(up_to=MOST_CELLS)

PICKS = {
    "components divide": Pick(up_to=128),
    "components banked": _BANKS,
    "components union-find": Pick(up_to=65536),
    "components wide-frontier": Pick(unless=("lanes",)),
    "spanning-forest funnel": Pick(up_to=64),
    "spanning-forest banked": _BANKS,
    "spanning-forest lt-r": _ARRAY,
    "min-forest prim": Pick(up_to=128),
    "min-forest banked": _BANKS,
    "min-forest boruvka": _ARRAY,
    "strong warshall": Pick(up_to=128),
    "strong dfs": Pick(up_to=1024),
    **{f"{problem} funnel": Pick(up_to=256) for problem in ("orient", "bipartite", "biconnected")},
    "orient peel": _ARRAY,
    "bipartite depths": _ARRAY,
    "biconnected tarjan-vishkin": _ARRAY,
    "planar left-right": Pick(up_to=1024),
    "independent-set luby": _ARRAY,
    "coloring luby": _ARRAY,
    "rank walkers": _BANKS,
    "rank optimal-random-mate": _ARRAY,
    "ruling-set coin-tossing": _ARRAY,
    "expression shunt": _ARRAY,
    "tree m-contract": _ARRAY,
}

#: `generate`, `build` and `report` take a problem's only core. So a released core that was alone
#: is listed here when a second joins it.
IMPLIED = (
    *(f"{problem} funnel" for problem in ("spanning-forest", "bipartite", "cycle", "euler")),
    *(f"{problem} funnel" for problem in ("biconnected", "planar")),
    "strong dfs",
)


def with_its_pick(entry: Entry) -> Entry:
    """One of our own cores, with what a plug-in would give as keywords of `register`."""
    pick = PICKS.get(entry.title, Pick())
    return replace(
        entry,
        picked_up_to=pick.up_to,
        picked_from=pick.start,
        not_picked_with=pick.unless,
        implied=entry.title in IMPLIED,
    )


def in_order_of_preference(
    entries: Sequence[Entry], size: int, options: Mapping[str, Any]
) -> list[Entry]:
    """`run` takes the first of these that holds its input.

    Cores that take all the `options` come first. Among them, those whose pick covers `size` lead,
    the narrowest first; the rest follow, the roomiest first.
    """

    def preference(entry: Entry) -> tuple[int, ...]:
        unsuited = not set(options) <= entry.parameters.keys() - set(entry.not_picked_with)
        unsuited |= not entry.has_choices(options)
        if entry.picked_from <= size <= entry.picked_up_to:
            return unsuited, False, entry.picked_up_to, -entry.picked_from
        return unsuited, True, -entry.parameters["size"].high

    return sorted(entries, key=preference)


def implied(entries: Sequence[Entry]) -> Sequence[Entry]:
    """What a command that has no input to go by may mean. It needs `--arch` if these are many."""
    return [entry for entry in entries if entry.implied] or entries
