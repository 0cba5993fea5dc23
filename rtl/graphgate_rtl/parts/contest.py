"""The minimum over a bus, by a search on the digits of the keys (Hochschild et al. 2.4)."""

from typing import Any

from amaranth import Const, Elaboratable, Module, Mux, Signal

from .trees import named, union
from .words import Words, when


def steps_for(bits: int) -> int:
    """The length of a contest that settles two bits a clock, which suits four-input LUTs."""
    return -(-bits // 2)


class Contest(Elaboratable):
    """Finds the processors with the least key, in exactly `steps` cycles.

    In each, the bus tells the smallest next digit of those still running, and the others drop out.
    It needs only wired ORs, where a tree would need a comparator a processor.

    Members
    -------
    start : in; `entrants` is read in this cycle, and `keys` from now until the end
    entrants : in, a mask
    finishing : out; high `steps` cycles after `start`
    winners : out, a mask; valid from the cycle after `finishing` until the next `start`
    least : out; the winners' key, valid with them; all ones if nobody entered
    """

    def __init__(self, keys: Words, steps: int) -> None:
        self._keys, self._steps = keys, steps
        lanes = len(keys.planes[0])
        self.start = Signal()
        self.entrants = Signal(lanes)
        self.finishing = Signal()
        self.winners = Signal(lanes, reset_less=True)
        self.least = Signal(len(keys), reset_less=True)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        steps, lanes = self._steps, len(self.entrants)
        width = -(-len(self._keys) // steps)
        planes = self._keys.planes + [Const(0, lanes)] * (width * steps - len(self._keys))

        step = Signal(steps)  # one-hot
        m.d.sync += step.eq(step << 1 | self.start)
        m.d.comb += self.finishing.eq(step[-1])

        # Each digit is fetched a cycle ahead, from the top; between contests, the first.
        fetch = [named(m, ~step[:-1].any(), "first"), *step[:-1]][::-1]
        digit = Words(
            union(when(fetch[k], planes[k * width + b]) for k in range(steps)) for b in range(width)
        ).named(m, "digit", registered=True)

        survivors, smallest = self.winners, Const((1 << width) - 1, width)
        for limit in reversed(range((1 << width) - 1)):
            within = named(m, self.winners & digit.at_most(limit), "within")
            somebody = named(m, within.any(), "somebody")
            survivors = Mux(somebody, within, survivors)
            smallest = Mux(somebody, limit, smallest)
        with m.If(self.start):
            m.d.sync += self.winners.eq(self.entrants)
        with m.Elif(step.any()):
            m.d.sync += [self.winners.eq(survivors), self.least.eq(self.least << width | smallest)]
        return m
