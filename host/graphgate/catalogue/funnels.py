"""The funnelled pipelines, and the search for strong components."""

from dataclasses import replace

from graphgate_rtl.funnel import Funnel, spanning
from graphgate_rtl.funnel.biconnected import BiconnectedFunnel
from graphgate_rtl.funnel.min_forest import MinForestFunnel
from graphgate_rtl.funnel.orient import OrientFunnel, PlanarFunnel
from graphgate_rtl.matrix.dfs import StrongDfs
from graphgate_rtl.matrix.left_right.funnelled import FunnelLeftRight

from ..feeds.rows import ROWS
from ..feeds.weight_rows import WEIGHT_ROWS
from ..problems.biconnected import BICONNECTED
from ..problems.components import COMPONENTS
from ..problems.min_forest import MIN_FOREST
from ..problems.orient import ORIENT
from ..problems.planar import PLANAR, THINNED_PLANAR
from ..problems.spanning_forest import SPANNING_FOREST
from ..problems.strong import STRONG
from ..problems.verdicts import BIPARTITE, CYCLE, EULER
from .entry import Entry

_SIZES = ({"size": 8}, {"size": 16})

_ON_A_SPANNING_FOREST = (
    (COMPONENTS, spanning.ComponentsFunnel, "spanning-forest filters; the last one labels"),
    (SPANNING_FOREST, spanning.SpanningForestFunnel, "log n spanning-forest filters"),
    (BIPARTITE, spanning.BipartiteFunnel, "spanning-forest filters that two-colour"),
    (CYCLE, spanning.CycleFunnel, "spanning-forest filters that flag a dropped edge"),
    (EULER, spanning.EulerFunnel, "degree parities from the rows, and spanning-forest filters"),
)

_FUNNELS = (
    Entry(
        MIN_FOREST,
        "funnel",
        MinForestFunnel,
        WEIGHT_ROWS,
        source="HMS 3.4",
        summary="log n filter units that join gangs, merge gangs and rearrange",
        trials=({"size": 7, "width": 5}, {"size": 2, "width": 1}, {"size": 16, "width": 32}),
        measured=tuple({"size": size, "width": 8} for size in (8, 16, 32)),
    ),
    *(
        Entry(
            problem,
            "funnel",
            core,
            ROWS,
            source="HMS 3.6",
            summary=summary,
            measured=_SIZES,
        )
        for problem, core, summary in _ON_A_SPANNING_FOREST
    ),
    Entry(
        BICONNECTED,
        "funnel",
        BiconnectedFunnel,
        ROWS,
        source="HMS 3.5",
        summary="depth-first filters that skip gangmember leaves",
        measured=_SIZES,
    ),
    Entry(
        ORIENT,
        "funnel",
        OrientFunnel,
        ROWS,
        source="HMS 4.3",
        summary="filters that peel vertices of low degree; --exact needs the host, unlike augment",
        trials=({"size": 7, "sparsity": 1}, {"size": 2}, {"size": 16, "sparsity": 2}),
        measured=tuple({**size, "sparsity": 1} for size in _SIZES),
    ),
    Entry(
        THINNED_PLANAR,
        "funnel",
        PlanarFunnel,
        ROWS,
        source="HMS 4.3",
        summary="cuts the matrix to 6n edges or refutes; the host finishes, unlike in funnel-lr",
        trials=({"size": 9}, {"size": 2}, {"size": 16}),
        measured=_SIZES,
    ),
)


def _folded(funnel: Entry) -> Entry:
    """It has far less logic, so it is measured at larger sizes."""
    assert issubclass(funnel.core, Funnel)
    return replace(
        funnel,
        arch="folded",
        core=funnel.core.Folded,
        source="HMS 3.6",
        summary="all the funnel's stages on one unit",
        trials=(*funnel.trials[:2], {**funnel.trials[0], "size": 18}),
        measured=tuple({**point, "size": 2 * point["size"]} for point in funnel.measured),
    )


ENTRIES = (
    *(entry for funnel in _FUNNELS for entry in (funnel, _folded(funnel))),
    Entry(
        PLANAR,
        "funnel-lr",
        FunnelLeftRight,
        ROWS,
        source="HMS Theorem 4.2",
        summary="cuts the matrix to lists, and runs the left-right test on those; stores no matrix",
        trials=({"size": 7}, {"size": 2}, {"size": 3}, {"size": 8}, {"size": 16}),
        measured=_SIZES[:1],
    ),
    Entry(
        STRONG,
        "dfs",
        StrongDfs,
        ROWS,
        source="HMS 6.4",
        summary="a depth-first search that reads each row once, behind a matrix memory",
        measured=({"size": 16}, {"size": 64}, {"size": 128}),
    ),
)
