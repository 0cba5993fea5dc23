"""Planting faults in each family's gate-level netlist, and counting those that `verify` catches."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from graphgate.catalogue import Entry, find
from graphgate.running.designs import design_of
from graphgate.running.trial import TWIN, Player, in_amaranth
from graphgate.running.verification import put_on_trial
from graphgate_sim.design import Design
from graphgate_sim.monitor import Reply, Scenario

from .. import results
from ..logic import logic_of
from . import equivalence, planting
from .netlist import Netlist

FAULTS = 100
#: Raise it after a change to `verify` or to the planting, and every family is measured again.
METHOD = 3
_ARRAY, _GREY = {"size": 16, "lanes": 2}, {"depth": 4, "moments": 2}
#: A core for each family of the catalogue.
FAMILIES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "row filters": ("components", "divide", {"size": 8}),
    "census": ("components", "census", {"size": 8}),
    "frontier": ("components", "frontier", {"size": 8}),
    "union-find": ("components", "union-find", {"size": 32}),
    "funnel": ("min-forest", "funnel", {"size": 8, "width": 2}),
    "strong": ("strong", "dfs", {"size": 8}),
    "bus": ("components", "bus", {"size": 8}),
    "mesh": ("components", "two-stage", {"size": 4}),
    "edge lists": ("components", "lt-r", _ARRAY),
    "lists": ("rank", "optimal-random-mate", _ARRAY),
    "trees": ("tree", "rake-compress", _ARRAY),
    "luby": ("independent-set", "luby", _ARRAY),
    "wide-frontier": ("components", "wide-frontier", {"size": 8, "lanes": 2}),
    "prim": ("min-forest", "prim", {"size": 8, "width": 2}),
    "warshall": ("strong", "warshall", {"size": 8}),
    "left-right": ("planar", "left-right", {"size": 12}),
    "banked": ("components", "banked", {"size": 32, "lanes": 2}),
    "walkers": ("rank", "walkers", {"size": 64, "lanes": 2}),
    "blobs": ("blobs", "runs", {"size": 15, "height": 7, "pixels": 2}),
    "grey blobs": ("blobs", "runs", {"size": 15, "height": 7, "pixels": 2, **_GREY}),
    "wide warshall": ("closure", "warshall", {"size": 8, "lanes": 2}),
    "banked forest": ("min-forest", "banked", {"size": 32, "lanes": 2, "width": 4, "edges": 128}),
    "funnel-lr": ("planar", "funnel-lr", {"size": 8}),
    "survey": ("components", "lt-b", _ARRAY),
    "blocks": ("biconnected", "tarjan-vishkin", _ARRAY),
    "augment": ("matching", "augment", _ARRAY),
    "relax": ("distances", "relax", {**_ARRAY, "width": 4}),
    "ancestors": ("ancestors", "jump", _ARRAY),
    "shapes": ("tree", "rake-sort", _ARRAY),
    "trellis": ("decode", "trellis", dict(find("decode", "trellis").trials[0])),
}


def _remembering() -> Player:
    """Amaranth's simulation is the same whatever the fault, and takes longer than all the rest."""
    known: dict[str, list[list[Reply]]] = {}

    def play(design: Design, scenarios: list[Scenario]) -> list[list[Reply]]:
        if (key := repr(scenarios)) not in known:
            known[key] = in_amaranth(design, scenarios)
        return known[key]

    return play


def campaign(entry: Entry, params: dict[str, Any], folder: Path, count: int) -> dict[str, Any]:
    core, survivors, by_twin, by_assertion = entry.build(params), [], 0, 0
    design, of_source = Design(core), _remembering()
    design.verilog, faults = planting.plant(design_of(core).verilog, folder, count)
    netlist = Netlist(folder)
    for number, fault in enumerate(["", *faults]):
        planting.switch_on(folder, number)
        checks = put_on_trial(entry, design, "verilator", native=True, of_source=of_source)
        failed = next((check for check in checks if check.failure), None)
        if failed and not number:
            raise RuntimeError(f"{entry.title} fails with no fault: {failed.failure}")
        if failed:
            by_twin += failed.name == TWIN
            by_assertion += planting.ASSERTION in str(failed.failure)
        elif number:
            verdict = equivalence.judge(netlist, number)
            survivors.append(f"{verdict}: {number}, {planting.named(fault)}")
    caught = {"by_twin": by_twin, "by_assertion": by_assertion}
    return {"planted": count, **caught, "survivors": sorted(survivors)}


def _now(family: str) -> dict[str, Any]:
    problem, arch, params = FAMILIES[family]
    return {"method": METHOD, "design": logic_of(find(problem, arch).build(params))}


def _families(entries: list[Entry]) -> list[str]:
    titles = {entry.title for entry in entries}
    return [family for family, (p, a, _) in FAMILIES.items() if f"{p} {a}" in titles]


def stale(entries: list[Entry]) -> list[str]:
    """The families that have no figures by today's method, or whose core has changed."""
    stored = results.load("faults")
    return [
        family
        for family in _families(entries)
        if not _now(family).items() <= stored.get(family, {}).items()
    ]


def _measure(family: str) -> None:
    problem, arch, params = FAMILIES[family]
    entry = find(problem, arch)
    with tempfile.TemporaryDirectory() as folder:
        found = campaign(entry, params, Path(folder), FAULTS)
    facts = {"core": entry.title, "params": params, **_now(family)}
    results.store("faults", family, family, facts | found)
    print(f"{family}: {FAULTS - len(found['survivors'])} of {FAULTS} faults caught", flush=True)


def measure(entries: list[Entry], jobs: int, again: bool) -> None:
    with ProcessPoolExecutor(jobs) as pool:
        list(pool.map(_measure, _families(entries) if again else stale(entries)))
