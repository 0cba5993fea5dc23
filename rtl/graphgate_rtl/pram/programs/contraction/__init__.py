"""Parallel tree contraction: a scheme changes the tree, and an algebra computes along with it."""

from .algebra import Algebra
from .core import Contraction

__all__ = ["Algebra", "Contraction"]
