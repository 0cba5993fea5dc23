"""What cores are built of.

The names here are the census functions: what a row of processors can learn about all of them in a
step or a few. The trees are functions that add logic to a module and return its result.
"""

from .first import first_of, first_one, first_one_index, last_one_index
from .random import RandomBits
from .trees import broadcast, delay, maximum, minimum, named, prefix, reduce_tree, union

__all__ = [
    "RandomBits",
    "broadcast",
    "delay",
    "first_of",
    "first_one",
    "first_one_index",
    "last_one_index",
    "maximum",
    "minimum",
    "named",
    "prefix",
    "reduce_tree",
    "union",
]
