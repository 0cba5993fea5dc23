"""The tree-contraction cores of the processor array."""

from graphgate_rtl.pram.programs.contraction import cores

from ..feeds.trees import EXPRESSIONS, TREES
from ..problems.expression import EXPRESSION
from ..problems.tree import TREE
from .entry import Entry

_SMALL, _LARGER = {"size": 7, "lanes": 2}, {"size": 11, "lanes": 3}
_MEASURED = ({"size": 256, "lanes": 2}, {"size": 1024, "lanes": 2})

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


def _tree(arch: str, core: type[cores.Contraction], first: str, second: str) -> Entry:
    return Entry(
        TREE,
        arch,
        core,
        TREES,
        *_SCHEMES[arch],
        trials=({**_SMALL, "op": first}, {**_LARGER, "op": second}),
        measured=_MEASURED,
    )


ENTRIES = (
    _expression("rake-compress", cores.ExpressionRakeCompress, modulus=13),
    _expression("shunt", cores.ExpressionShunt, modulus=2**31 - 1),
    _expression("isolate", cores.ExpressionIsolate, modulus=2),
    _expression("m-contract", cores.ExpressionMContract, modulus=257),
    _tree("rake-compress", cores.TreeRakeCompress, "height", "depth"),
    _tree("shunt", cores.TreeShunt, "ancestor-max", "registers"),
    _tree("isolate", cores.TreeIsolate, "preorder", "independent-set"),
    _tree("m-contract", cores.TreeMContract, "size", "preorder"),
)
