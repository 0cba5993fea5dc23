"""The cores' inputs on one CPU core: the fastest of our C, and SciPy's csgraph."""

import itertools
import platform
import random
import re
import statistics
import subprocess
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from scipy.sparse import csgraph, csr_array

from graphgate.catalogue import Entry
from graphgate.problems import samples
from graphgate.problems.base import GraphProblem
from graphgate_rtl.core import Core

from . import cores, kernels, results

_SCIPY: dict[str, Callable[[Any], Any]] = {
    "components": partial(csgraph.connected_components, directed=False),
    "strong": partial(csgraph.connected_components, connection="strong"),
    "min-forest": csgraph.minimum_spanning_tree,
    "shortest-paths": csgraph.floyd_warshall,
}
#: The kinds of graph that `report` sends by turns.
TYPICAL = ("sparse", "dense")


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    compiler = subprocess.check_output(["cc", "-dumpfullversion", "-dumpversion"], text=True)
    name = model[1] if model else platform.processor()
    return f"{name}, cc {compiler.strip()} {' '.join(kernels.FLAGS)}, SciPy {scipy.__version__}"


def inputs_by_kind(entry: Entry, core: Core, count: int) -> dict[str, list[Any]]:
    """`count` random inputs of each kind. A path visits all the vertices in a shuffled order."""
    rng, problem, size = random.Random(0), entry.problem, core.size
    typical = list(itertools.islice(problem.typical(core, rng), 2 * count))
    if not isinstance(problem, GraphProblem):
        return {"shuffled": typical}
    paths = (samples.path(rng.sample(range(size), size)) for _ in range(count))
    return {
        **{kind: typical[k::2] for k, kind in enumerate(TYPICAL)},
        "path": [problem.sample(core, rng, size, path) for path in paths],
    }


def microseconds(call: Callable[[int], object], inputs: int) -> float:
    """The best of seven runs of about 30 ms each, in this thread's CPU time."""
    once = timeit.timeit(lambda: call(3), number=1, timer=time.thread_time) / 3
    times = max(1, round(0.03 / max(once, 1e-6)))
    best = min(timeit.repeat(lambda: call(times), number=1, repeat=7, timer=time.thread_time))
    return float(f"{1e6 * best / times / inputs:.3g}")


def in_c(entry: Entry, core: Core, inputs: list[Any]) -> dict[str, float]:
    """The time per input of each kernel that suits the core."""
    times = {}
    for family in kernels.families_for(entry.problem.name, entry.feed.name, core.params):
        batch = kernels.Batch(family, inputs)
        for kernel in batch.kernels:
            batch.check(kernel)
            times[kernel] = microseconds(partial(batch.run, kernel), len(inputs))
    return times


def _in_scipy(function: Callable[[Any], Any], inputs: list[Any]) -> float:
    matrices = [
        csr_array((np.array(g.ranks) + 1.0, np.array(g.edges, np.int32).T), (g.vertex_count,) * 2)
        for g in inputs
    ]
    return microseconds(lambda times: [function(each) for each in matrices * times], len(inputs))


def _measured(entry: Entry, core: Core) -> dict[str, Any] | None:
    library = _SCIPY.get(entry.problem.name)
    has_c = kernels.families_for(entry.problem.name, entry.feed.name, core.params)
    if not library and not has_c:
        return None
    # So many inputs that the branch predictor cannot learn them by heart.
    count = min(512, max(1, 2**15 // core.size // kernels.TURNS) * kernels.TURNS)
    kinds = inputs_by_kind(entry, core, count)
    typical = [kind for kind in kinds if kind != "path"]
    found: dict[str, Any] = {}
    times = {kind: in_c(entry, core, inputs) for kind, inputs in kinds.items()}
    if all(times.values()):
        best = statistics.mean(min(times[kind].values()) for kind in typical)
        found |= {"c_us": float(f"{best:.3g}"), "kernels": times}
    if library:
        found["scipy_us"] = _in_scipy(library, [g for kind in typical for g in kinds[kind][:4]])
    return found


def measure(entries: list[Entry]) -> None:
    results.store("machine", "cpu", machine())
    known: dict[tuple[Any, ...], dict[str, Any] | None] = {}
    for key, entry, params in cores.points(entries):
        core = entry.build(params)
        sizes = map(core.params.get, ("size", "edges", "width"))
        kind = (entry.problem.name, entry.feed.name.endswith("edges"), *sizes)
        if kind not in known:
            known[kind] = _measured(entry, core)
        results.store("cpu", key, known[kind])
