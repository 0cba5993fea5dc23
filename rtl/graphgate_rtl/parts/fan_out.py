"""Taking one bit to places all over a large design. A released part, for plug-ins."""

from amaranth import Module, Mux, Signal, Value

from . import delay

#: The cycles that `fan_out` takes.
FAN_OUT_DELAY = 2


def fan_out(m: Module, bit: Value, count: int, name: str) -> Signal:
    """`count` registers that all follow `bit`, so that each can sit beside its readers.

    Synthesis merges plain copies of a register into one. These each toggle when `bit` changes,
    which it does not see through.
    """
    changed = delay(m, bit ^ delay(m, bit, 1, "before", reset=True), 1, "changed", reset=True)
    copies = Signal(count, name=name)
    m.d.sync += copies.eq(copies ^ Mux(changed, (1 << count) - 1, 0))
    return copies
