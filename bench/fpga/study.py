"""The array's algorithms for components, and union-find, on real graphs."""

from pathlib import Path
from typing import Any

import graphgate
from graphgate.inputs.graph import simplify
from graphgate.readers import read
from graphgate.running.designs import generator_digest
from graphgate.support.wording import settings

from .. import results

GRAPHS = (
    "jagmesh7.mtx", "lanl_routes.edgelist", "netscience.mtx", "zenios.mtx", "as20graph.txt",
    "hep-th.graph",
)  # fmt: skip
SHORTCUTS = (1, 2, 3, 4)
LANES = 8


def contenders() -> list[dict[str, Any]]:
    with_shortcuts = ("lt-a", "lt-p", "lt-r", "lt-ra")
    varied = [{"arch": arch, "shortcuts": k} for arch in with_shortcuts for k in SHORTCUTS]
    others = [{"arch": "shiloach-vishkin"}, {"arch": "random-mate"}]
    on_array: list[dict[str, Any]] = [{"arch": "lt-s"}, *varied, *others]
    return [*({**core, "lanes": LANES} for core in on_array), {"arch": "union-find", "size": 16384}]


def measure(folder: Path, again: bool) -> None:
    paths = [folder / name for name in GRAPHS]
    if not all(path.exists() for path in paths):
        print(f"the study is left as it is: {folder} lacks one of {', '.join(GRAPHS)}")
        return
    wanted = {settings(core): core for core in contenders()}
    stored = results.load().get("study", {})
    for key in stored.keys() - wanted.keys():
        results.store("study", key, None)
    for key, core in wanted.items():
        if again or stored.get(key, {}).get("design") != generator_digest():
            graphs = {path.name: _run(path, core) for path in paths}
            results.store("study", key, {**core, "design": generator_digest(), "graphs": graphs})


def _run(path: Path, core: dict[str, Any]) -> dict[str, int]:
    """A pass visits all `size` vertices, so an array is built to the size of each graph."""
    size = simplify(read(path)[0]).vertex_count
    run = graphgate.run("components", path, **{"size": size, **core})
    facts = ("vertices", "edges", "cycles", "compute_cycles")
    return {**{fact: getattr(run, fact) for fact in facts}, **run.counters}
