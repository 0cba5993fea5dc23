"""The states of the trellis, and the cycle in which each is worked out.

A state is a set of reserved defects, as a number whose bit 0 is the newest. Working out one state
takes an addition and several levels of comparison, yet a new defect may come every third cycle.
That is possible because the states need not keep step. A state that reserves the newest defect is
a mere copy, and a defect is reserved before it is paired, so every loop through an adder also has a
step with time to spare. Each state therefore runs as far behind its defect as its inputs force it.
"""

import heapq
import itertools
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from ..params import ParameterError


class Choice(NamedTuple):
    """One way into a state, from the state `source` of the defect before."""

    source: int
    #: The bit in `source` of the new defect's partner, if it gets one.
    partner: int | None = None


class Contest(NamedTuple):
    """The better of two ways. It takes a cycle, as does the addition of a partner's gain."""

    left: "Way"
    right: "Way"


Way = Choice | Contest


def states_of(window: int, ages: int) -> list[int]:
    """The sets of the last `window` defects whose ages, counted from 1, sum to at most `ages`."""
    totals = {0: 0}
    for age in range(1, window + 1):
        totals |= {s | 1 << age - 1: t + age for s, t in totals.items() if t + age <= ages}
    return sorted(totals)


def choices_of(window: int, ages: int) -> dict[int, list[Choice]]:
    """The ways into each state. The first pairs nothing."""
    choices = {state: [Choice(state >> 1)] for state in states_of(window, ages)}
    for state, ways in choices.items():
        others = state >> 1
        for bit in range(window) if state % 2 == 0 else ():
            if not others >> bit & 1 and others | 1 << bit in choices:
                ways.append(Choice(others | 1 << bit, bit))
    return choices


def spare_bits(window: int, ages: int) -> int:
    """How much wider than a gain a score must be, for two rivals to be told apart as scores wrap.

    Reserving one more defect costs a state at most that defect's pair. Where the limit on `ages`
    bites, it may cost every pair that ends after that defect came. Pairing adds one gain more.
    """
    reserved = max(state.bit_count() for state in states_of(window, ages))
    lost = 1 if reserved == window else (reserved + window) // 2
    return lost.bit_length() + 1


class Schedule:
    """With a defect at most every `pace` cycles. Cycles count from the arrival of its first gains.

    The gain for the partner in bit b arrives in cycle b % `pace`. A state's register is written in
    the cycle `written[state]`. So the next defect can read it from its own cycle `written[state]` -
    `pace` + 1 on, and needs a delayed copy after its own cycle `written[state]`.
    """

    def __init__(self, window: int, ages: int, pace: int) -> None:
        self._pace, choices = pace, choices_of(window, ages)
        self.written = dict.fromkeys(choices, 0)
        self.ways: dict[int, Way] = {}
        settled = False
        while not settled:
            settled = True
            for state, ways in choices.items():
                cycle, self.ways[state] = self._tournament(ways)
                settled &= cycle == self.written[state]
                self.written[state] = cycle
            if self.written[0] > 4 * window + 8:  # its loops fall ever further behind
                raise ParameterError(f"window {window} needs a pace of more than {pace} cycles")
        self._put_off()

    def _tournament(self, choices: list[Choice]) -> tuple[int, Way]:
        """The two ways that are ready first meet first, as in Huffman's code."""
        ready: list[tuple[int, int, Way]] = []
        for number, choice in enumerate(choices):
            cycle = max(0, self.written[choice.source] - self._pace + 1)
            if choice.partner is not None:
                cycle = max(cycle, choice.partner % self._pace) + 1
            heapq.heappush(ready, (cycle, number, choice))
        cycle = ready[0][0]
        while len(ready) > 1:
            (_, _, left), (cycle, number, right) = heapq.heappop(ready), heapq.heappop(ready)
            heapq.heappush(ready, (cycle + 1, number, Contest(left, right)))
        return cycle, ready[0][2]

    def _put_off(self) -> None:
        """Write a state later wherever that takes no more delayed copies than before."""
        sources = {state: dict(_leads(way, 0)) for state, way in self.ways.items()}
        readers: dict[int, dict[int, int]] = {state: {} for state in sources}
        for state, leads in sources.items():
            for source, lead in leads.items():
                readers[source][state] = lead

        def lateness(state: int) -> list[int]:
            reads = (self.written[reader] - lead for reader, lead in readers[state].items())
            return [cycle - self.written[state] for cycle in reads]

        def copies(state: int) -> int:
            return sum(max(0, *lateness(each)) for each in {state, *sources[state]})

        moved = True
        while moved:
            moved = False
            for state in list(sources)[1:]:
                late, before = lateness(state), copies(state)
                if max(late) > 0 and min(late) > 1 - self._pace:
                    self.written[state] += 1
                    if copies(state) > before:
                        self.written[state] -= 1
                    else:
                        moved = True


@cache
def fastest_pace(window: int, ages: int) -> int:
    """The finder needs two cycles per defect, and all but the smallest trellises need three."""
    for pace in itertools.count(2):
        with suppress(ParameterError):
            Schedule(window, ages, pace)
            break
    return pace


def _leads(way: Way, lead: int) -> list[tuple[int, int]]:
    """Each source of a way, and how many cycles before the state's writing it is read."""
    if isinstance(way, Choice):
        return [(way.source, lead + (way.partner is not None))]
    deeper = ((side, lead + isinstance(side, Contest)) for side in way)
    return [found for side, its_lead in deeper for found in _leads(side, its_lead)]
