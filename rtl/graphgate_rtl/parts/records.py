"""Putting a record together from its fields."""

from typing import Any

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import data


def record(m: Module, layout: data.StructLayout, **fields: Any) -> Any:
    """A signal with these fields, each cut or padded to its width; the others are 0.

    It is assigned whole, as Icarus leaves a signal undefined that has only some slices assigned.
    """
    assert fields.keys() <= layout.members.keys()
    whole = Signal(layout)
    parts = ((Value.cast(fields.get(name, 0)) | Const(0, f.width))[: f.width] for name, f in layout)
    m.d.comb += whole.as_value().eq(Cat(parts))
    return whole
