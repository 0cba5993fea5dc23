"""Every core, placed and routed at the sizes that its catalogue entry names."""

from collections.abc import Iterable, Mapping
from typing import Any

from graphgate.catalogue import ENTRIES, Entry
from graphgate.fpga import sweeps
from graphgate.readers.shots import MissingExtra
from graphgate.support.wording import settings
from graphgate_boards.devices import DEVICES
from graphgate_boards.toolchain import Toolchain

from .. import results
from ..logic import logic_of

DEVICE = "ecp5-85k"


def key_of(entry: Entry, params: Mapping[str, Any]) -> str:
    return f"{entry.title} {settings(params)}"


def points(entries: Iterable[Entry]) -> dict[str, tuple[Entry, Mapping[str, Any]]]:
    return {key_of(e, params): (e, params) for e in entries for params in e.measured}


def stale(entries: list[Entry], size: int | None = None) -> list[str]:
    """The points that have no figures, or whose Verilog or tools have changed."""
    stored, tools = results.load("routes"), Toolchain().versions(DEVICES[DEVICE].family)
    return [
        key
        for key, (entry, params) in points(entries).items()
        if size in (None, params.get("size"))
        if stored.get(key, {}).get("tools") != tools
        or _has_changed(entry, params, stored[key]["design"])
    ]


def _has_changed(entry: Entry, params: Mapping[str, Any], design: str) -> bool:
    try:
        return design != logic_of(entry.build(params))
    except MissingExtra:  # without Stim a decoder cannot be made, and its figures stay
        return False


def measure(entries: list[Entry], size: int | None, again: bool, scheduler: str | None) -> None:
    """Every core's smallest size comes first, so that a run cut short still covers them all."""
    results.keep_only("routes", points(ENTRIES))
    every = {k: p for k, p in points(entries).items() if size in (None, p[1].get("size"))}
    chosen = [every[key] for key in (every if again else stale(entries, size))]
    chosen.sort(key=lambda point: point[0].measured.index(point[1]))
    wanted = [sweeps.Point(e.problem.name, e.arch, params, DEVICE) for e, params in chosen]
    for number, line in sweeps.measure(wanted, scheduler=scheduler):
        entry, params = chosen[number]
        key = key_of(entry, params)
        if "error" not in line:
            design = logic_of(entry.build(params))
            results.store("routes", entry.title, key, {**line, "design": design})
        outcome = line.get("error") or f"{line['luts']} LUTs, {line['fmax_mhz']} MHz"
        print(f"{key}: {outcome}", flush=True)
