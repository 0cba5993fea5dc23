"""The parts of a core's trial: what each sends, and how the replies are judged."""

import itertools
import random
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from graphgate_rtl.status import describe
from graphgate_sim.design import Design
from graphgate_sim.errors import SimulationError
from graphgate_sim.monitor import Reply, Scenario
from graphgate_sim.simulate import simulate

from ..catalogue import Entry
from ..feeds.base import BadPacket
from ..support.errors import Mismatch
from .designs import design_of

# For each case asked for, the most further inputs, and cycles, in the parts that grow to fill
# their time. Verilator alone is far quicker than cocotb.
_SWEEP_INPUTS, _SWEEP_CYCLES = 50, 25_000
_JAM_INPUTS, _JAM_CYCLES = 1, 100
# Amaranth's simulator takes time for each cycle and each character of a design's Verilog.
_TWIN_INPUTS, _TWIN_WORK = 2, 20_000_000
#: The one part that needs no reference model, and so can hold a core to no more than its source.
TWIN = "cycle for cycle as in Amaranth"


@dataclass(frozen=True)
class Check:
    """The outcome of one part of the trial; `failure` is None if it passed."""

    name: str
    packets: int
    seconds: float
    failure: str | None = None


@dataclass(frozen=True)
class _Good:
    name: str
    beats: list[int]
    instance: Any


_Packets = list[_Good | BadPacket]
_Play = tuple[_Packets, dict[str, Any]]


@dataclass
class _Part:
    """Scenarios, each with the packets that it sends."""

    name: str
    plays: list[_Play] = field(default_factory=list)


class Trial:
    def __init__(
        self, entry: Entry, design: Design, simulator: str, rng: random.Random, cases: int
    ) -> None:
        self.entry, self.design, self.simulator, self.rng = entry, design, simulator, rng
        self.core = core = design.core
        self._cases = entry.problem.cases(core, rng)
        self.good = self.fresh(cases)
        self.swept: list[_Good] = []
        self.first_reply: Reply | None = None

    def plain(self) -> _Part:
        return _Part("answers and cycle bound", [([*self.good], {})])

    def fresh(self, count: int) -> list[_Good]:
        named = itertools.islice(self._cases, count)
        return [_Good(name, self.entry.feed.pack(self.core, case), case) for name, case in named]

    def affordable(self, inputs: int, cycles: int) -> int:
        """How many packets stay within so many `inputs` and `cycles` for each case."""
        assert self.first_reply is not None
        return min(len(self.good) * inputs, len(self.good) * cycles // self.first_reply.cycles)

    def sweep(self) -> Iterator[Check]:
        # The host's work on an input grows with the square of its size.
        inputs = min(_SWEEP_INPUTS, _SWEEP_INPUTS * 256 // self.core.size**2)
        self.swept = self.fresh(max(1, self.affordable(inputs, _SWEEP_CYCLES)))
        return self.run([_Part("sweep", [([*self.swept], {})])], native=True)

    def rough_sweep(self) -> Iterator[Check]:
        """A register that a reset misses shows only if the reset comes while it is in use."""
        assert self.first_reply is not None
        packets = self.good_and_bad(len(self.swept) // 4 + 1)
        part = _Part("sweep with stalls, bad packets and resets")
        part.plays += [(packets, self.stalls(0.2, 0.7)), (packets[::4], self.stalls(0, 0.97))]
        for _ in range(len(packets) // 2):
            part.plays += self.interrupted(packets, 2 * self.first_reply.cycles)
        return self.run([part], native=True)

    def interrupted(self, packets: _Packets, within: int) -> list[_Play]:
        """A reset at any time, with several packets under way, and then a good one."""
        busy = {**self.stalls(0, self.rng.random()), "reset_after": self.rng.randrange(within)}
        return [(self.rng.choices(packets, k=4), busy), (self.some(1), {})]

    def twin(self) -> Iterator[Check]:
        """What no model says: the cycle of each beat, and which of several right answers comes."""
        began, cycles = time.monotonic(), _TWIN_WORK // len(design_of(self.core).verilog)
        if not (packets := self.good_and_bad(self.affordable(_TWIN_INPUTS, cycles))):
            return
        played = [self.design.scenario([each.beats for each in packets], **self.stalls(0.1, 0.7))]
        try:
            [exported] = simulate(self.design, played, self.simulator, native=True)
            [source] = simulate(self.design, played, "amaranth")
            failures = (
                f"{packet.name}: `{key}` is {getattr(got, key)} in the Verilog, and not {wanted}"
                for packet, got, reply in zip(packets, exported, source, strict=True)
                for key, wanted in vars(reply).items()
                if getattr(got, key) != wanted
            )
            failure = next(failures, None)
        except SimulationError as error:
            failure = str(error)
        yield Check(TWIN, len(packets), time.monotonic() - began, failure)

    def varied(self, good: _Good) -> _Good:
        """A good packet again, in another form that a sender may give it."""
        beats = self.entry.feed.variant(self.core, good.instance, self.rng)
        return _Good(good.name, beats, good.instance)

    def some(self, count: int) -> _Packets:
        return [*map(self.varied, self.rng.sample(self.good, min(count, len(self.good))))]

    def good_and_bad(self, count: int) -> _Packets:
        """Of the inputs so far; about one in four is spoiled."""
        packets: _Packets = []
        for good in self.rng.choices([*self.good, *self.swept], k=count):
            spoil = self.rng.random() < 0.25
            bad = (
                list(self.entry.feed.bad_packets(self.core, good.beats, self.rng)) if spoil else []
            )
            packets.append(self.rng.choice(bad) if bad else self.varied(good))
        return packets

    def stalls(self, idle: float, stall: float) -> dict[str, Any]:
        return {"overlap": True, "idle": idle, "stall": stall, "seed": self.rng.getrandbits(30)}

    def harder_parts(self) -> list[_Part]:
        share, stalls = max(2, len(self.good) // 4), self.stalls
        mixed: _Packets = []
        bad = list(self.entry.feed.bad_packets(self.core, self.good[0].beats, self.rng))
        for packet in bad:
            mixed += [packet, *self.some(1)]

        # A receiver that hardly ever takes a beat fills every queue, with statuses too.
        count = self.affordable(_JAM_INPUTS, _JAM_CYCLES) // 2
        jam = self.rng.choices([*bad, *self.some(len(bad) + 1)], k=count)

        # In mid-packet, while the core computes, and in mid-answer.
        first = self.first_reply
        assert first is not None
        marks = (first.first_in, first.last_in, first.first_out, first.last_out)
        resets = _Part("reset in mid-packet")
        for begin, end in itertools.pairwise(marks):
            cut = max(0, (begin + end) // 2 - first.first_in)
            resets.plays += [([self.good[0]], {"reset_after": cut}), (self.some(1), {})]
        for _ in range(count // 2):
            resets.plays += self.interrupted(jam, first.cycles)

        both_sides = [(self.some(share), stalls(*odds)) for odds in ((0.5, 0.2), (0.1, 0.7))]
        return [
            _Part("back to back", [(self.some(share), {"overlap": True})]),
            _Part("random stalls", both_sides + [(jam, stalls(0, 0.9))] * bool(jam)),
            _Part("bad packets", [(mixed, stalls(0.1, 0.1))] if mixed else []),
            resets,
        ]

    def run(self, parts: list[_Part], native: bool = False) -> Iterator[Check]:
        """Play all the parts in one simulation, and judge each."""
        began = time.monotonic()
        scenarios = [
            self.design.scenario([packet.beats for packet in packets], **manner)
            for part in parts
            for packets, manner in part.plays
        ]
        try:
            played = simulate(self.design, scenarios, self.simulator, native=native)
        except SimulationError as error:
            name = ", ".join(part.name for part in parts)
            yield Check(name, 0, time.monotonic() - began, str(error))
            return
        outcome = zip(scenarios, played, strict=True)
        seconds = (time.monotonic() - began) / len(parts)
        for part in parts:
            failures = []
            for packets, _ in part.plays:
                scenario, replies = next(outcome)
                for packet, reply in zip(packets, replies, strict=False):
                    failures.append(_failure(packet.name, self.judge, packet, scenario, reply))
            yield Check(part.name, len(failures), seconds, next(filter(None, failures), None))

    def judge(self, packet: _Good | BadPacket, scenario: Scenario, reply: Reply) -> None:
        self.first_reply = self.first_reply or reply
        if isinstance(packet, BadPacket):
            if reply.status != packet.status:
                raise Mismatch(f"status {describe(reply.status)}, not {describe(packet.status)}")
            return
        self.entry.problem.answer(self.core, packet.instance, reply)
        allowed = self.entry.rounds(self.core, packet.instance)
        if allowed and "rounds" in reply.counters and reply.counters["rounds"] not in allowed:
            right = allowed[0] if len(allowed) == 1 else f"at most {allowed[-1]}"
            raise Mismatch(f"counted {reply.counters['rounds']} rounds, and not {right}")
        if not (scenario.overlap or scenario.idle or scenario.stall):
            bound = self.core.cycle_bound(len(packet.beats))
            if reply.cycles > bound or (self.core.fixed_schedule and reply.cycles != bound):
                raise Mismatch(f"took {reply.cycles} cycles, and its bound is {bound}")


def _failure(name: str, judge: Callable[..., None], *arguments: Any) -> str | None:
    try:
        judge(*arguments)
    except Mismatch as error:
        return f"{name}: {error}"
    return None
