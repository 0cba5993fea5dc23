"""Finding the lowest set bit of a wide mask, over several cycles."""

from amaranth import Const, Module, Value

from . import delay, first_of, named


def lowest_one(m: Module, bits: Value, cycles: int) -> tuple[Value, Value]:
    """Whether `bits` has a 1, and the place of its lowest, `cycles` clocks later.

    Each cycle settles an equal share of the place's bits.
    """
    bits = named(m, bits, "awake")
    span = 1 << -(-(len(bits) - 1).bit_length() // cycles)
    parts: list[tuple[Value, Value]] = [(bit, Const(0, 0)) for bit in bits]
    for _ in range(cycles):
        groups = [first_of(m, parts[k : k + span]) for k in range(0, len(parts), span)]
        # A group of one bit has an index of none, which Verilog cannot declare.
        parts = [
            (delay(m, found, 1, "found"), delay(m, index, bool(len(index)), "index"))
            for found, index in groups
        ]
    return parts[0]
