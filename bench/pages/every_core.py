"""The table of every core, in groups, each with a plot."""

from collections import defaultdict
from collections.abc import Iterator

from graphgate.catalogue import ENTRIES, Entry
from graphgate.support.wording import settings, table

from .. import results
from ..cpu.measure import best_known
from ..fpga import routes
from ..results import Results
from . import plots
from .text import span

_GROUPS = (
    ("components on rows", "rows"),
    ("components on edges", "edges"),
    ("minimum forests", "forests"),
    ("directed graphs and distances", "directed"),
    ("spanning forests", "spanning"),
    ("other problems on rows", "other"),
    ("other problems on edges", "other edges"),
    ("lists", "lists"),
    ("trees", "trees"),
)


def _group(problem: str, feed: str) -> str:
    if problem == "components":
        return "edges" if feed.endswith("edges") else "rows"
    families = {"min-forest": "forests", "rank": "lists", "ruling-set": "lists"}
    families |= dict.fromkeys(("tree", "expression", "ancestors"), "trees")
    families |= {"blobs": "blobs", "decode": "decode"}
    families |= dict.fromkeys(("strong", "closure", "shortest-paths", "distances"), "directed")
    families |= {"spanning-forest": "spanning"}
    return families.get(problem, "other edges" if feed == "edges" else "other")


def _entries(group: str) -> list[Entry]:
    return [entry for entry in ENTRIES if _group(entry.problem.name, entry.feed.name) == group]


def _picture(group: str) -> str:
    return f"bench-{group.replace(' ', '-')}.svg"


def _in_c(times: Results, entry: Entry, size: int) -> float | None:
    """On a sparse graph, or a shuffled list, in the form that the core takes."""
    form = "edges" if entry.feed.name.endswith("edges") else "matrix"
    names = (f"{form} {size}: sparse", f"{form} {size}: sparse list", f"list {size}: shuffled")
    found = (times.get(f"{entry.problem.name} {name}") for name in names)
    return next((line["microseconds"] for line in found if line), None)


def tables() -> Iterator[str]:
    routed, times = results.load("routes"), best_known("cpu")
    header = ("core", "options", "latency", "interval", "LUTs", "FFs", "BRAMs", "MHz")
    for title, group in _GROUPS:
        rows = []
        for key, (entry, params) in routes.points(_entries(group)).items():
            row = [f"`{entry.title}`", f"`{settings(params)}`"]
            if core := routed.get(key):
                figures = ("cycles", "interval", "luts", "ffs", "brams", "fmax_mhz")
                row += [f"{core[figure]:,.0f}" for figure in figures]
                row.append(span(core["interval"] / core["fmax_mhz"]))
            else:
                row += ["not measured", *[""] * 6]
            rows.append([*row, span(_in_c(times, entry, params["size"]))])
        yield f"## {title.capitalize()}"
        yield f"![Area and time of {title}](../images/{_picture(group)})"
        yield table((*header, "FPGA µs", "C µs, sparse"), rows)


def draw() -> None:
    routed, times = results.load("routes"), best_known("cpu")
    for _, group in _GROUPS:
        points = routes.points(_entries(group))
        cpu: plots.Series = defaultdict(dict)
        for entry, params in points.values():
            if time := _in_c(times, entry, params["size"]):
                cpu[f"{entry.problem.name} in C"].setdefault(params["size"], time)
        # The CPU gets a line where it was timed on one problem only; more would crowd the plot.
        cores = [routed[key] for key in points if key in routed]
        plots.growth(plots.IMAGES / _picture(group), cores, cpu if len(cpu) == 1 else {})
