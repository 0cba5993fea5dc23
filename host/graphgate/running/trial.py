"""The parts of a core's trial: what each sends, and how the replies are judged."""

import bisect
import itertools
import random
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from graphgate_rtl.status import describe
from graphgate_sim.design import Design
from graphgate_sim.errors import SimulationError
from graphgate_sim.hostile import Hazard, HostileMemories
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
# Where that is too little for one usual packet, a short one may take so many times as much.
_LONE = 4
# A memory's first contents matter most to the first packets, so the core is started several times:
# once for each so many cases.
_CASES_PER_START = {"verilator": 2, "icarus": 10}
HOSTILE = "memories as hostile as a chip's"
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


@dataclass(frozen=True)
class _Rig:
    """A design on a simulator; `native` is that of `simulate`."""

    design: Design
    simulator: str
    native: bool


Player = Callable[[Design, list[Scenario]], list[list[Reply]]]


def in_amaranth(design: Design, scenarios: list[Scenario]) -> list[list[Reply]]:
    return simulate(design, scenarios, "amaranth")


class Trial:
    def __init__(
        self,
        entry: Entry,
        design: Design,
        simulator: str,
        rng: random.Random,
        cases: int,
        of_source: Player = in_amaranth,
    ) -> None:
        self._of_source = of_source
        self.entry, self.design, self.simulator, self.rng = entry, design, simulator, rng
        self.core = core = design.core
        self._cases = entry.problem.cases(core, rng)
        self.good = self.fresh(cases)
        self.swept: list[_Good] = []
        self.first_reply: Reply | None = None
        #: What each input took on its own and without stalls, by its name.
        self._cycles: dict[str, int] = {}
        #: The simulations that may show the latest failure again, the shortest first.
        self._replays: list[tuple[_Rig, list[_Play]]] = []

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
        packets = self.good_and_bad(self.affordable(_TWIN_INPUTS, cycles))
        if not (packets := packets or self._longest_within(_LONE * cycles * len(self.good))):
            return
        manner = self.stalls(0.1, 0.7)
        played = [self.design.scenario([each.beats for each in packets], **manner)]
        try:
            [exported] = simulate(self.design, played, self.simulator, native=True)
            [source] = self._of_source(self.design, played)
            failures = (
                f"{packet.name}: `{key}` is {getattr(got, key)} in the Verilog, and not {wanted}"
                for packet, got, reply in zip(packets, exported, source, strict=True)
                for key, wanted in vars(reply).items()
                if getattr(got, key) != wanted
            )
            failure = next(failures, None)
        except SimulationError as error:
            failure = str(error)
        if failure:
            self._replays = [(_Rig(self.design, self.simulator, True), [(packets, manner)])]
        yield Check(TWIN, len(packets), time.monotonic() - began, failure)

    def _longest_within(self, cycles: int) -> _Packets:
        """The input that ran longest but within `cycles`, if any did."""
        timed = [good for good in (*self.good, *self.swept) if self._cycles[good.name] <= cycles]
        return [*sorted(timed, key=lambda good: self._cycles[good.name])[-1:]]

    def hostile(self, simulator: str) -> Iterator[Check]:
        """Memories that start with junk, and give junk where `no_rw_check` lets them."""
        began, memories, packets = time.monotonic(), HostileMemories(self.design), 0
        if not memories.hazards:
            return
        starts = -(-len(self.good) // _CASES_PER_START[simulator])
        # On Verilator the starts share a quarter as many inputs as the sweep had.
        count = max(2, len(self.good) // 2 // starts, len(self.swept) // 4 // starts)
        for seed in range(starts):
            first = self.good[seed // 2]  # under some junk, and then under its inverse
            plays: list[_Play] = [([first], {}), (self.some(count), {"overlap": True})]
            mixed = self.good_and_bad(count)
            assert self.first_reply is not None
            plays += [(mixed, self.stalls(0.2, 0.5))]
            plays += self.interrupted(mixed, self.first_reply.cycles)
            check = self._among(memories, len(memories.hazards), seed, simulator, plays)
            packets += check.packets
            if check.failure:
                break
        failure = check.failure and _blamed(
            memories.hazards, lambda n: self._among(memories, n, seed, simulator, plays).failure
        )
        yield Check(HOSTILE, packets, time.monotonic() - began, failure)

    def _among(
        self, memories: HostileMemories, hazards: int, seed: int, simulator: str, plays: list[_Play]
    ) -> Check:
        rig = _Rig(memories.design(seed, hazards), simulator, native=True)
        return self._played(rig, [_Part(HOSTILE, plays)])[0]

    def record(self, waves: Path) -> None:
        """Write the waves of the failure, as briefly as shows it; with none, of the first part."""
        usual = (_Rig(self.design, self.simulator, True), self.plain().plays)
        for rig, plays in self._replays or [usual]:
            if any(check.failure for check in self._played(rig, [_Part("", plays)], waves)):
                return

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
        return iter(self._played(_Rig(self.design, self.simulator, native), parts))

    def _played(self, rig: _Rig, parts: list[_Part], waves: Path | None = None) -> list[Check]:
        """Play all the parts in one simulation, and judge each."""
        began, plays = time.monotonic(), [play for part in parts for play in part.plays]
        scenarios = [
            rig.design.scenario([packet.beats for packet in packets], **manner)
            for packets, manner in plays
        ]
        try:
            played = simulate(rig.design, scenarios, rig.simulator, native=rig.native, waves=waves)
        except SimulationError as error:
            self._replays = [(rig, plays)]
            name = ", ".join(part.name for part in parts)
            return [Check(name, 0, time.monotonic() - began, str(error))]
        outcome = enumerate(zip(scenarios, played, strict=True))
        seconds, checks, has_failed = (time.monotonic() - began) / len(parts), [], False
        for part in parts:
            failures = []
            for packets, _ in part.plays:
                number, (scenario, replies) = next(outcome)
                for packet, reply in zip(packets, replies, strict=False):
                    failures.append(_failure(packet.name, self.judge, packet, scenario, reply))
                    if failures[-1] and not has_failed:
                        has_failed = True
                        self._replays = [(rig, [([packet], {})]), (rig, plays[: number + 1])]
            failure = next(filter(None, failures), None)
            checks.append(Check(part.name, len(failures), seconds, failure))
        return checks

    def judge(self, packet: _Good | BadPacket, scenario: Scenario, reply: Reply) -> None:
        self.first_reply = self.first_reply or reply
        if len(reply.beats) > (most := self.core.output_format.most or len(reply.beats)):
            raise Mismatch(f"{len(reply.beats)} beats, and its format says {most} at most")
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
            self._cycles[packet.name] = reply.cycles
            bound = self.design.bound(len(packet.beats))
            if reply.cycles > bound or (self.core.fixed_schedule and reply.cycles != bound):
                raise Mismatch(f"took {reply.cycles} cycles, and its bound is {bound}")


def _failure(name: str, judge: Callable[..., None], *arguments: Any) -> str | None:
    try:
        judge(*arguments)
    except Mismatch as error:
        return f"{name}: {error}"
    return None


def _blamed(hazards: list[Hazard], failure_among: Callable[[int], str | None]) -> str:
    """The failure among as few of the hazards as cause one. The last of those is to blame."""
    fewest = bisect.bisect(range(len(hazards)), False, key=lambda n: bool(failure_among(n)))
    cause = f"; the likely cause: {hazards[fewest - 1]}" if fewest else ""
    return f"{failure_among(fewest)}{cause}"
