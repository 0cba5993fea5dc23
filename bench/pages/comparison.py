"""The graph cores against a CPU, and the README's few figures."""

from collections.abc import Iterator

from graphgate.support.wording import settings, table

from .. import results
from ..cpu.measure import best_known
from ..fpga import chip
from ..fpga.contenders import CHIP_CORE, GRAPHS, Contender
from ..workloads.graphs import REAL
from . import blobs
from .bouts import PINS_GBPS, Bout, bouts, footnotes
from .text import prose, ratio, span


def _name(contender: Contender) -> str:
    lanes = f", {contender.params['lanes']} lanes" if "lanes" in contender.params else ""
    return f"`{contender.title}`, {contender.workload.size:,}{lanes}"


def _by_core(shown: list[Bout]) -> list[list[Bout]]:
    keys = dict.fromkeys(bout.contender.key for bout in shown)
    return [[bout for bout in shown if bout.contender.key == key] for key in keys]


def _between(ratios: list[float]) -> str:
    return " to ".join(dict.fromkeys(ratio(pick(ratios)) for pick in (min, max)))


def headline() -> Iterator[str]:
    shown = bouts(GRAPHS)
    for title, task in (("components", "labels"), ("min-forest", "gives the minimum forest of")):
        if not (kinds := {b.kind: b for b in shown if b.contender.title == f"{title} banked"}):
            continue
        sparse = kinds["sparse"]
        yield prose(
            f"""`{title} banked --lanes {sparse.contender.params["lanes"]}` {task} a random graph of
            {sparse.contender.workload.size:,} vertices and as many edges in
            {span(sparse.microseconds())} µs, in {sparse.route["luts"]:,} LUTs:
            {sparse.against_c} the speed of the C. On three published graphs it has
            {_between([kinds[kind].speedup for kind in REAL])} that speed, and on a grid in vertex
            order {kinds["grid"].against_c}."""
        )
        if not sparse.is_consistent:
            yield prose("† Its clock, its cycles and the C's time are not all from one version.")


def verdict() -> Iterator[str]:
    every = bouts([*GRAPHS, blobs.WIDEST])
    lost = sum(bout.speedup < 1 for bout in every)
    yield prose(
        f"""**One CPU core is faster** on {"all" if lost == len(every) else f"{lost} of the"}
        {len(every)} pairs of a core and a kind of input that we time, and by far on dense matrices
        and on meshes. Choose a core when the data is already in the FPGA, or when an answer must
        come within a known time."""
    )


def cores() -> Iterator[str]:
    rows = []
    for of_core in _by_core(bouts(GRAPHS)):
        contender, route = of_core[0].contender, of_core[0].route
        bound = max(bout.microseconds("bound") for bout in of_core)
        area = (f"{route[figure]:,.0f}" for figure in ("luts", "brams", "fmax_mhz"))
        rows.append((f"`{contender.title}`", f"`{settings(contender.params)}`", *area, span(bound)))
    yield table(("core", "options", "LUTs", "BRAMs", "MHz", "bound, µs"), rows)


def kinds() -> Iterator[str]:
    shown = bouts(GRAPHS)
    header = ("core", "input", "interval, cycles", "FPGA µs", "C µs", "against C")
    yield table(
        (*header, "Gb/s in", "latency, µs", "worst, µs", "best kernel"),
        (
            (
                _name(bout.contender),
                bout.kind,
                f"{bout.cycles['interval']:,.0f}",
                span(bout.microseconds()),
                span(bout.c["microseconds"]),
                bout.against_c,
                bout.input_rate,
                *(span(bout.microseconds(figure)) for figure in ("latency", "worst")),
                f"`{bout.c['kernel']}`",
            )
            for bout in shown
        ),
    )
    yield from footnotes(shown)


def libraries() -> Iterator[str]:
    for of_core in _by_core([bout for bout in bouts(GRAPHS) if bout.libraries]):
        for library in of_core[0].libraries:
            each = (
                f"{bout.kind} {ratio(bout.libraries[library] / bout.microseconds())}"
                for bout in of_core
            )
            yield prose(f"`{of_core[0].contender.title}` against {library}: {', '.join(each)}.")


def whole_device() -> Iterator[str]:
    """The cores work apart, each at the pace of one alone, at the clock of all together."""
    route = results.load("chip").get(chip.KEY)
    shown = bouts([CHIP_CORE], {CHIP_CORE.key: route}) if route else []
    if not route or not shown:
        yield "It has not been routed yet."
        return
    yield prose(
        f"""{chip.CORES} of `{CHIP_CORE.key}` take {route["luts"]:,} LUTs and {route["brams"]}
        BRAMs, and run at {route["fmax_mhz"]:.0f} MHz."""
    )
    yield table(
        ("input", "one core's cycles", "the device's µs", "C µs", "against C", "Gb/s in"),
        (
            (
                bout.kind,
                f"{bout.cycles['interval']:,.0f}",
                span(bout.microseconds() / chip.CORES),
                span(bout.c["microseconds"]),
                ratio(bout.speedup * chip.CORES) + " †" * (not bout.is_consistent),
                f"{bout.gbps * chip.CORES:.0f}" + " ‡" * (bout.gbps * chip.CORES > PINS_GBPS),
            )
            for bout in shown
        ),
    )


def machine() -> Iterator[str]:
    lines = best_known("cpu").values()
    cpus = sorted({"{cpu} with {vectors}, and cc {cc}".format(**line) for line in lines})
    calibrations = sorted(line["calibration_us"] for line in lines)
    took = " to ".join(dict.fromkeys(map(span, (calibrations[0], calibrations[-1]))))
    tools = sorted({tool for route in results.load("routes").values() for tool in route["tools"]})
    yield prose(
        f"""The CPU is one core of an {"; ".join(cpus)}. The calibration loop took {took} µs in the
        runs that set these times. The FPGA tools are {" and ".join(tools)}."""
    )
