"""The cores on the bank network."""

from graphgate_rtl.banks.components import Banked
from graphgate_rtl.banks.walkers import Walkers

from ..feeds.edges import WIDE_EDGES
from ..feeds.lists import WIDE_LISTS
from ..problems.components import COMPONENTS
from ..problems.rank import RANK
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
        ),
        measured=_MEASURED,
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
