"""The time and memory of whole commands, each in a process of its own."""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from . import results

EDGES = 1_000_000
_READ = (
    "import sys, graphgate.readers as r, graphgate.problems.graph as g;"
    "g.simplify(r.read(sys.argv[1])[0])"
)


def _timed(arguments: list[str | Path], times: int) -> dict[str, float]:
    """The quickest of some runs, and the largest process of any."""
    seconds, peak = [], 0
    for _ in range(times):
        began = time.perf_counter()
        quiet = subprocess.DEVNULL
        process = subprocess.Popen([sys.executable, *arguments], stdout=quiet, stderr=quiet)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"failed: {arguments}")
        seconds.append(time.perf_counter() - began)
        peak = max(peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    return {"seconds": round(min(seconds), 2), "megabytes": round(peak / 1e6)}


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


def measure(folder: Path) -> None:
    command: list[str | Path] = ["-m", "graphgate"]
    for name in ("karate.mtx", "hep-th.graph"):
        if (folder / name).exists():
            run = [*command, "run", "components", folder / name]
            _timed(run, 1)  # fills the cache
            results.store("host", f"run {name}", _timed(run, 3))

    with tempfile.TemporaryDirectory() as scratch:
        generate = "generate components --arch divide --size 1024 -o"
        results.store("host", "generate", _timed([*command, *generate.split(), scratch], 1))
        for name, suffix, head, line, tail in _large_files():
            path, rng = Path(scratch, f"large.{suffix}"), random.Random(0)
            with path.open("w") as file:  # line by line: a child's peak memory starts at ours
                file.write(head)
                for _ in range(EDGES):
                    u, v = rng.randint(1, EDGES // 5), rng.randint(1, EDGES // 5)
                    file.write(line.format(u, v, round(rng.random(), 6)))
                file.write(tail)
            results.store("host", f"read {name}", _timed(["-c", _READ, path], 2))
