"""The time and memory of whole commands, each in a process of its own."""

import bz2
import lzma
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from . import results
from .workloads.base import Absent, public_file

EDGES = 1_000_000
_PACKED: dict[str, Callable[..., Any]] = {"bz2": bz2.open, "xz": partial(lzma.open, preset=1)}
_READ = (
    "import sys, graphgate.readers as r, graphgate.inputs.graph as g;"
    "g.simplify(r.read(sys.argv[1])[0])"
)


def _timed(arguments: list[str | Path], times: int) -> dict[str, float]:
    """The quickest of some runs, and the largest process of any."""
    seconds, cpu, peak = [], [], 0
    for _ in range(times):
        began = time.perf_counter()
        quiet = subprocess.DEVNULL
        process = subprocess.Popen([sys.executable, *arguments], stdout=quiet, stderr=quiet)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"failed: {arguments}")
        seconds.append(time.perf_counter() - began)
        cpu.append(usage.ru_utime + usage.ru_stime)
        peak = max(peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    times_taken = {"seconds": round(min(seconds), 2), "cpu_seconds": round(min(cpu), 2)}
    return {**times_taken, "megabytes": round(peak / 1e6)}


def _large_files(size: int = EDGES // 5) -> Iterator[tuple[str, str, str, str, str]]:
    """Each format's name, suffix, head, line for an edge, and tail."""
    yield "edge list", "txt", "", "{} {}\n", ""
    yield "CSV with names", "csv", "source,target,weight\n", "n{},n{},{}\n", ""
    banner = "%%MatrixMarket matrix coordinate real general"
    yield "Matrix Market", "mtx", f"{banner}\n{size} {size} {EDGES}\n", "{} {} {}\n", ""
    yield "DIMACS", "gr", f"p sp {size} {EDGES}\n", "a {} {} {}\n", ""
    yield "Pajek", "net", f"*Vertices {size}\n*Edges\n", "{} {} {}\n", ""
    nodes = "".join(f"node [ id {v + 1} ]\n" for v in range(size))
    yield "GML", "gml", f"graph [\n{nodes}", "edge [ source {} target {} ]\n", "]\n"
    nodes = "".join(f'<node id="{v + 1}"/>\n' for v in range(size))
    edge, tail = '<edge source="{}" target="{}"/>\n', "</graph></graphml>\n"
    yield "GraphML", "graphml", f"<graphml><graph>\n{nodes}", edge, tail
    head, tail = f"<gexf><graph><nodes>\n{nodes}</nodes><edges>\n", "</edges></graph></gexf>\n"
    yield "GEXF", "gexf", head, edge, tail
    yield "DOT", "dot", "digraph {\n", "{} -> {};\n", "}\n"
    # JSON allows no comma after the last item, so a loop ends each list.
    nodes = ",".join(f'{{"id": {v + 1}}}' for v in range(size))
    link, tail = '{{"source": {}, "target": {}}},\n', '{"source": 1, "target": 1}]}\n'
    yield "JSON, nodes and links", "json", f'{{"nodes": [{nodes}], "links": [\n', link, tail
    yield "JSON, pairs", "json", "[", "[{}, {}],\n", "[1, 1]]\n"
    yield "adjacency lists", "adjlist", "", "{} {}\n", ""
    yield "SIF", "sif", "", "n{} pp n{}\n", ""
    yield "PACE", "gr", f"p tw {size} {EDGES}\n", "{} {}\n", ""
    head = f"SECTION Graph\nNodes {size}\nEdges {EDGES}\n"
    yield "SteinLib", "stp", head, "E {} {} {}\n", "END\n"
    yield "NEXUS", "nex", "#NEXUS\nbegin trees; tree t = (\n", "t{}_{}:{},\n", "t);\nend;\n"
    for suffix in _PACKED:
        yield f"edge list, {suffix}", f"txt.{suffix}", "", "{} {}\n", ""


def _write(path: Path, head: str, line: str, tail: str) -> None:
    """Line by line, as a child's peak memory starts at ours."""
    rng = random.Random(0)
    with _PACKED.get(path.suffix[1:], open)(path, "wt") as file:
        file.write(head)
        for _ in range(EDGES):
            u, v = rng.randint(1, EDGES // 5), rng.randint(1, EDGES // 5)
            file.write(line.format(u, v, round(rng.random(), 6)))
        file.write(tail)


def measure_passes() -> None:
    """A million vertices, each with an edge of its own, and a million more edges."""
    rng = random.Random(0)
    with tempfile.TemporaryDirectory() as scratch:
        with (path := Path(scratch, "large.txt")).open("w") as file:
            for k in range(2 * EDGES):
                u = k if k < EDGES else rng.randrange(EDGES)
                file.write(f"{u} {rng.randrange(EDGES)} {rng.getrandbits(16)}\n")
        for problem in ("components", "min-forest"):
            figures = _timed(["-m", "graphgate", "run", problem, path], 1)
            results.store("host", "passes", problem, figures)
            print(f"{problem} in passes: {figures}", flush=True)


def measure() -> None:
    command: list[str | Path] = ["-m", "graphgate"]
    for name in ("karate.mtx", "hep-th.graph"):
        with suppress(Absent):
            run = [*command, "run", "components", public_file(f"graphs/{name}")]
            _timed(run, 1)  # fills the cache
            results.store("host", "commands", f"run {name}", _timed(run, 3))

    with tempfile.TemporaryDirectory() as scratch:
        generate = "generate components --arch divide --size 1024 -o"
        results.store(
            "host", "commands", "generate", _timed([*command, *generate.split(), scratch], 1)
        )
        for name, suffix, head, line, tail in _large_files():
            path = Path(scratch, f"large.{suffix}")
            _write(path, head, line, tail)
            results.store("host", "readers", name, _timed(["-c", _READ, path], 2))
