"""Balanced trees: reduction, broadcast, minimum, maximum and prefix."""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce

from amaranth import Cat, Const, Module, Mux, Signal, Value

Combine = Callable[[Value, Value], Value]


def named(m: Module, value: Value, name: str, *, registered: bool = False) -> Signal:
    """`value` on a signal of its own: a wire, or a register that no reset clears.

    Amaranth copies an expression into each place that uses it, so name what is used twice.
    """
    value = Value.cast(value)
    signal = Signal(value.shape(), name=name, reset_less=registered)
    m.d["sync" if registered else "comb"] += signal.eq(value)
    return signal


def delay(m: Module, value: Value, cycles: int, name: str, *, reset: bool = False) -> Value:
    """`value` as it was `cycles` clocks ago. Valid flags want `reset`; data does not."""
    for _ in range(cycles):
        later = Signal(Value.cast(value).shape(), name=name, reset_less=not reset)
        m.d.sync += later.eq(value)
        value = later
    return value


def union(values: Iterable[Value]) -> Value:
    """The OR of some values, as a balanced tree; 0 if there are none."""
    level = list(values) or [Const(0)]
    while len(level) > 1:
        level = [reduce(operator.or_, level[k : k + 2]) for k in range(0, len(level), 2)]
    return level[0]


def reduce_tree(
    m: Module, values: Sequence[Value], combine: Combine, *, name: str = "tree", every: int = 0
) -> Value:
    """Combine `values` in order, in ceil(log2 n) levels.

    With `every`, a register follows each `every`-th level: ceil(log2 n) // every cycles in all.
    """
    level, height = list(values), 0
    while len(level) > 1:
        height += 1
        registered = bool(every) and height % every == 0
        pairs = [level[k : k + 2] for k in range(0, len(level), 2)]
        level = [
            named(m, combine(*p) if len(p) == 2 else p[0], f"{name}{height}", registered=registered)
            for p in pairs
        ]
    return level[0]


def broadcast(
    m: Module, speaker: Sequence[Value], values: Sequence[Value], *, every: int = 0
) -> Value:
    """The value of the one processor whose `speaker` bit is set; 0 if there is none."""
    said = [Mux(speaker[k], value, 0) for k, value in enumerate(values)]
    return reduce_tree(m, said, operator.or_, name="bus", every=every)


def minimum(
    m: Module, awake: Sequence[Value], keys: Sequence[Value], *, every: int = 0
) -> tuple[Value, Value]:
    """Whether any processor is awake, and the least key among those that are."""
    # An asleep processor's top bit makes it lose to every awake one.
    entries = [named(m, Cat(key, ~awake[k]), "entry") for k, key in enumerate(keys)]
    least = reduce_tree(m, entries, lambda a, b: Mux(b < a, b, a), name="least", every=every)
    return ~least[-1], least[:-1]


def maximum(
    m: Module, awake: Sequence[Value], keys: Sequence[Value], *, every: int = 0
) -> tuple[Value, Value]:
    """Whether any processor is awake, and the greatest key among those that are."""
    found, least = minimum(m, awake, [~Value.cast(key) for key in keys], every=every)
    return found, ~least


def prefix(m: Module, values: Sequence[Value], combine: Combine) -> list[Value]:
    """Element k is `values[0..k]` combined, in ceil(log2 n) levels (Sklansky's network)."""
    if len(values) == 1:
        return list(values)
    half = (len(values) + 1) // 2
    left, right = prefix(m, values[:half], combine), prefix(m, values[half:], combine)
    return left + [named(m, combine(left[-1], value), "prefix") for value in right]
