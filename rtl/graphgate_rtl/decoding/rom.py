"""Memories that are only read."""

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Shape
from amaranth.hdl import ShapeLike
from amaranth.lib import memory

from ..params import bits_for_index


def rom(m: Module, name: str, shape: ShapeLike, words: Sequence[Any]) -> memory.Memory:
    """Filled up with zeros to a power of two, so that no address is out of range."""
    assert Shape.cast(shape).width
    depth = 1 << bits_for_index(len(words))
    m.submodules[name] = made = memory.Memory(shape=shape, depth=depth, init=words)
    return made
