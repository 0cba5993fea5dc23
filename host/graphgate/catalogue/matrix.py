"""The cores that do hundreds of operations on a matrix in every cycle."""

from graphgate_rtl.matrix import warshall
from graphgate_rtl.matrix.left_right import LeftRight
from graphgate_rtl.matrix.prim import Prim
from graphgate_rtl.matrix.wide_frontier import WideFrontier

from ..feeds.rows import ROWS, WIDE_ROWS
from ..feeds.weight_rows import LENGTH_ROWS, WEIGHT_ROWS
from ..problems.closure import CLOSURE
from ..problems.components import COMPONENTS
from ..problems.min_forest import MIN_FOREST
from ..problems.paths import SHORTEST_PATHS
from ..problems.planar import PLANAR
from ..problems.strong import STRONG
from .entry import Entry

_LINE_TRIALS = (
    *({"size": size} for size in (7, 2, 16, 37)),
    *({"size": size, "lanes": lanes} for size, lanes in ((11, 3), (5, 8), (16, 4), (2, 2))),
)
_LINE_SIZES = ({"size": 16}, {"size": 64}, {"size": 64, "lanes": 8})

ENTRIES = (
    Entry(
        COMPONENTS,
        "wide-frontier",
        WideFrontier,
        WIDE_ROWS,
        source="a search with bit masks",
        summary="several rows per clock, in banks that each follow a vertex in every step",
        trials=(
            {"size": 19, "lanes": 3},
            {"size": 2, "lanes": 1},
            {"size": 5, "lanes": 8},
            {"size": 32, "lanes": 4},
            {"size": 41, "lanes": 10},
        ),
        measured=({"size": 64, "lanes": 8}, {"size": 256, "lanes": 8}),
    ),
    Entry(
        MIN_FOREST,
        "prim",
        Prim,
        WEIGHT_ROWS,
        source="Prim 1957",
        summary="a pipelined minimum tree, which several graphs use in turn; a row per clock",
        trials=({"size": 7, "width": 5}, {"size": 2, "width": 1}, {"size": 17, "width": 32}),
        measured=({"size": 16, "width": 8}, {"size": 64, "width": 8}),
    ),
    Entry(
        STRONG,
        "warshall",
        warshall.Strong,
        ROWS,
        source="Warshall 1962",
        summary="the closure on a line of n stages, then labels; a row or more per clock",
        quicker="--arch dfs is far quicker",
        trials=_LINE_TRIALS,
        measured=_LINE_SIZES,
    ),
    Entry(
        CLOSURE,
        "warshall",
        warshall.Closure,
        ROWS,
        source="Warshall 1962",
        summary="a line of n stages, each with one pivot; a row or more per clock",
        quicker="`distances --source V` is far quicker, if what one vertex reaches will do",
        trials=_LINE_TRIALS,
        measured=_LINE_SIZES,
    ),
    Entry(
        SHORTEST_PATHS,
        "warshall",
        warshall.ShortestPaths,
        LENGTH_ROWS,
        source="Floyd 1962",
        summary="a line of n stages that add and compare; a row per clock",
        quicker="`distances --source V` is far quicker, if one source will do",
        trials=({"size": 7, "width": 5}, {"size": 2, "width": 1}, {"size": 10, "width": 64}),
        measured=tuple({"size": size, "width": 8} for size in (8, 16, 32)),
    ),
    Entry(
        PLANAR,
        "left-right",
        LeftRight,
        ROWS,
        source="de Fraysseix and Rosenstiehl; Brandes 2009",
        summary="two depth-first searches, with their stacks in block RAM",
        trials=({"size": 13}, {"size": 2}, {"size": 3}, {"size": 8}, {"size": 40}),
        measured=({"size": 16}, {"size": 128}),
    ),
)
