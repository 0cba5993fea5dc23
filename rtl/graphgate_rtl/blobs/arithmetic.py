"""Formulas as pipelines: a register after each adder, and each number just as wide as it can get.

A run has up to thirteen sums, whose trees depend on all the core's parameters. So here no stage is
named. A number knows the cycle in which it is ready, and waits for the numbers that it meets.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..parts import named
from ..parts.compare import below
from ..parts.pipeline import Flag, Pipeline, Stages
from ..parts.records import packed

#: The widest operand of a multiplier block.
_BLOCK_BITS = 18
#: A product with no more bits than this on one side is not worth a block.
_FEW_BITS = 2


@dataclass(frozen=True)
class Number:
    """An unsigned value of at most `most`, which counts 2^`shift` times."""

    name: str
    cycle: int
    most: int
    shift: int = 0

    def __lshift__(self, places: int) -> "Number":
        return replace(self, shift=self.shift + places)


def times(number: Number, factor: int) -> list[Number]:
    """The terms of a constant multiple."""
    return [number << place for place in range(factor.bit_length()) if factor >> place & 1]


class Arithmetic:
    """One item enters in every cycle. With `blocks`, products are left to multiplier blocks.

    The open tools do not use the registers inside such a block, so it has a cycle to itself, and
    is still a little slower than the rest.
    """

    def __init__(self, m: Module, name: str, *, blocks: bool = False) -> None:
        self.m, self._blocks = m, blocks
        self._first, self._count = Pipeline(m, name, Stages(given=0)).first, itertools.count()

    def given(self, value: Any, cycle: int = 0, most: int | None = None) -> Number:
        """`value`, which is an item's in its `cycle`. Bits that `most` lacks are dropped."""
        bits = value.value if isinstance(value, Flag) else value
        most = min((1 << len(bits)) - 1, most if most is not None else 1 << len(bits))
        number = Number(f"n{next(self._count)}_", cycle, most)
        bits = packed(max(1, most.bit_length()), bits)
        declared = Flag(bits) if isinstance(value, Flag) else bits
        setattr(self._first.ahead(cycle), number.name, declared)
        return number

    def at(self, number: Number, cycle: int) -> Value:
        value = getattr(self._first.ahead(cycle), number.name)
        return Cat(Const(0, number.shift), value) if number.shift else value

    def together(self, *numbers: Number) -> tuple[int, list[Value]]:
        """The first cycle in which all are ready, and their values then."""
        cycle = max(number.cycle for number in numbers)
        return cycle, [self.at(number, cycle) for number in numbers]

    def step(self, value: Value, cycle: int, most: int | None = None) -> Number:
        """`value`, which is worked out in `cycle`, from the register behind it."""
        return replace(self.given(value, cycle, most), cycle=cycle + 1)

    def gated(self, number: Number, gate: Number) -> Number:
        """Zero unless `gate`. It takes no logic: a flip-flop's reset does it."""
        cycle, (value, is_open) = self.together(replace(number, shift=0), gate)
        return self.step(Mux(is_open, value, 0), cycle, number.most) << number.shift

    def total(self, terms: Iterable[Number], most: int | None = None) -> Number:
        """The earliest two terms are added first. With `most`, modulo the power of 2 above it."""
        waiting = [t for t in terms if t.most and (most is None or most >> t.shift)]
        while len(waiting) > 1:
            waiting.sort(key=lambda term: (term.cycle, term.shift))
            low, high = sorted(waiting[:2], key=lambda term: term.shift)
            cycle, (a, b) = self.together(replace(low, shift=0), replace(high, shift=0))
            apart, bound = high.shift - low.shift, low.most + (high.most << high.shift - low.shift)
            both = Cat(packed(apart, a), a[apart:] + b if len(a) > apart else b)
            bound = bound if most is None else min(bound, most >> low.shift)
            waiting[:2] = [self.step(both, cycle, bound) << low.shift]
        return waiting[0] if waiting else self.given(Const(0, 1), most=0)

    def minus(self, a: Number, b: Number, most: int) -> Number:
        """Modulo the power of 2 above `most`."""
        cycle, (more, less) = self.together(a, b)
        return self.step(packed(max(1, most.bit_length()), more - less), cycle, most)

    def product(self, a: Number, b: Number) -> list[Number]:
        """Its terms. Without blocks, there is one for each bit of `a`."""
        shift = a.shift + b.shift
        a, b = replace(a, shift=0), replace(b, shift=0)
        if not self._blocks:
            return [self.gated(b, bit) << bit.shift + shift for bit in self._pieces(a, 1)]
        terms = []
        for pair in itertools.product(*(self._pieces(each, _BLOCK_BITS) for each in (a, b))):
            x, y = sorted((replace(piece, shift=0) for piece in pair), key=lambda n: n.most)
            if x.most >> _FEW_BITS:
                found = [self._in_a_block(x, y)]
            else:
                found = [self.gated(y, bit) << bit.shift for bit in self._pieces(x, 1)]
            terms += [term << shift + sum(piece.shift for piece in pair) for term in found]
        return terms

    def _in_a_block(self, a: Number, b: Number) -> Number:
        """The blocks lie in a few rows of the chip, so the ways there and back get a cycle."""
        cycle = max(a.cycle, b.cycle) + 1
        product = self.step(self.at(a, cycle) * self.at(b, cycle), cycle, a.most * b.most)
        return replace(product, cycle=product.cycle + 1)

    def _pieces(self, number: Number, bits: int) -> list[Number]:
        value = self.at(number, number.cycle)
        if len(value) <= bits:
            return [number]
        return [
            self.given(value[low : low + bits], number.cycle, number.most >> low) << low
            for low in range(0, len(value), bits)
        ]

    def greater(self, a: Number, b: Number) -> Number:
        cycle, (x, y) = self.together(a, b)
        return self.step(Mux(below(x, y), y, x), cycle)

    def greatest(self, numbers: Sequence[Number]) -> Number:
        """A bit per cycle, from the top: those that lack it drop out, unless all do.

        That takes two thirds of the logic of a tree of comparisons.
        """
        if len(numbers) <= 2:
            return self.greater(*numbers) if numbers[1:] else numbers[0]
        cycle, values = self.together(*numbers)
        planes = [self.given(Cat(v[k] for v in values), cycle) for k in range(len(values[0]))]
        alive, found = self.given(Const(-1, len(values)).as_unsigned(), cycle), []
        for plane in reversed(planes):
            cycle, (left, bits) = self.together(alive, plane)
            some = named(self.m, (left & bits).any(), "some")
            alive = self.step(left & (bits | (~some).replicate(len(bits))), cycle)
            found.append(self.step(some, cycle))
        cycle, digits = self.together(*reversed(found))
        return self.given(Cat(digits), cycle)

    def running(
        self, term: Number, valid: Number, goes_on: Number, most: int, *, peak: bool = False
    ) -> tuple[Number, Number]:
        """The sum, or the `peak`, of the `valid` items' terms, before this item and with it.

        It begins again with each item that has not `goes_on`.
        """
        cycle, (value, counts, keeps) = self.together(term, valid, goes_on)
        so_far = Signal(max(1, most.bit_length()), reset_less=True)
        kept = named(self.m, Mux(keeps, so_far, 0), "kept")
        with self.m.If(counts):
            beaten = ~keeps | below(so_far, value)
            self.m.d.sync += so_far.eq(Mux(beaten, value, so_far) if peak else kept + value)
        return self.given(so_far, cycle, most), self.given(so_far, cycle + 1, most)
