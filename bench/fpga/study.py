"""The array's algorithms for components, and union-find, on real graphs."""

from pathlib import Path
from typing import Any

import graphgate
from graphgate.catalogue import Entry, find
from graphgate.inputs.graph import SimpleGraph, simplify
from graphgate.readers import read
from graphgate.running.backends import simulation, simulator_named
from graphgate.running.designs import design_of
from graphgate.running.runs import run_on
from graphgate.support.wording import settings
from graphgate_sim.models.survey import SURVEYED

from .. import results
from ..logic import logic_of
from ..workloads.bad_examples import bad_examples
from ..workloads.base import Absent, public_file

GRAPHS = (
    "jagmesh7.mtx", "lanl_routes.edgelist", "netscience.mtx", "zenios.mtx", "as20graph.txt",
    "hep-th.graph",
)  # fmt: skip
SHORTCUTS = (1, 2, 3, 4)
LANES = 8
_LARGEST = 8361  # hep-th's vertices
#: The rounds on the paper's bad examples do not depend on the lanes.
EXAMPLES = {"size": 1023, "lanes": 1}


def contenders() -> list[dict[str, Any]]:
    with_shortcuts = ("lt-a", "lt-p", "lt-r", "lt-ra")
    varied = [{"arch": arch, "shortcuts": k} for arch in with_shortcuts for k in SHORTCUTS]
    others = [{"arch": arch} for arch in ("shiloach-vishkin", "random-mate", *SURVEYED)]
    on_array: list[dict[str, Any]] = [{"arch": "lt-s"}, *varied, *others]
    return [*({**core, "lanes": LANES} for core in on_array), {"arch": "union-find", "size": 16384}]


def _design(core: dict[str, Any]) -> str:
    """An array is built to each graph's size. The largest stands for them all."""
    params = {"size": _LARGEST, **core}
    return logic_of(find("components", params.pop("arch")).build(params))


def _chosen(entries: list[Entry]) -> dict[str, dict[str, Any]]:
    return {settings(c): c for c in contenders() if find("components", c["arch"]) in entries}


def stale(entries: list[Entry]) -> list[str]:
    stored, chosen = results.load("study"), _chosen(entries)
    return [key for key in chosen if stored.get(key, {}).get("design") != _design(chosen[key])]


def example_archs() -> list[str]:
    return list(dict.fromkeys(core["arch"] for core in contenders() if "lanes" in core))


def _measure_examples(entries: list[Entry], again: bool) -> None:
    stored, size = results.load("examples"), EXAMPLES["size"]
    graphs = {name: SimpleGraph.numbered(size, e) for name, e in bad_examples(size).items()}
    for entry in (e for arch in example_archs() if (e := find("components", arch)) in entries):
        core = entry.build(EXAMPLES)
        if again or stored.get(entry.arch, {}).get("design") != logic_of(core):
            backend = simulation(design_of(core), simulator_named(None))
            runs, _ = run_on(backend, entry, core, list(graphs.values()), {})
            rounds = {name: run.counters["rounds"] for name, run in zip(graphs, runs, strict=True)}
            results.store(
                "examples", entry.arch, entry.arch, {"design": logic_of(core), "rounds": rounds}
            )


def measure(entries: list[Entry], again: bool) -> None:
    _measure_examples(entries, again)
    try:
        paths = [public_file(f"graphs/{name}") for name in GRAPHS]
    except Absent as error:
        print(f"the study is left as it is: {error}")
        return
    results.keep_only("study", map(settings, contenders()))
    chosen = _chosen(entries)
    for key in chosen if again else stale(entries):
        core = chosen[key]
        graphs = {path.name: _run(path, core) for path in paths}
        found = {**core, "design": _design(core), "graphs": graphs}
        results.store("study", core["arch"], key, found)


def _run(path: Path, core: dict[str, Any]) -> dict[str, int]:
    """A pass visits all `size` vertices, so an array is built to the size of each graph."""
    size = simplify(read(path)[0]).vertex_count
    run = graphgate.run("components", path, **{"size": size, **core})
    facts = ("vertices", "edges", "cycles", "compute_cycles")
    return {**{fact: getattr(run, fact) for fact in facts}, **run.counters}
