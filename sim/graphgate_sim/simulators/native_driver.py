"""Plays scenarios on Verilator from C++: far faster than cocotb, and by the same stream rules."""

import itertools
from collections.abc import Iterator
from pathlib import Path

from ..design import TOP, Design
from ..monitor import BROKEN, PAUSE_PERIOD, ProtocolError, Reply, Scenario, hang_message
from ..progress import step
from . import verilator
from .tools import run_tool, scratch_folder

# The pauses that a scenario gets beyond its reset, for the wait before its first beat.
_LEAD_IN = 256


def _lines(scenario: Scenario) -> Iterator[str]:
    cut = scenario.reset_after
    period = PAUSE_PERIOD if cut is None else min(PAUSE_PERIOD, cut + _LEAD_IN)
    period = period if scenario.idle or scenario.stall else 1
    pauses = itertools.islice(zip(*scenario.pauses(), strict=True), period)
    yield f"{int(scenario.overlap)} {-1 if cut is None else cut} {len(scenario.packets)} {period}"
    yield "".join(str(idle + 2 * stall) for idle, stall in pauses)
    for packet, bound in zip(scenario.packets, scenario.bounds, strict=True):
        yield f"{min(bound, 2**62)} {len(packet)}"
        yield from (f"{beat:x}" for beat in packet)


def play(design: Design, scenarios: list[Scenario], waves: Path | None = None) -> list[list[Reply]]:
    counters = list(design.core.counters)
    options = ["-DCOUNTERS=" + ",".join(f"(long long)top.{name}" for name in counters)]
    options.append(f"-DDATA_BYTES={design.core.input_format.width // 8}")
    options += ["-DACTIVITY"] if design.probes else []
    main = Path(__file__).with_suffix(".cpp")
    build = verilator.program(design.verilog, main, options=options, trace=bool(waves))

    feed = "".join(f"{line}\n" for scenario in scenarios for line in _lines(scenario))
    with scratch_folder(waves) as folder, step("simulating"):
        run_tool([build / TOP, *design.plusargs], folder, feed=feed)
        said = (folder / "replies").read_text()

    outcome: list[list[Reply]] = []
    beats: list[int] = []
    activity: list[tuple[int, int]] = []
    for kind, *words in map(str.split, said.splitlines()):
        if kind == "s":
            outcome.append([])
            beats, activity = [], []
        elif kind == "b":
            beats.append(int(words[0], 16))
        elif kind == "a":
            activity.append((int(words[0]), int(words[1], 16)))
        elif kind == "h":
            packet = len(outcome[-1])
            raise ProtocolError(hang_message(packet, scenarios[len(outcome) - 1].bounds[packet]))
        elif kind == "r":
            raise ProtocolError(BROKEN[words[0]].format(words[1]))
        elif kind == "e":
            status, first_in, last_in, first_out, last_out, *values = map(int, words)
            times = (first_in, last_in, first_out, last_out)
            counted = dict(zip(counters, values, strict=True))
            outcome[-1].append(Reply(beats, status, *times, counted, activity))
            beats, activity = [], []
    pairs = zip(scenarios, outcome, strict=True)
    return [replies if scenario.reset_after is None else [] for scenario, replies in pairs]
