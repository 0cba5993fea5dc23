"""Amaranth expressions: building them for programs, and taking them apart for the compiler."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

from amaranth import Cat, Const, Signal, Value
from amaranth.lib import data

from ..internals import Concat, Operator, Part, Slice, SwitchValue, ValueTransformer

TRUE = Const(1)


def shape_of(shape: Any) -> Any:
    """A shape as programs may write it: a dict of shapes is a struct."""
    if isinstance(shape, Mapping):
        return data.StructLayout({name: shape_of(member) for name, member in shape.items()})
    return shape


def ones(bits: Value) -> Value:
    """The number of bits that are set."""
    if len(bits) < 2:
        return bits
    half = len(bits) // 2
    return (ones(bits[:half]) + ones(bits[half:]))[: len(bits).bit_length()]


def both(guard: Value, condition: Any) -> Value:
    """One bit: whether `guard` is set and `condition` is not zero."""
    if condition is TRUE:
        return guard
    holds = Value.cast(condition).bool()
    return holds if guard is TRUE else guard & holds


def bank_of(address: Value, bits: int) -> Value:
    """The XOR of the address's digits, so that strides of a power of two spread out too."""
    if not bits:
        return Const(0)
    return Cat(address[k::bits].xor() if k < len(address) else Const(0) for k in range(bits))


def bits_of(start: int, stop: int) -> int:
    """The mask of the bits from `start` up to, and without, `stop`."""
    return (1 << stop) - (1 << start)


def leaves(value: Value) -> Iterator[tuple[Signal, int]]:
    """Each signal in an expression, in order, with a mask that covers the bits that matter."""
    stack = [value]
    while stack:
        match node := stack.pop():
            case Signal():
                yield node, bits_of(0, len(node))
            case Slice(value=Signal()):
                yield node.value, bits_of(node.start, node.stop)
            case Slice():
                stack.append(node.value)
            case Part():
                stack += [node.value, node.offset]
            case Operator():
                stack += node.operands
            case Concat():
                stack += node.parts
            case SwitchValue():
                stack += [node.test, *(choice for _, choice in node.cases)]


def identity(value: Value) -> Hashable:
    """Equal for two expressions just if they apply the same operators to the same signals.

    `repr` alone is not enough: it shows a signal by its name, which another may have too.
    """
    return repr(value), tuple(signal.duid for signal, _ in leaves(value))


class _Substitution(ValueTransformer):
    def __init__(self, replacement: Callable[[Signal], Value]) -> None:
        self._replacement = replacement

    def on_Signal(self, value: Signal) -> Value:
        return self._replacement(value)

    def replace_value_src_loc(self, value: Value, new_value: Value) -> bool:
        return False


def substituted(value: Value, replacement: Callable[[Signal], Value]) -> Value:
    """`value` with `replacement(signal)` in the place of each signal."""
    return _Substitution(replacement).on_value(value)
