"""The cycles of a core that answers a whole packet with a whole packet."""

import statistics
from typing import Any

from graphgate.catalogue import Entry
from graphgate.fpga.reports import timing
from graphgate.running.backends import simulation, simulator_named
from graphgate.running.designs import design_of
from graphgate_rtl.core import Core


def simulate(entry: Entry, core: Core, inputs: list[Any]) -> dict[str, float]:
    """In cycles: the mean `interval` back to back, the mean and the `worst` `latency` alone, and
    the `bound` that no input of that length passes. `bits` is a mean input's, at the port."""
    latency, interval = timing(entry, core, inputs)
    packets = [entry.feed.pack(core, given) for given in inputs]
    alone = simulation(design_of(core), simulator_named(None)).exchange(packets)
    return {
        "interval": interval,
        "latency": latency,
        "worst": max(reply.cycles for reply in alone),
        "bound": core.cycle_bound(max(map(len, packets))),
        "bits": statistics.mean(map(len, packets)) * core.input_format.width,
    }
