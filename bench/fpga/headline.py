"""The cores that are built to beat a CPU, on each kind of input and on real graphs."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from graphgate.catalogue import Entry, find
from graphgate.fpga.reports import INPUTS, timing
from graphgate.readers import read
from graphgate.support.wording import settings, table

from .. import results
from ..cpu import baselines as cpu
from ..cpu import kernels, stopwatch
from ..pages.text import prose, ratio, span
from ..results import Results

REAL_GRAPHS = ("hep-th.graph", "as20graph.txt", "zenios.mtx")


class Point(NamedTuple):
    problem: str
    arch: str
    params: Mapping[str, Any]
    #: The input in words, and the kernel that runs the textbook's algorithm on it.
    input: str
    textbook: str

    @property
    def entry(self) -> Entry:
        return find(self.problem, self.arch)

    @property
    def key(self) -> str:
        return f"{self.entry.title} {settings(self.params)}"


_BANKS = {"size": 16384, "lanes": 32}
BANKED = Point("components", "banked", _BANKS, "16,384 vertices", "union_find")
POINTS = (
    Point(
        "components", "wide-frontier", {"size": 256, "lanes": 8}, "256 vertices", "search_by_levels"
    ),
    Point("min-forest", "prim", {"size": 64, "width": 8}, "64 vertices", "prim"),
    Point("strong", "warshall", {"size": 64}, "64 vertices", "path_based"),
    Point("closure", "warshall", {"size": 64}, "64 vertices", "warshall"),
    Point("shortest-paths", "warshall", {"size": 16, "width": 8}, "16 vertices", "floyd_warshall"),
    Point("shortest-paths", "warshall", {"size": 32, "width": 8}, "32 vertices", "floyd_warshall"),
    BANKED,
    Point("rank", "walkers", _BANKS, "16,384 cells", "walk"),
)


def measure(entries: list[Entry], folder: Path) -> None:
    for point in (point for point in POINTS if point.entry in entries):
        entry, core = point.entry, point.entry.build(point.params)
        kinds = cpu.inputs_by_kind(entry, core, INPUTS // 2)
        found = {kind: _cycles(point, inputs) for kind, inputs in kinds.items()}
        results.store("kinds", point.key, found)
    if BANKED.entry in entries:
        _measure_real(folder)


def _measure_real(folder: Path) -> None:
    entry, core = BANKED.entry, BANKED.entry.build(BANKED.params)
    graphs = {
        name: entry.problem.prepare(read(folder / name)[0], {})
        for name in REAL_GRAPHS
        if (folder / name).exists()
    }
    jobs = {name: cpu.in_c(entry, core, [graph] * kernels.TURNS) for name, graph in graphs.items()}
    stopwatch.run([job for of_graph in jobs.values() for job in of_graph.values()])
    for name, graph in graphs.items():
        sizes = {"vertices": graph.vertex_count, "edges": graph.edge_count}
        times = cpu.times_of(jobs[name])
        results.store("real", name, {**sizes, **_cycles(BANKED, [graph]), "kernels": times})


def _cycles(point: Point, inputs: list[Any]) -> dict[str, float]:
    cycles, interval = timing(point.entry, point.entry.build(point.params), inputs)
    return {"cycles": cycles, "interval": interval}


def _measured(found: Results) -> Iterator[tuple[Point, Results, Results]]:
    for point in POINTS:
        if point.key in found["cores"] and "c_us" in found["cpu"].get(point.key, {}):
            yield point, found["cores"][point.key], found["cpu"][point.key]


def summary(found: Results) -> str:
    """The table that the README and the choosing page repeat, the best ratio first."""
    rows = []
    for point, core, on_cpu in _measured(found):
        time = core["interval"] / core["fmax_mhz"]
        scipy = ratio(on_cpu["scipy_us"] / time) if "scipy_us" in on_cpu else ""
        size = (f"{core['luts']:,}", f"{core['fmax_mhz']:.0f}")
        row = (f"`{point.entry.title}`", point.input, *size, f"{span(time)} µs")
        rows.append((time / on_cpu["c_us"], (*row, ratio(on_cpu["c_us"] / time), scipy)))
    header = ("core", "input", "LUTs", "MHz", "per input", "against C", "against SciPy")
    return table(header, (row for _, row in sorted(rows)))


def _against(time: float, times: dict[str, float], textbook: str) -> tuple[str, ...]:
    best = min(times, key=times.__getitem__)
    return (
        span(time),
        f"{span(times[best])}, `{best}`",
        ratio(times[best] / time),
        f"{span(times[textbook])}, `{textbook}`" if textbook != best else "",
    )


def section(found: Results) -> Iterator[str]:
    header = ("latency", "interval", "FPGA µs", "best C µs", "against it", "textbook C µs")
    yield "## Against a CPU"
    yield prose(
        """A ratio is the CPU's time over the FPGA's, so the FPGA wins above 1. The CPU is given
        its best kernel for each kind of input."""
    )
    yield summary(found)
    yield prose(
        """Here each kind of graph is sent apart. `prim` and `warshall` take the same time for all,
        and a search ends early on a dense graph. A *path* visits all the vertices in a shuffled
        order. The last column is the usual algorithm for the problem, where
        another of our kernels is faster."""
    )
    rows = []
    for point, core, on_cpu in _measured(found):
        for kind, got in found.get("kinds", {}).get(point.key, {}).items():
            time, cycles = got["interval"] / core["fmax_mhz"], (f"{n:,.0f}" for n in got.values())
            against = _against(time, on_cpu["kernels"][kind], point.textbook)
            rows.append((f"`{point.entry.title}`", kind, *cycles, *against))
    yield table(("core", "input", *header), rows)
    if "real" not in found or BANKED.key not in found["cores"]:
        return
    yield prose(
        f"""These are published graphs on `{BANKED.key}`. The C answers one graph again and again,
        which lets the CPU's branch predictor learn it."""
    )
    rows = []
    for name, got in found["real"].items():
        time = got["interval"] / found["cores"][BANKED.key]["fmax_mhz"]
        counts = (f"{got[key]:,.0f}" for key in ("vertices", "edges", "cycles", "interval"))
        rows.append((name, *counts, *_against(time, got["kernels"], BANKED.textbook)))
    yield table(("graph", "vertices", "edges", *header), rows)
