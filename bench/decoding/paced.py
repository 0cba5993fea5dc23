"""Shots that arrive round by round, as from a running experiment."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from graphgate.inputs.shots import Shot
from graphgate.running.designs import design_of
from graphgate_sim.monitor import Scenario
from graphgate_sim.simulate import simulate

from .works import ENTRY


@dataclass
class _Paced(Scenario):
    arrivals: Sequence[int] = ()

    def pauses(self) -> tuple[Iterator[bool], Iterator[bool]]:
        offers = set(itertools.accumulate(self.arrivals, lambda last, due: max(last + 1, due)))
        last = max(offers)
        idles = (cycle < last and cycle not in offers for cycle in itertools.count())
        return idles, itertools.repeat(False)


def arrivals_of(core: Any, rounds: Any, period: int) -> list[int]:
    """The cycle in which each beat is whole, given each detector's round."""
    lanes = core.params["lanes"]
    return [period * int(rounds[k : k + lanes].max()) for k in range(0, core.size, lanes)]


def simulated(core: Any, shots: Sequence[Shot], arrivals: Sequence[int]) -> list[int]:
    """Each shot's cycles from the arrival of its last round to its answer, both counted."""
    bounds = [core.cycle_bound(core.length) + arrivals[-1]]
    scenarios: list[Scenario] = [
        _Paced([ENTRY.feed.pack(core, shot)], bounds, idle=1, arrivals=arrivals) for shot in shots
    ]
    replies = [reply for [reply] in simulate(design_of(core), scenarios, "verilator", native=True)]
    for shot, reply in zip(shots, replies, strict=True):
        ENTRY.problem.answer(core, shot, reply)
    return [reply.last_out + 1 - arrivals[-1] for reply in replies]
