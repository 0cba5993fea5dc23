"""The list and edge-list cores of the processor array."""

from graphgate_rtl.pram.programs import (
    blocks,
    components,
    luby,
    ranking,
    representations,
    spanning,
    survey,
)
from graphgate_rtl.pram.programs.boruvka import Boruvka
from graphgate_rtl.pram.programs.relax import Relax
from graphgate_rtl.pram.programs.ruling import CoinTossing
from graphgate_rtl.pram.programs.shiloach_vishkin import AwerbuchShiloach, ShiloachVishkin

from ..feeds.edges import ARCS, BIPARTITE_EDGES, EDGES
from ..feeds.lists import LISTS
from ..problems.biconnected import BICONNECTED
from ..problems.coloring import COLORING
from ..problems.components import COMPONENTS
from ..problems.distances import DISTANCES
from ..problems.independent_set import INDEPENDENT_SET
from ..problems.matching import MATCHING
from ..problems.min_forest import MIN_FOREST
from ..problems.orient import ORIENT
from ..problems.rank import RANK
from ..problems.ruling_set import RULING_SET
from ..problems.spanning_forest import SPANNING_FOREST
from ..problems.verdicts import BIPARTITE
from . import rounds
from .entry import Entry

TRIALS = ({"size": 7, "lanes": 2}, {"size": 13, "lanes": 3})
# At a power of two, the steps of a walk around the forest take all the values of their bits.
_WITH_A_FULL_TOUR = (*TRIALS, {"size": 8, "lanes": 2})
MEASURED = ({"size": 256, "lanes": 4}, {"size": 1024, "lanes": 4})
_TARGET = (*MEASURED, {"size": 4096, "lanes": 8})

_RANKERS = (
    ("wyllie", ranking.Wyllie, "2.1.2", "pointer jumping", "xor"),
    ("random-mate", ranking.RandomMate, "2.1.3", "females jump over males", "min"),
    (
        "optimal-random-mate",
        ranking.OptimalRandomMate,
        "2.1.4",
        "each lane has a queue, whose top splices itself out on a coin",
        "add",
    ),
    (
        "deterministic",
        ranking.Deterministic,
        "2.1.5",
        "each lane has a queue, with ruling sets to break ties",
        "max",
    ),
)
_COMPONENTS = (
    ("lt-s", components.AlgorithmS, "LT 3", "parent-connect, then shortcuts until flat"),
    ("lt-a", components.AlgorithmA, "LT 3", "direct-connect, shortcut, alter"),
    ("lt-r", components.AlgorithmR, "LT 3", "parent-root-connect, shortcut"),
    ("lt-ra", components.AlgorithmRA, "LT 3", "direct-root-connect, shortcut, alter"),
    ("lt-p", components.AlgorithmP, "LT 4", "parent-connect, shortcut"),
    ("random-mate", components.RandomMateComponents, "LT 5", "male stars join female ones"),
    (
        "shiloach-vishkin",
        ShiloachVishkin,
        "LT 5",
        "shortcut, connect, connect the stagnant, shortcut",
    ),
)
_SURVEYED = (
    ("hirschberg", survey.Hirschberg, "every tree takes its least neighbour; clean up; flatten"),
    ("awerbuch-shiloach", AwerbuchShiloach, "flat trees connect twice; shortcut"),
    ("lt-srt", survey.AlgorithmSRT, "an extended connect, and a shortcut of old and new parents"),
    ("lt-h", survey.AlgorithmH, "parent-connect, and a hybrid shortcut"),
    ("lt-b", survey.AlgorithmB, "two arcs for each edge, which alteration turns round"),
    ("lt-aa", survey.AlgorithmAA, "one arc for each edge, and asymmetric alteration"),
)
_ON_A_ROOTED_FOREST = (
    (
        BIPARTITE,
        "depths",
        blocks.Depths,
        EDGES,
        "Tarjan and Vishkin 1985",
        "the depths in a spanning forest, from its Euler tour",
    ),
    (
        BICONNECTED,
        "tarjan-vishkin",
        blocks.TarjanVishkin,
        EDGES,
        "RMM Exercise 2.15",
        "low and high points in a spanning forest, for large sparse graphs",
    ),
    (
        MATCHING,
        "augment",
        representations.MatchingAugment,
        BIPARTITE_EDGES,
        "HMS 4.4",
        "finds the two sides, and then reverses augmenting paths",
    ),
)
_ORIENTERS = (
    ("augment", representations.OrientAugment, "at most c edges per vertex, by augmenting paths"),
    ("peel", representations.Peel, "all vertices of low degree take their edges and leave"),
)
_SPANNING = (
    ("lt-s", spanning.SpanningS),
    ("lt-r", spanning.SpanningR),
    ("lt-ra", spanning.SpanningRA),
)
_LUBY = (
    (
        INDEPENDENT_SET,
        luby.LubyIndependentSet,
        "Luby 1986",
        "local minima of random priorities join",
    ),
    (COLORING, luby.LubyColoring, "Luby 1993", "each vertex tries a random free colour"),
)

ENTRIES = (
    *(
        Entry(
            COMPONENTS,
            arch,
            core,
            EDGES,
            source=source,
            summary=summary,
            trials=TRIALS,
            measured=_TARGET if arch == "lt-r" else MEASURED,
            rounds=rounds.by_model(arch),
        )
        for arch, core, source, summary in _COMPONENTS
    ),
    *(
        Entry(
            COMPONENTS,
            arch,
            core,
            EDGES,
            "LT 5",
            summary,
            TRIALS,
            MEASURED[:1],
            rounds=rounds.by_model(arch),
        )
        for arch, core, summary in _SURVEYED
    ),
    *(
        Entry(problem, arch, core, feed, source, summary, _WITH_A_FULL_TOUR, MEASURED[:1])
        for problem, arch, core, feed, source, summary in _ON_A_ROOTED_FOREST
    ),
    *(
        Entry(
            ORIENT,
            arch,
            core,
            EDGES,
            source="HMS 4.4",
            summary=summary,
            trials=({**TRIALS[0], "sparsity": 1}, {**TRIALS[1], "sparsity": 2, "edges": 60}),
            measured=MEASURED[:1],
        )
        for arch, core, summary in _ORIENTERS
    ),
    *(
        Entry(
            SPANNING_FOREST,
            arch,
            core,
            EDGES,
            source="LT 6",
            summary=f"the edges by which {arch} makes roots children",
            trials=TRIALS,
            measured=MEASURED,
            rounds=rounds.by_model(arch),
        )
        for arch, core in _SPANNING
    ),
    *(
        Entry(
            problem,
            "luby",
            core,
            EDGES,
            source=source,
            summary=summary,
            trials=(TRIALS[0], {**TRIALS[1], "seed": 5}),
            measured=MEASURED,
            rounds=rounds.of_luby if problem is INDEPENDENT_SET else rounds.within_bound,
        )
        for problem, core, source, summary in _LUBY
    ),
    Entry(
        MIN_FOREST,
        "boruvka",
        Boruvka,
        EDGES,
        source="Boruvka 1926",
        summary="every tree takes its lightest edge, for large sparse graphs",
        trials=TRIALS,
        measured=MEASURED,
    ),
    Entry(
        DISTANCES,
        "relax",
        Relax,
        ARCS,
        source="Bellman 1958",
        summary="every arc is relaxed in each round, for large sparse graphs",
        trials=({**TRIALS[0], "width": 5}, {**TRIALS[1], "width": 9}),
        measured=MEASURED,
    ),
    *(
        Entry(
            RANK,
            arch,
            core,
            LISTS,
            source=f"RMM {section}",
            summary=summary,
            trials=(TRIALS[0], {**TRIALS[1], "op": op, "width": 5}),
            measured=_TARGET if arch == "optimal-random-mate" else MEASURED,
        )
        for arch, core, section, summary, op in _RANKERS
    ),
    Entry(
        RULING_SET,
        "coin-tossing",
        CoinTossing,
        LISTS,
        source="RMM 2.1.5",
        summary="Cole and Vishkin's colouring, and its local minima",
        trials=TRIALS,
        measured=MEASURED,
        rounds=rounds.at_bound,
    ),
)
