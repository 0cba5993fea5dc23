"""The test module that a simulator loads: it plays the job in its folder and stores the outcome."""

import pickle
from pathlib import Path
from typing import Any

import cocotb

from ..monitor import ProtocolError, Reply
from .testbench import Bench


@cocotb.test()
async def play_job(dut: Any) -> None:
    scenarios, counters, probes = pickle.loads(Path("job.pickle").read_bytes())
    bench = Bench(dut, counters, probes)
    outcome: list[list[Reply]] | ProtocolError
    try:
        await bench.reset()
        outcome = [await bench.play(scenario) for scenario in scenarios]
    except ProtocolError as error:
        outcome = error
    Path("outcome.pickle").write_bytes(pickle.dumps(outcome))
