"""The cores on the bank network."""

from graphgate_rtl.banks.components import Banked
from graphgate_rtl.banks.forest import BankedMinForest, BankedSpanningForest
from graphgate_rtl.banks.walkers import Walkers

from ..feeds.edges import PLACED_EDGES, WIDE_EDGES
from ..feeds.lists import WIDE_LISTS
from ..problems.components import COMPONENTS
from ..problems.min_forest import MIN_FOREST
from ..problems.rank import RANK
from ..problems.spanning_forest import SPANNING_FOREST
from .entry import Entry

_MEASURED = ({"size": 1024, "lanes": 4}, {"size": 16384, "lanes": 4}, {"size": 16384, "lanes": 32})

ENTRIES = (
    Entry(
        COMPONENTS,
        "banked",
        Banked,
        WIDE_EDGES,
        source="Rem's algorithm, by messages",
        summary="union-find in banks, at several edges per clock",
        trials=(
            {"size": 21, "lanes": 4},
            {"size": 2, "lanes": 2},
            {"size": 5, "lanes": 8},
            {"size": 256, "lanes": 8},
            {"size": 100, "lanes": 2},
            {"size": 21, "lanes": 4, "lean": 1},
        ),
        measured=(*_MEASURED, {"size": 16384, "lanes": 8, "lean": 1}),
    ),
    Entry(
        MIN_FOREST,
        "banked",
        BankedMinForest,
        PLACED_EDGES,
        source="a link for each vertex, sorted by messages",
        summary="one pass over the edges, several per clock, with no memory for them",
        trials=(
            {"size": 21, "lanes": 4, "width": 5, "edges": 250},
            {"size": 2, "lanes": 2, "width": 1, "edges": 1},
            {"size": 5, "lanes": 8, "width": 32},
            {"size": 256, "lanes": 8, "width": 12},
        ),
        measured=tuple({**each, "width": 16} for each in _MEASURED),
    ),
    Entry(
        SPANNING_FOREST,
        "banked",
        BankedSpanningForest,
        PLACED_EDGES,
        source="a link for each vertex, sorted by messages",
        summary="the same as min-forest banked, without weights",
        trials=({"size": 21, "lanes": 4, "edges": 250}, {"size": 2, "lanes": 2}, {"size": 256}),
        measured=_MEASURED[:2],
    ),
    Entry(
        RANK,
        "walkers",
        Walkers,
        WIDE_LISTS,
        source="a sparse ruling set",
        summary="hundreds of walkers hop from bank to bank, at several cells per clock",
        trials=(
            {"size": 75, "lanes": 2},
            {"size": 2, "lanes": 2, "op": "xor", "width": 1},
            {"size": 13, "lanes": 4, "op": "min", "width": 5},
            {"size": 256, "lanes": 8, "op": "add", "width": 9},
            {"size": 5, "lanes": 8, "op": "max", "width": 64},
        ),
        measured=_MEASURED,
    ),
)
