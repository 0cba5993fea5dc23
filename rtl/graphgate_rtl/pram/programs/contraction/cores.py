"""The catalogue's cores: each scheme with the algebras of `expression` and of `tree`."""

from collections.abc import Callable
from typing import ClassVar

from ....params import Parameter, ParameterError
from ....status import Status
from . import measures
from .algebra import Algebra
from .arithmetic import Fractional, Linear, is_prime
from .core import SCHEMES, Contraction


class _Expression(Contraction):
    parameters = (
        *Contraction.parameters,
        Parameter("width", "the bits of a value, which wraps; unused with a modulus", 1, 64),
        Parameter("modulus", "a prime to compute modulo, which allows /; 0 for none", 0, 2**64 - 1),
    )
    statuses = (*Contraction.statuses, Status.DIVIDE_BY_ZERO)
    _SCHEME: ClassVar[str]

    def __init__(self, *, size: int, lanes: int = 4, width: int = 32, modulus: int = 0) -> None:
        self.check(size=size, lanes=lanes, width=width, modulus=modulus)
        if modulus and not is_prime(modulus):
            raise ParameterError(f"modulus must be a prime, not {modulus}")
        self._setup(Fractional(modulus) if modulus else Linear(width), self._SCHEME)


_MEASURES: dict[str, Callable[[int, int, bool], Algebra]] = {
    "size": lambda size, width, binary: measures.Size(size),
    "depth": lambda size, width, binary: measures.Depth(size),
    "height": lambda size, width, binary: measures.Height(size),
    "preorder": lambda size, width, binary: measures.Preorder(size, binary_form=not binary),
    "ancestor-max": lambda size, width, binary: measures.AncestorMax(width),
    "independent-set": lambda size, width, binary: measures.IndependentSet(),
    "registers": lambda size, width, binary: measures.Registers(size),
    "sum": lambda size, width, binary: measures.Sum(width),
    "distance": lambda size, width, binary: measures.Distance(width),
}


class _Tree(Contraction):
    parameters = (
        *Contraction.parameters,
        Parameter("op", "what to find for each vertex", choices=tuple(_MEASURES)),
        Parameter("width", "the bits of a value, for `ancestor-max`, `sum` and `distance`", 1, 64),
    )
    _SCHEME: ClassVar[str]

    def __init__(self, *, size: int, lanes: int = 4, op: str = "size", width: int = 16) -> None:
        self.check(size=size, lanes=lanes, op=op, width=width)
        binary = SCHEMES[self._SCHEME].degrees is not None
        self._setup(_MEASURES[op](size, width, binary), self._SCHEME)


class ExpressionRakeCompress(_Expression):
    """Every subexpression by basic contraction: Reid-Miller, Miller and Modugno 2.2.3.

    In each round, operators with both operands are raked, and those that lack one jump over a
    parent that lacks one too, composing their forms. O(log size) rounds each visit every vertex.
    """

    _SCHEME = "rake-compress"


class ExpressionShunt(_Expression):
    """Every subexpression by shunting: Reid-Miller, Miller and Modugno 2.2.4.

    An Euler tour and a list ranking number the leaves. Each round removes every other leaf with
    its parent, so ceil(log2 leaves) + 1 rounds do linear work in all.
    """

    _SCHEME = "shunt"


class ExpressionIsolate(_Expression):
    """Every subexpression with exclusive accesses: Reid-Miller, Miller and Modugno, Algorithm 2.15.

    A chain of operators that each lack one operand is tagged, and compressed to a single form
    before it may join another. O(log size) rounds each visit every vertex.
    """

    _SCHEME = "isolate"


class ExpressionMContract(_Expression):
    """Every subexpression by m-contraction: Reid-Miller, Miller and Modugno 2.2.5.

    Subtree weights from an Euler tour cut the expression into bridges, which the lanes reduce to
    values and forms with linear work. Isolation contracts the at most 8 operators a lane left.
    """

    _SCHEME = "m-contract"


class TreeRakeCompress(_Tree):
    """A value for each vertex by basic contraction: Reid-Miller, Miller and Modugno 2.2.3, 2.2.6.

    Concurrent writes tell each vertex whether it lacks no child, one or more. Leaves are raked and
    chains jump; many leaves of one parent merge in pairs while later rounds go on. Any degree.
    """

    _SCHEME = "rake-compress"


class TreeShunt(_Tree):
    """A value for each vertex by shunting: Reid-Miller, Miller and Modugno 2.2.4.

    Every vertex must have two children or none. Each round removes every other leaf with its
    parent, so ceil(log2 leaves) + 1 rounds do linear work in all.
    """

    _SCHEME = "shunt"


class TreeIsolate(_Tree):
    """A value for each vertex by isolation: Reid-Miller, Miller and Modugno, Algorithm 2.15.

    No two lanes ever read or write one record at once. Chains are tagged and compressed apart from
    each other, and siblings take turns at their parent. Any degree.
    """

    _SCHEME = "isolate"


class TreeMContract(_Tree):
    """A value for each vertex by m-contraction: Reid-Miller, Miller and Modugno 2.2.5.

    Subtree weights from an Euler tour cut the tree into bridges, which are shared out evenly and
    reduced with linear work. Isolation contracts the at most 8 vertices a lane left. Any degree.
    """

    _SCHEME = "m-contract"
