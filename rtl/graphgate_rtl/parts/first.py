"""Choosing one processor among those that are awake."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Value

from .trees import named

_GROUP = 4  # the inputs of one look-up table


def first_one(m: Module, bits: Value) -> Value:
    """`bits` with all but its lowest 1 cleared, in logarithmic depth."""
    bits = named(m, bits, "awake")
    width = len(bits)
    beaten: Value = Const(0, width)
    for distance in range(1, min(_GROUP, width)):
        same_group = Const(sum(1 << k for k in range(width) if k % _GROUP >= distance), width)
        beaten |= bits.shift_left(distance)[:width] & same_group
    first = bits & ~beaten
    if width > _GROUP:
        groups = first_one(m, Cat(bits[k : k + _GROUP].any() for k in range(0, width, _GROUP)))
        first &= Cat(groups[k // _GROUP] for k in range(width))
    return named(m, first, "first")


def first_one_index(m: Module, bits: Value) -> tuple[Value, Value]:
    """Whether `bits` has a 1, and the place of its lowest: ceil(log2 n) bits."""
    return _encode(m, [(bit, Const(0, 0)) for bit in bits], lowest=True)


def last_one_index(m: Module, bits: Value) -> tuple[Value, Value]:
    """Whether `bits` has a 1, and the place of its highest: ceil(log2 n) bits."""
    return _encode(m, [(bit, Const(0, 0)) for bit in bits], lowest=False)


def first_of(m: Module, groups: Sequence[tuple[Value, Value]]) -> tuple[Value, Value]:
    """`first_one_index` of a whole, from that of its parts: all but the last have 2^k bits."""
    return _encode(m, groups, lowest=True)


def _encode(
    m: Module, parts: Sequence[tuple[Value, Value]], *, lowest: bool
) -> tuple[Value, Value]:
    if len(parts) == 1:
        return parts[0]
    half = 1 << (len(parts) - 1).bit_length() - 1
    any_low, low = _encode(m, parts[:half], lowest=lowest)
    any_high, high = _encode(m, parts[half:], lowest=lowest)
    upper = ~any_low if lowest else any_high
    index = Cat(Mux(upper, high, low), upper) if len(low) else upper
    return named(m, any_low | any_high, "found"), named(m, index, "index")
