"""Watches a core's two streams, a clock at a time. Needs nothing but the standard library."""

import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass, field

#: The pauses repeat after so many cycles, a prime, so that C++ can be handed them all.
PAUSE_PERIOD = 20_011


@dataclass
class Scenario:
    """Packets to send, and how to treat the core meanwhile."""

    packets: list[list[int]]
    #: The core's cycle bound for each packet.
    bounds: list[int]
    #: Send the packets back to back, not each after the answer to the one before.
    overlap: bool = False
    #: The share of cycles in which the sender pauses, and in which the receiver does.
    idle: float = 0.0
    stall: float = 0.0
    seed: int = 0
    #: Reset the core this many cycles after the first beat in, and abandon the scenario.
    reset_after: int | None = None

    def pauses(self) -> tuple[Iterator[bool], Iterator[bool]]:
        """For each cycle, whether the sender pauses, and whether the receiver does."""
        idles, stalls = (
            itertools.cycle(itertools.islice(_bursts(share, 2 * self.seed + side), PAUSE_PERIOD))
            for side, share in enumerate((self.idle, self.stall))
        )
        return idles, stalls


def _bursts(share: float, seed: int) -> Iterator[bool]:
    """Mostly single cycles, with runs long enough to fill or drain a pipeline."""
    rng = random.Random(seed)
    while True:
        yield from [rng.random() < share] * rng.choice((1, 1, 1, 1, 1, 1, 2, 3, 17))


@dataclass
class Reply:
    """One answer, with the cycles at which its packet and it began and ended."""

    beats: list[int]
    status: int
    first_in: int
    last_in: int
    first_out: int
    last_out: int
    counters: dict[str, int] = field(default_factory=dict)
    #: `(cycle, activity)` at each change of the probes, where they were asked for.
    activity: list[tuple[int, int]] = field(default_factory=list)

    @property
    def cycles(self) -> int:
        """From the first beat in to the last beat out, both counted."""
        return self.last_out - self.first_in + 1

    @property
    def compute_cycles(self) -> int:
        """From the last beat in to the first beat out."""
        return self.first_out - self.last_in


class ProtocolError(Exception):
    """The core hung, or broke a stream rule."""


#: What is said of each stream rule when it is broken, by its name in `native_driver.cpp`.
BROKEN = {
    "hold": "the output changed during a stall, at cycle {}",
    "unasked": "output with no packet to answer, at cycle {}",
    "reset": "{} is not low during reset",
}


def hang_message(packet: int, bound: int) -> str:
    return f"the core hung: packet {packet} was not answered within its bound of {bound:,} cycles"


class Monitor:
    """Collects the replies of one scenario, and holds the core to the stream rules."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.replies: list[Reply] = []
        self._cycle = 0
        self._starts: list[int] = []
        self._ends: list[int] = []
        self._beats: list[int] = []
        self._first_out = 0
        self._held: tuple[int, int, int] | None = None
        self._waited = 0
        self._activity: list[tuple[int, int]] = []

    @property
    def finished(self) -> bool:
        cut = self.scenario.reset_after
        if cut is not None:
            return bool(self._starts) and self._cycle > self._starts[0] + cut
        return len(self.replies) == len(self.scenario.packets)

    def clock(self, pins: dict[str, int], counters: dict[str, int]) -> None:
        """Take the ports' values at one rising edge; `m_axis_` data only while it is valid."""
        if pins["s_axis_tvalid"] and pins["s_axis_tready"]:
            if len(self._starts) == len(self._ends):
                if len(self._starts) == len(self.replies):
                    self._waited = 0
                self._starts.append(self._cycle)
            if pins["s_axis_tlast"]:
                self._ends.append(self._cycle)
        activity = pins.get("activity")
        if activity is not None and (not self._activity or self._activity[-1][1] != activity):
            self._activity.append((self._cycle, activity))
        self._watchdog(pins)
        self._output(pins, counters)
        self._cycle += 1

    def _watchdog(self, pins: dict[str, int]) -> None:
        """Count only the cycles in which neither side keeps the core waiting."""
        packet = len(self.replies)
        starved = len(self._ends) == packet and not pins["s_axis_tvalid"]
        blocked = pins["m_axis_tvalid"] and not pins["m_axis_tready"]
        if packet < len(self.scenario.packets) and not starved and not blocked:
            self._waited += 1
            if self._waited > self.scenario.bounds[packet]:
                raise ProtocolError(hang_message(packet, self.scenario.bounds[packet]))

    def _output(self, pins: dict[str, int], counters: dict[str, int]) -> None:
        beat = None
        if pins["m_axis_tvalid"]:
            beat = (pins["m_axis_tdata"], pins["m_axis_tlast"], pins["m_axis_tuser"])
        if self._held is not None and beat != self._held:
            raise ProtocolError(BROKEN["hold"].format(self._cycle))
        self._held = None if pins["m_axis_tready"] else beat
        if beat is None:
            return
        data, last, status = beat
        packet = len(self.replies)
        if packet >= len(self._ends if last else self._starts):
            raise ProtocolError(BROKEN["unasked"].format(self._cycle))
        if not pins["m_axis_tready"]:
            return
        if not self._beats:
            self._first_out = self._cycle
        self._beats.append(data)
        if last:
            times = (self._starts[packet], self._ends[packet], self._first_out, self._cycle)
            self.replies.append(Reply(self._beats, status, *times, counters, self._activity))
            self._beats, self._activity, self._waited = [], [], 0
