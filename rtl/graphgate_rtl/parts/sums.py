"""The ways in which list rankers combine the cells' values."""

import operator
from collections.abc import Callable
from typing import Any

from amaranth import Mux

from ..packets import Field
from ..params import Parameter, bits_for_index

SUMS: dict[str, Callable[[Any, Any], Any]] = {
    "count": operator.add,
    "add": operator.add,
    "min": lambda a, b: Mux(a < b, a, b),
    "max": lambda a, b: Mux(a < b, b, a),
    "xor": operator.xor,
}
OP = Parameter(
    "op", "count the links to the tail, or combine the cells' values", choices=tuple(SUMS)
)
SUM_WIDTH = Parameter("width", "the bits of a value and of a sum; `count` has no use for it", 1, 64)


def identity(op: str, width: int) -> int:
    """The sum of no values."""
    return (1 << width) - 1 if op == "min" else 0


def rank_field(size: int, op: str, width: int) -> Field:
    if op == "count":
        return Field("rank", bits_for_index(size), "the number of links to the tail")
    return Field("rank", width, "the values from the cell to the tail, combined")
