"""Putting a record together from its fields."""

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Const, Module, Shape, Signal, Value
from amaranth.lib import data


def packed(shape: Any, value: Any) -> Value:
    """`value` in just the bits of `shape`. A dict fills a struct; absent members are zero."""
    if isinstance(value, Mapping):
        if unknown := value.keys() - shape.members.keys():
            raise KeyError(f"no member {min(unknown)!r} among {', '.join(shape.members)}")
        return Cat(packed(member, value.get(name, 0)) for name, member in shape.members.items())
    width, value = Shape.cast(shape).width, Value.cast(value)
    if isinstance(value, Const):
        return Const(value.value, width)
    if len(value) < width:
        value = value | Const(0, Shape(width, value.shape().signed))
    return value if len(value) == width else value[:width]


def record(m: Module, layout: data.StructLayout, **fields: Any) -> Any:
    """A signal with these fields, each cut or padded to its width; the others are 0.

    It is assigned whole, as Icarus leaves a signal undefined that has only some slices assigned.
    """
    whole = Signal(layout)
    m.d.comb += whole.as_value().eq(packed(layout, fields))
    return whole
