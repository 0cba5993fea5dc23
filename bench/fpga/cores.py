"""Every core, placed and routed at the sizes that its catalogue entry names."""

from collections.abc import Iterator, Mapping
from typing import Any

from graphgate.catalogue import ENTRIES, Entry
from graphgate.fpga import sweeps
from graphgate.fpga.reports import method_digest
from graphgate.running.designs import design_of
from graphgate.support.wording import settings
from graphgate_sim.cache import digest

from .. import results


def points(entries: list[Entry]) -> Iterator[tuple[str, Entry, Mapping[str, Any]]]:
    for entry in entries:
        for params in entry.measured:
            yield f"{entry.title} {settings(params)}", entry, params


def measure(entries: list[Entry], scheduler: str | None) -> None:
    """Those whose Verilog or flow has changed.

    Every core's smallest size comes first, so that a run cut short still covers them all.
    """
    stored = results.load().get("cores", {})
    for key in stored.keys() - {key for key, _, _ in points(list(ENTRIES))}:
        results.store("cores", key, None)
    stale = []
    for key, entry, params in sorted(points(entries), key=lambda p: p[1].measured.index(p[2])):
        design = digest([design_of(entry.build(params)).verilog, method_digest()])
        if design != stored.get(key, {}).get("design"):
            stale.append((key, design, sweeps.Point(entry.problem.name, entry.arch, params)))
    for number, line in sweeps.measure([point for _, _, point in stale], scheduler=scheduler):
        key, design, _ = stale[number]
        results.store("cores", key, None if "error" in line else {**line, "design": design})
        outcome = line.get("error") or f"{line['luts']} LUTs, {line['fmax_mhz']} MHz"
        print(f"{key}: {outcome}", flush=True)
