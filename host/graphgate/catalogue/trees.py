"""The tree cores of the processor array."""

from graphgate_rtl.core import Core
from graphgate_rtl.pram.programs import tree_labels
from graphgate_rtl.pram.programs.ancestors import Jump
from graphgate_rtl.pram.programs.contraction import cores

from ..feeds.trees import EXPRESSIONS, PAIRS, TREES
from ..problems.ancestors import ANCESTORS
from ..problems.expression import EXPRESSION
from ..problems.tree import TREE
from .entry import Entry
from .rounds import of_jumps

_SMALL, _LARGER = {"size": 7, "lanes": 2}, {"size": 11, "lanes": 3}
_MEASURED = ({"size": 256, "lanes": 2}, {"size": 1024, "lanes": 2})
_WEIGHTED = tuple({**_MEASURED[0], "op": op, "width": 16} for op in ("sum", "distance"))

_SCHEMES = {
    "rake-compress": ("RMM 2.2.3, 2.2.6", "rake the leaves, and jump pointers along chains"),
    "shunt": ("RMM 2.2.4", "remove every other leaf with its parent, in a full binary tree"),
    "isolate": ("RMM 2.2.5", "compress isolated chains, with exclusive reads and writes"),
    "m-contract": ("RMM 2.2.5", "reduce bridges lane by lane, then isolate"),
}


def _expression(arch: str, core: type[cores.Contraction], **second: int) -> Entry:
    return Entry(
        EXPRESSION,
        arch,
        core,
        EXPRESSIONS,
        *_SCHEMES[arch],
        trials=(
            {**_SMALL, "width": 9},
            {**_LARGER, "lanes": 2 if arch == "shunt" else 1, **second},
        ),
        measured=tuple({**each, "width": 16} for each in _MEASURED),
    )


def _tree(arch: str, core: type[cores.Contraction], first: str, *others: str) -> Entry:
    return Entry(
        TREE,
        arch,
        core,
        TREES,
        *_SCHEMES[arch],
        trials=({**_SMALL, "op": first}, *({**_LARGER, "op": op} for op in others)),
        measured=_MEASURED + _WEIGHTED * (arch == "m-contract"),
    )


def _labels(arch: str, core: type[Core], source: str, summary: str) -> Entry:
    return Entry(TREE, arch, core, TREES, source, summary, (_SMALL, _LARGER), _MEASURED[:1])


ENTRIES = (
    _expression("rake-compress", cores.ExpressionRakeCompress, modulus=13),
    _expression("shunt", cores.ExpressionShunt, modulus=2**31 - 1),
    _expression("isolate", cores.ExpressionIsolate, modulus=2),
    _expression("m-contract", cores.ExpressionMContract, modulus=257),
    _tree("rake-compress", cores.TreeRakeCompress, "height", "depth", "sum", "distance"),
    _tree("shunt", cores.TreeShunt, "ancestor-max", "registers", "distance"),
    _tree("isolate", cores.TreeIsolate, "preorder", "independent-set", "sum"),
    _tree("m-contract", cores.TreeMContract, "size", "preorder", "sum", "distance"),
    _labels(
        "coin-tossing", tree_labels.TreeColors, "RMM Exercise 2.5", "--op color: three colours"
    ),
    _labels("rake-sort", tree_labels.TreeShapes, "RMM 2.2.6", "--op shape: exact canonical labels"),
    Entry(
        ANCESTORS,
        "jump",
        Jump,
        PAIRS,
        source="RMM Exercise 2.14",
        summary="pointer jumping gives each vertex one long jump, by which the pairs climb",
        trials=(_SMALL, {"size": 21, "lanes": 3, "queries": 10}),
        rounds=of_jumps,
        measured=_MEASURED[:1],
    ),
)
