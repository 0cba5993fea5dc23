"""From traces to logic: multiplexers that the state steers."""

from collections.abc import Hashable, Iterable

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..parts import union
from .trace import Update
from .values import TRUE, identity


def either(bits: Iterable[Value]) -> Value:
    """Whether any of some bits is set."""
    listed = list(bits)
    return listed[0] if len(listed) == 1 else Cat(listed).any() if listed else Const(0)


def during(at: Signal, state: int, guard: Value = TRUE) -> Value:
    return at[state] if guard is TRUE else at[state] & guard


def steered(choices: Iterable[tuple[Value, Value]]) -> Value:
    """The value whose select is high; anything if none is. Equal expressions share an input."""
    inputs: dict[Hashable, tuple[Value, list[Value]]] = {}
    for select, value in choices:
        inputs.setdefault(identity(value), (value, []))[1].append(select)
    if len(inputs) == 1:
        return next(iter(inputs.values()))[0]
    return union(
        Mux(either(selects), value, 0)
        for value, selects in inputs.values()
        if not (isinstance(value, Const) and value.value == 0)
    )


def by_target(updates: Iterable[Update]) -> list[list[Update]]:
    groups: dict[int, list[Update]] = {}
    for update in updates:
        groups.setdefault(update.target.duid, []).append(update)
    return list(groups.values())


def assign(m: Module, enable: Value, target: Signal, value: Value) -> None:
    with m.If(enable):
        m.d.sync += target.eq(value)


def taken(m: Module, go: Value, value: Value, name: str) -> Signal:
    """`value` as it was when the array left its last state."""
    held = Signal(max(1, len(value)), name=name, reset_less=True)
    assign(m, go, held, value)
    return held
