"""The array's algorithms for components, and union-find, on real graphs."""

from pathlib import Path
from typing import Any

import graphgate
from graphgate.catalogue import Entry, find
from graphgate.inputs.graph import simplify
from graphgate.readers import read
from graphgate.support.wording import settings

from .. import results
from ..logic import logic_of
from ..workloads.base import Absent, public_file

GRAPHS = (
    "jagmesh7.mtx", "lanl_routes.edgelist", "netscience.mtx", "zenios.mtx", "as20graph.txt",
    "hep-th.graph",
)  # fmt: skip
SHORTCUTS = (1, 2, 3, 4)
LANES = 8
_LARGEST = 8361  # hep-th's vertices


def contenders() -> list[dict[str, Any]]:
    with_shortcuts = ("lt-a", "lt-p", "lt-r", "lt-ra")
    varied = [{"arch": arch, "shortcuts": k} for arch in with_shortcuts for k in SHORTCUTS]
    others = [{"arch": "shiloach-vishkin"}, {"arch": "random-mate"}]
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


def measure(entries: list[Entry], again: bool) -> None:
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
