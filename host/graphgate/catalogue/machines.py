"""The tree machine, the bus and the two-stage pipelines."""

from graphgate_rtl.filters.bus import BusMachine
from graphgate_rtl.filters.tree import TreeMachine
from graphgate_rtl.mesh.two_stage import (
    ComponentsTwoStage,
    MinForestTwoStage,
    OrientTwoStage,
    SpanningForestTwoStage,
)

from ..feeds.blocks import BLOCKS
from ..feeds.rows import ROWS
from ..problems.components import COMPONENTS
from ..problems.min_forest import MIN_FOREST
from ..problems.orient import ORIENT
from ..problems.spanning_forest import SPANNING_FOREST
from .entry import Entry

_SIZES = ({"size": 8}, {"size": 16}, {"size": 32})

ENTRIES = (
    Entry(
        COMPONENTS,
        "tree",
        TreeMachine,
        ROWS,
        source="HMS 2.3",
        summary="leaves with a cell for each set of cousins, under a tree of switches",
        measured=_SIZES,
    ),
    Entry(
        COMPONENTS,
        "bus",
        BusMachine,
        ROWS,
        source="HMS 2.4",
        summary="sorted link lists on a bus with broadcast, minimum and maximum",
        measured=_SIZES,
    ),
    Entry(
        COMPONENTS,
        "two-stage",
        ComponentsTwoStage,
        BLOCKS,
        source="HMS 5.3",
        summary="a mesh of trees labels each block; a mesh of processors merges by sorting",
        trials=({"size": 5}, {"size": 2}, {"size": 8}),
        measured=_SIZES[:2],
    ),
    Entry(
        MIN_FOREST,
        "two-stage",
        MinForestTwoStage,
        BLOCKS,
        source="HMS 5.4",
        summary="a mesh of trees filters each block; a mesh of processors merges by sorting",
        trials=({"size": 5, "width": 4}, {"size": 2, "width": 1}, {"size": 8, "width": 8}),
        measured=tuple({**size, "width": 8} for size in _SIZES[:2]),
    ),
    Entry(
        SPANNING_FOREST,
        "two-stage",
        SpanningForestTwoStage,
        BLOCKS,
        source="HMS 5.4",
        summary="the two meshes of min-forest, with no weights",
        trials=({"size": 5}, {"size": 2}, {"size": 8}),
        measured=_SIZES[:2],
    ),
    Entry(
        ORIENT,
        "two-stage",
        OrientTwoStage,
        BLOCKS,
        source="HMS 5.4",
        summary="a mesh of trees spreads each block's edges; a mesh of processors peels by sorting",
        trials=({"size": 7, "sparsity": 1}, {"size": 2}, {"size": 16, "sparsity": 2}),
        measured=tuple({**size, "sparsity": 1} for size in _SIZES[:2]),
    ),
)
