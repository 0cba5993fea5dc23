"""The cores' inputs on one CPU core: the fastest of our C, and SciPy's csgraph."""

import itertools
import platform
import random
import re
import statistics
import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from scipy.sparse import csgraph, csr_array

from graphgate.catalogue import Entry
from graphgate.inputs.graph import samples
from graphgate.problems.base import GraphProblem
from graphgate_rtl.core import Core

from .. import results
from ..fpga import cores
from . import kernels, stopwatch
from .stopwatch import Job, rounded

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


def in_c(entry: Entry, core: Core, inputs: list[Any]) -> dict[str, Job]:
    """A job for each kernel that suits the core, once its answers have been checked."""
    jobs = {}
    for family in kernels.families_for(entry.problem.name, entry.feed.name, core.params):
        batch = kernels.Batch(family, inputs)
        for kernel in batch.kernels:
            batch.check(kernel)
            jobs[kernel] = Job(partial(batch.run, kernel), len(inputs))
    return jobs


def times_of(jobs: dict[str, Job]) -> dict[str, float]:
    return {kernel: rounded(job.microseconds) for kernel, job in jobs.items()}


def _in_scipy(function: Callable[[Any], Any], inputs: list[Any]) -> Job:
    matrices = [
        csr_array((np.array(g.ranks) + 1.0, np.array(g.edges, np.int32).T), (g.vertex_count,) * 2)
        for g in inputs
    ]
    return Job(lambda times: [function(each) for each in matrices * times], len(inputs))


class _Baselines:
    """The C kernels on each kind of input, and SciPy, for the cores of one problem and size."""

    def __init__(self, entry: Entry, core: Core) -> None:
        self._c: dict[str, dict[str, Job]] = {}
        self._scipy: Job | None = None
        library = _SCIPY.get(entry.problem.name)
        has_c = kernels.families_for(entry.problem.name, entry.feed.name, core.params)
        if not library and not has_c:
            return
        # So many inputs that the branch predictor cannot learn them by heart.
        count = min(512, max(1, 2**15 // core.size // kernels.TURNS) * kernels.TURNS)
        kinds = inputs_by_kind(entry, core, count)
        self._typical = [kind for kind in kinds if kind != "path"]
        found = {kind: in_c(entry, core, inputs) for kind, inputs in kinds.items()}
        if all(found.values()):
            self._c = found
        if library:
            self._scipy = _in_scipy(library, [g for kind in self._typical for g in kinds[kind][:4]])

    def jobs(self) -> Iterator[Job]:
        for of_kind in self._c.values():
            yield from of_kind.values()
        if self._scipy:
            yield self._scipy

    def figures(self) -> dict[str, Any] | None:
        found: dict[str, Any] = {}
        if times := {kind: times_of(jobs) for kind, jobs in self._c.items()}:
            best = statistics.mean(min(times[kind].values()) for kind in self._typical)
            found |= {"c_us": rounded(best), "kernels": times}
        if self._scipy:
            found["scipy_us"] = rounded(self._scipy.microseconds)
        return found or None


def measure(entries: list[Entry]) -> None:
    known: dict[tuple[Any, ...], _Baselines] = {}
    by_point = {}
    for key, entry, params in cores.points(entries):
        core = entry.build(params)
        sizes = map(core.params.get, ("size", "edges", "width"))
        kind = (entry.problem.name, entry.feed.name.endswith("edges"), *sizes)
        if kind not in known:
            known[kind] = _Baselines(entry, core)
        by_point[key] = known[kind]
    stopwatch.run([job for baselines in known.values() for job in baselines.jobs()])
    results.store("machine", "cpu", machine())
    for key, baselines in by_point.items():
        results.store("cpu", key, baselines.figures())
