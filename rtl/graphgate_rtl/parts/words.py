"""A word in each of many processors, kept as bit planes so that one operator serves them all."""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..params import bits_for_index
from .trees import named, union


def everyone(lanes: int) -> Value:
    """The mask of all `lanes` processors."""
    return Const((1 << lanes) - 1, lanes)


def when(condition: Value, mask: Value) -> Value:
    """`mask` while `condition` holds, else nobody."""
    return Mux(condition, mask, 0)


class Words:
    """One word a processor. Bit v of `planes[b]` is bit b of processor v's word.

    A *mask* is a value with one bit a processor. Methods that take a module add named wires to it:
    call them outside `m.If`, and gate their masks with `when`.
    """

    def __init__(self, planes: Iterable[Value]) -> None:
        self.planes = list(planes)

    @classmethod
    def registers(cls, lanes: int, bits: int, name: str) -> "Words":
        """Registers that no reset clears."""
        return cls(Signal(lanes, name=f"{name}{b}", reset_less=True) for b in range(bits))

    @classmethod
    def constants(cls, values: Iterable[int], bits: int) -> "Words":
        words = list(values)
        planes = (sum((word >> b & 1) << v for v, word in enumerate(words)) for b in range(bits))
        return cls(Const(plane, len(words)) for plane in planes)

    @classmethod
    def names(cls, lanes: int) -> "Words":
        """Each processor's own number."""
        return cls.constants(range(lanes), bits_for_index(lanes))

    @classmethod
    def told(cls, word: Value, lanes: int) -> "Words":
        """A broadcast: the same word for every processor."""
        return cls(when(bit, everyone(lanes)) for bit in Value.cast(word))

    @classmethod
    def of(cls, values: Sequence[Value], bits: int) -> "Words":
        """Processor v's word is the low `bits` of `values[v]`."""
        return cls(Cat(value[b] for value in values) for b in range(bits))

    @classmethod
    def one_of(cls, choices: Iterable[tuple[Value, "Words"]]) -> "Words":
        """The words whose condition holds, which at most one may; else zeros."""
        gated = ([when(chosen, plane) for plane in words.planes] for chosen, words in choices)
        return cls(map(union, zip(*gated, strict=True)))

    @classmethod
    def side_by_side(cls, parts: Iterable["Words"]) -> "Words":
        """The processors of all the parts, as one longer array."""
        return cls(Cat(planes) for planes in zip(*(part.planes for part in parts), strict=True))

    def tie(self, m: Module, constants: "Words") -> None:
        """Drive these signals with `constants`, from inverters in a module of their own.

        The hardware is the same. But Verilog export would cut every operator that meets a constant
        into single bits, which makes a simulation several times larger and slower.
        """
        m.submodules += (ties := Module())
        ties.d.comb += self.eq(constants.each(lambda plane: ~Const(~plane.value, len(plane))))

    def tied(self, m: Module, name: str) -> "Words":
        """These constants on signals; see `tie`."""
        signals = Words.registers(len(self.planes[0]), len(self), name)
        signals.tie(m, self)
        return signals

    def __len__(self) -> int:
        return len(self.planes)

    def __getitem__(self, bits: slice) -> "Words":
        return Words(self.planes[bits])

    def __add__(self, high: "Words") -> "Words":
        """Longer words, with `high` above these."""
        return Words(self.planes + high.planes)

    def lanes(self, start: int, stop: int) -> "Words":
        return Words(plane[start:stop] for plane in self.planes)

    def each(self, change: Callable[[Value], Value]) -> "Words":
        """With `change` applied to every plane, such as a shift from neighbour to neighbour."""
        return Words(map(change, self.planes))

    def tiled(self, times: int) -> "Words":
        return Words.side_by_side([self] * times)

    def only(self, mask: Value) -> "Words":
        """These words in `mask`, and zero elsewhere."""
        return Words(plane & mask for plane in self.planes)

    def eq(self, new: "Words") -> list[Any]:
        return [plane.eq(value) for plane, value in zip(self.planes, new.planes, strict=True)]

    def named(self, m: Module, name: str, *, registered: bool = False) -> "Words":
        planes = enumerate(self.planes)
        return Words(named(m, plane, f"{name}{b}", registered=registered) for b, plane in planes)

    def nonzero(self) -> Value:
        return union(self.planes)

    def equals(self, word: Value) -> Value:
        """The mask of those who hold `word`, which should be a signal."""
        bits = zip(self.planes, Value.cast(word), strict=True)
        return reduce(operator.and_, (Mux(bit, plane, ~plane) for plane, bit in bits))

    def same(self, other: "Words") -> Value:
        """The mask of those whose word equals their `other`."""
        return ~union(a ^ b for a, b in zip(self.planes, other.planes, strict=True))

    def heard(self, speaker: Value) -> Value:
        """The word of the one processor in the mask `speaker`; 0 if there is none."""
        return Cat((plane & speaker).any() for plane in self.planes)

    def replaced(self, m: Module, mask: Value, new: "Words | Value") -> "Words":
        """`new` in `mask`, and these words elsewhere. A plain value is broadcast."""
        mask = named(m, mask, "chosen")
        if not isinstance(new, Words):
            new = Words.told(new, len(mask))
        pairs = zip(self.planes, new.planes, strict=True)
        return Words(old & ~mask | fresh & mask for old, fresh in pairs)

    def write(self, m: Module, mask: Value, new: "Words | Value") -> None:
        """At the next clock, the registers in `mask` take `new`."""
        m.d.sync += self.eq(self.replaced(m, mask, new))

    def below(self, m: Module, other: "Words") -> Value:
        """The mask of those whose word is less than their `other`, in logarithmic depth."""
        return self._compare(m, other)[0]

    def _compare(self, m: Module, other: "Words") -> tuple[Value, Value]:
        if len(self) == 1:
            mine, theirs = self.planes[0], other.planes[0]
            return ~mine & theirs, ~(mine ^ theirs)
        half = len(self) // 2
        low_less, low_same = self[:half]._compare(m, other[:half])
        less, same = self[half:]._compare(m, other[half:])
        same = named(m, same, "same")
        return less | same & low_less, same & low_same

    def at_most(self, limit: int) -> Value:
        """The mask of those whose word is at most the constant `limit`."""
        within = everyone(len(self.planes[0]))
        if limit >> len(self) == 0:
            for b, plane in enumerate(self.planes):
                within = ~plane | within if limit >> b & 1 else ~plane & within
        return within

    def stepped(self, m: Module, mask: Value, *, down: Value) -> "Words":
        """These words plus one in `mask`, or minus one while `down` holds."""
        planes = []
        for plane in self.planes:
            mask = named(m, mask, "carry")
            planes.append(plane ^ mask)
            mask = mask & Mux(down, ~plane, plane)
        return Words(planes)
