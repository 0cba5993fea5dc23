"""The sums of a run's grey levels, in one step however long the run is.

A run ends in some word. Its pixels in that word are added up when its step comes. Those in the
words before are the word's carry, which is added up as they arrive, since they get no step.

Places are counted back from a word's last column. Two neighbouring pixels never belong to two runs,
so each pair is added once, as a cell, and both sums begin from the cells.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import memory

from ..parts import prefix
from ..parts.compare import at_most
from ..parts.pipeline import Flag
from ..stream import NO_COLLISIONS
from .arithmetic import Arithmetic, Number, times
from .geometry import Geometry, power_sum
from .lookup import READ
from .sieve import TICKET_BITS, ends


class _Cell(NamedTuple):
    both: Number
    #: The left pixel, which lies one place further back.
    left: Number
    peak: Number


class Levels(NamedTuple):
    """Element k of `moments` is the sum of level * place^k."""

    moments: list[Number]
    peak: Number


class _Shelf:
    """A memory that keeps some numbers of each word under its ticket."""

    def __init__(
        self, m: Module, name: str, f: Arithmetic, numbers: Sequence[Number], ticket: Number
    ) -> None:
        self.cycle, (address, *values) = f.together(ticket, *numbers)
        self._mosts = [number.most << number.shift for number in numbers]
        self._widths = [len(value) for value in values]
        m.submodules[name] = words = memory.Memory(
            shape=sum(self._widths), depth=1 << TICKET_BITS, init=[], attrs=NO_COLLISIONS
        )
        writer, self._reader = words.write_port(), words.read_port()
        m.d.comb += [writer.addr.eq(address), writer.data.eq(Cat(values)), writer.en.eq(1)]

    def read(self, f: Arithmetic, ticket: Number, cycle: int, moving: Value) -> list[Number]:
        """The numbers, `READ` cycles after `cycle`."""
        f.m.d.comb += [self._reader.addr.eq(f.at(ticket, cycle)), self._reader.en.eq(moving)]
        word, numbers = f.at(f.given(self._reader.data, cycle + 1), cycle + READ), []
        for width, most in zip(self._widths, self._mosts, strict=True):
            numbers.append(f.given(word[:width], cycle + READ, most))
            word = word[width:]
        return numbers


class GreyStore:
    """Takes every word, with its `greys`, and keeps those in which a run ends.

    Such a word has the `ticket` of that cycle. Its step comes `earliest` cycles later or more.
    """

    def __init__(
        self, m: Module, g: Geometry, words: Any, greys: Value, moving: Value, earliest: int
    ) -> None:
        self._g, self._moving, self._earliest = g, moving, earliest
        self.ticket = Signal(TICKET_BITS)
        with m.If(words.valid & ends(words.p.here).any()):
            m.d.sync += self.ticket.eq(self.ticket + 1)

        f, lit = Arithmetic(m, "words"), words.p.here[1:][::-1]
        levels = [
            f.step(Mux(is_lit, greys.word_select(g.pixels - 1 - place, g.depth), 0), 0)
            for place, is_lit in enumerate(lit)
        ]
        cells = [
            _Cell(f.total(pair), f.total(pair[1:]), f.greatest(pair))
            for pair in (levels[k : k + 2] for k in range(0, g.pixels, 2))
        ]
        # A cell is in the word's last run if all is lit from its right pixel on.
        fresh = [lit[max(0, place - 1) : place + 1].all() for place in range(0, g.pixels, 2)]
        tail = self._added(f, cells, [f.given(bit) for bit in prefix(m, fresh, Value.__and__)])
        carry = self._carry(f, tail, f.given(Flag(words.valid)), f.given(words.p.here.all()))
        ticket = f.given(self.ticket)
        self._cells = _Shelf(m, "cells", f, [each for cell in cells for each in cell], ticket)
        self._carries = _Shelf(m, "carries", f, carry, ticket)

    def most(self, power: int) -> int:
        """A bound on a run's moment."""
        return self._g.white * power_sum(self._g.columns + 2 * self._g.pixels, power)

    def _added(self, f: Arithmetic, cells: list[_Cell], chosen: list[Number]) -> Levels:
        both, left, peaks = (
            [f.gated(number, gate) for number, gate in zip(column, chosen, strict=True)]
            for column in zip(*cells, strict=True)
        )
        terms = _of_pairs(f, both, left, self._g.moments)
        return Levels([f.total(each) for each in terms], f.greatest(peaks))

    def _carry(self, f: Arithmetic, tail: Levels, valid: Number, is_full: Number) -> list[Number]:
        """The moments and the peak of the run that enters the word.

        In the next word, every pixel so far lies `pixels` places further back.
        """
        width, before = self._g.pixels, []
        after: list[Number] = []
        for power, term in enumerate(tail.moments):
            moved = []
            if power == 1:
                moved = times(after[0], width)
            elif power == 2:
                halfway = f.minus(after[1] << 1, f.total(times(after[0], width)), 2 * self.most(1))
                moved = times(halfway, width)
            sums = f.running(f.total([term, *moved]), valid, is_full, self.most(power))
            before.append(sums[0])
            after.append(sums[1])
        return [*before, f.running(tail.peak, valid, is_full, self._g.white, peak=True)[0]]

    def of_run(self, f: Arithmetic, run: Any, is_run: Value) -> Levels:
        """Of the stepper's `run`, which is in cycle 0 of `f`; zeros unless `is_run`."""
        ticket, width = f.given(run.ticket), self._g.pixels

        def read(shelf: _Shelf, cycle: int) -> list[Number]:
            return shelf.read(f, ticket, max(cycle, shelf.cycle + 1 - self._earliest), self._moving)

        numbers = read(self._cells, 0)
        cells = [_Cell(*numbers[k : k + 3]) for k in range(0, len(numbers), 3)]
        chosen = [
            is_run & (run.is_carried | at_most(run.start, right)) & ~at_most(run.stop, right - 1)
            for right in range(width - 1, -1, -2)
        ]
        inside = self._added(f, cells, [f.given(bit) for bit in chosen])
        is_carried = f.given(is_run & run.is_carried)
        *moments, peak = (
            f.gated(each, is_carried)
            for each in read(self._carries, max(0, inside.moments[0].cycle - READ - 1))
        )
        pairs = enumerate(zip(inside.moments, moments, strict=True))
        return Levels(
            [f.total(pair, self.most(power)) for power, pair in pairs], f.greater(inside.peak, peak)
        )


def _moments(f: Arithmetic, values: list[Number], order: int) -> list[list[Number]]:
    """For each power up to `order`, the terms of the sum of `values[k]` * k^power."""
    if len(values) <= 1 or not order:
        return [values, *([] for _ in range(order))]
    both = [f.total(values[k : k + 2]) for k in range(0, len(values), 2)]
    return _of_pairs(f, both, values[1::2], order)


def _of_pairs(
    f: Arithmetic, both: list[Number], odd: list[Number], order: int
) -> list[list[Number]]:
    """`_moments`, from the sum of each pair j, and from its odd member, for which k = 2j + 1."""
    of_both, of_odd = _moments(f, both, order), _moments(f, odd, order - 1)
    odd_sum = f.total(of_odd[0])
    terms = [of_both[0], [odd_sum, *(term << 1 for term in of_both[1])]]
    if order == 2:
        terms.append([odd_sum, *(term << 2 for term in of_both[2] + of_odd[1])])
    return terms
