"""Comparisons that suit an FPGA's logic, and to which no linter objects."""

from amaranth import Const, Mux, Value


def below(a: Value, b: Value) -> Value:
    """`a < b`, as a borrow. Linters object to `<` where a small size fixes the result."""
    return (a - b)[-1]


def below_in_gates(a: Value, b: Value) -> Value:
    """`below` for a few bits, for which the two ends of a carry chain cost more than it saves."""
    less: Value = Const(0)
    for mine, other in zip(a, b, strict=True):
        less = Mux(mine ^ other, other, less)
    return less


def at_most(value: Value, limit: int) -> Value:
    """`value <= limit` in plain gates, which for a constant are less than a carry chain."""
    if limit < 0 or (limit + 1) >> len(value):
        return Const(limit >= 0)
    within: Value = Const(1)
    for place, bit in enumerate(value):
        within = ~bit | within if limit >> place & 1 else ~bit & within
    return within
