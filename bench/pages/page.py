"""docs/benchmarks.md, from the results."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from graphgate.catalogue import ENTRIES
from graphgate.support.wording import settings, table

from ..cpu import stopwatch
from ..faults import equivalence
from ..faults.mutants import FAMILIES
from ..fpga import blobs, cores, headline, study
from ..results import ROOT, Results
from . import plots
from .text import prose, span

DOCS = ROOT / "docs"

_HEAD = """\
# Benchmarks

`make bench` writes this page from `bench/results.json`, after measuring whatever is missing or
has changed. It can be stopped and resumed, and `make bench CORE="components divide"` does one
core.

Area and MHz are those of [`graphgate report`](boards.md#report) on an ECP5-85F of speed grade
6, with {tools}. Cycles are simulated, on random inputs of the core's full size. Graphs are by
turns sparse, with one edge per vertex, and dense, with half of all pairs, or 8 edges per vertex
above 512 vertices; all are cut to a core's `edges`. **An FPGA time is cycles over the routed
clock. It leaves out the serial link, and was not measured on a board.**

*Latency* is the cycles from an input's first beat to its answer's last, when it is sent alone.
*Interval* is the cycles from one answer to the next, when inputs are sent back to back. FPGA times
are intervals.

The CPU times are for the same kinds of input, already in its cache, on one core of this machine:
{cpu}. The C, in `bench/c`, is the fastest that we could write, with vector instructions where they
help. It gets a graph as the core does, as a bit matrix or a list of edges, and every answer is
checked. SciPy's times include its call overhead. The machine is virtual and shared, so the
baselines take turns for {minutes} minutes, and each is given its best run."""

_PEERS = """\
These figures of other open hardware are not repeated by `make bench`. LinkRunCCA finds the boxes of
blobs at a pixel per clock, with no backpressure, in 801 LUTs at 79 MHz on the same device; it gets
some blobs wrong at the image's borders. The union-find in rates37/advent-of-fpga-2025 takes 14 to
16 cycles per edge, and AMD's Vitis library, which keeps the graph off the chip, 32 at best."""

#: The pages that repeat the headline table, between these two lines.
REPEATING = (ROOT / "README.md", DOCS / "choosing.md")
_MARKED = re.compile(r"(?<=<!-- from make bench -->\n).*?(?=<!-- end -->)", re.DOTALL)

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
    families |= {"tree": "trees", "expression": "trees", "blobs": "blobs"}
    families |= dict.fromkeys(("strong", "closure", "shortest-paths"), "directed")
    families |= {"spanning-forest": "spanning"}
    return families.get(problem, "other edges" if feed == "edges" else "other")


def _cores(results: Results) -> Iterator[str]:
    header = ("core", "options", "latency", "interval", "LUTs", "FFs", "BRAMs", "MHz")
    for title, group in _GROUPS:
        entries = [e for e in ENTRIES if _group(e.problem.name, e.feed.name) == group]
        rows, keys = [], []
        for key, entry, params in cores.points(entries):
            core, cpu = (results.get(part, {}).get(key, {}) for part in ("cores", "cpu"))
            row = [f"`{entry.title}`", f"`{settings(params)}`"]
            if core:
                keys.append(key)
                figures = ("cycles", "interval", "luts", "ffs", "brams", "fmax_mhz")
                row += [f"{core[figure]:,.0f}" for figure in figures]
                row.append(span(core["interval"] / core["fmax_mhz"]))
            else:
                row += ["not measured", *[""] * 6]
            rows.append([*row, span(cpu.get("c_us")), span(cpu.get("scipy_us"))])
        if not rows:
            continue
        yield f"### {title.capitalize()}"
        if keys:
            picture = f"images/bench-{group.replace(' ', '-')}.svg"
            plots.growth(DOCS / picture, results, keys)
            yield f"![Area and time of {title}]({picture})"
        yield table((*header, "FPGA µs", "C µs", "SciPy µs"), rows)


def _verdict(results: Results) -> str:
    def beaten(field: str) -> tuple[list[str], int]:
        timed = [key for key in results["cores"] if field in results["cpu"].get(key, {})]
        fpga = {key: results["cores"][key] for key in timed}
        times = {key: core["interval"] / core["fmax_mhz"] for key, core in fpga.items()}
        return [key for key in timed if times[key] < results["cpu"][key][field]], len(timed)

    (over_c, with_c), (over_scipy, with_scipy) = beaten("c_us"), beaten("scipy_us")
    return prose(
        f"Tight C on one core is faster than the FPGA in {with_c - len(over_c)} of the {with_c} "
        f"comparisons below, and SciPy in {with_scipy - len(over_scipy)} of {with_scipy}. "
        "A CPU's clock is some 30 times faster, so a core wins only if it does hundreds of "
        "operations in every cycle. The others are for graphs that are already in the FPGA, for "
        "times that do not depend on the data, and for study."
    )


def _study(results: Results) -> Iterator[str]:
    found = [results.get("study", {}).get(settings(core)) for core in study.contenders()]
    contenders: list[dict[str, Any]] = list(filter(None, found))
    yield "## Liu and Tarjan's algorithms on real graphs"
    if not contenders:
        yield "Not measured."
        return
    yield prose(
        f"Each cell is the rounds and, in thousands, the compute cycles, on {study.LANES} lanes "
        "and a core of the graph's own size. For `union-find`, at `--size 16384`, it is all the "
        "cycles, input and output too. The graphs are public ones that are not in this "
        "repository; `--graphs DIR` names their folder."
    )
    rows: list[list[object]] = []
    for fact in ("vertices", "edges"):
        rows.append([fact, "", *(f"{run[fact]:,}" for run in contenders[0]["graphs"].values()), ""])
    totals = {}
    for core in contenders:
        fact, runs = "compute_cycles" if "lanes" in core else "cycles", core["graphs"].values()
        rounds = [f"{run['rounds']}, " if "rounds" in run else "" for run in runs]
        cells = [f"{r}{run[fact] / 1e3:.0f}" for r, run in zip(rounds, runs, strict=True)]
        total = sum(run[fact] for run in runs)
        rows.append([f"`{core['arch']}`", core.get("shortcuts", ""), *cells, f"{total / 1e3:,.0f}"])
        totals[core["arch"], core.get("shortcuts")] = total
    yield table(("core", "shortcuts", *(name.split(".")[0] for name in study.GRAPHS), "sum"), rows)
    plots.shortcuts(DOCS / "images" / "bench-shortcuts.svg", results)
    yield "![Rounds and cycles against shortcuts](images/bench-shortcuts.svg)"

    best = {arch: (k, total) for (arch, k), total in sorted(totals.items(), key=lambda t: -t[1])}
    ranking = sorted(best, key=lambda arch: best[arch][1])
    gains = [f"`{arch}` is quickest with {k}" for arch, (k, _) in sorted(best.items()) if k]
    yield prose(
        f"From fewest cycles to most, each at its best: {', '.join(f'`{a}`' for a in ranking)}. "
        "More shortcuts per round mean fewer rounds, and so fewer passes over the edges, at the "
        f"price of more over the vertices: {'; '.join(gains)}."
    )


def _host(results: Results) -> Iterator[str]:
    yield "## The host"
    yield prose(
        "Reading and simplifying a million random edges on 200,000 vertices, as a whole process. "
        "Wall times on this virtual machine vary by up to a half."
    )
    reads = {key: got for key, got in results["host"].items() if key.startswith("read ")}
    rows = [
        (key.removeprefix("read "), f"{got['seconds']:.1f}", got["megabytes"])
        for key, got in reads.items()
    ]
    yield table(("format", "seconds", "MB"), rows)


def _mutants(results: Results) -> Iterator[str]:
    yield "## Planted faults"
    yield prose(
        """Yosys's `mutate` plants faults, one at a time, in a core's gate-level netlist, and
        [`verify`](testing.md) runs on each with its defaults. Clock pins and a memory's own pins
        get no faults. Some faults change only the timing, or which right answer comes. `verify`
        sees those by comparing the Verilog with Amaranth's simulation, which would not find a
        mistake in the source; *without Amaranth* is the share caught by its other parts."""
    )
    yield prose(
        f"""A model checker has {3 * equivalence.SECONDS} seconds for each survivor. It proves the
        fault *harmless*, if no inputs can make it change the ports; or it finds inputs that make it
        *visible*, though perhaps not legal ones; or the fault stays *undecided*. The last column is
        the share caught of all but the harmless."""
    )

    def shares(campaigns: list[dict[str, Any]]) -> tuple[object, ...]:
        planted, by_twin = (sum(got[key] for got in campaigns) for key in ("planted", "by_twin"))
        left = Counter(each.split(":")[0] for got in campaigns for each in got["survivors"])
        caught = planted - left.total()
        return (
            planted,
            *(f"{count / planted:.0%}" for count in (caught, caught - by_twin)),
            *(left[verdict] for verdict in equivalence.VERDICTS),
            f"{caught / (planted - left[equivalence.HARMLESS]):.0%}",
        )

    found = {family: results["mutants"].get(family) for family in FAMILIES}
    rows = [
        (f"`{got['core']} {settings(got['params'])}`", *shares([got]))
        if got
        else (f"{family}: not measured", *[""] * 7)
        for family, got in found.items()
    ]
    rows.append(("all", *shares(list(filter(None, found.values())))))
    head = ("core", "faults", "caught", "without Amaranth", *equivalence.VERDICTS, "of the rest")
    yield table(head, rows)


def write(results: Results) -> None:
    (DOCS / "images").mkdir(exist_ok=True)
    used = dict.fromkeys(
        tool for core in results.get("cores", {}).values() for tool in core["tools"]
    )
    machine = results.get("machine", {}).get("cpu")
    head = _HEAD.format(tools=" and ".join(used), cpu=machine, minutes=stopwatch.SECONDS // 60)
    parts = [prose(head), *headline.section(results), *blobs.section(results)]
    parts += ["## Other hardware", prose(_PEERS), "## Every core", _verdict(results)]
    parts += _cores(results)
    parts += _study(results)
    for part, section in (("host", _host), ("mutants", _mutants)):
        parts += section(results) if part in results else ()
    (DOCS / "benchmarks.md").write_text("\n\n".join(parts) + "\n")
    for page in REPEATING:
        page.write_text(with_headline(page.read_text(), results))


def with_headline(text: str, results: Results) -> str:
    blocks = filter(None, (headline.summary(results), blobs.summary(results)))
    return _MARKED.sub(lambda _: "\n\n".join(blocks) + "\n", text)
