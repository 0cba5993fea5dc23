"""The study of Liu and Tarjan's algorithms."""

from collections.abc import Iterator

from graphgate.support.wording import settings, table

from .. import results
from ..fpga import study
from ..results import Results
from . import plots
from .text import prose


def _measured() -> Results:
    stored = results.load("study")
    return {key: stored[key] for key in map(settings, study.contenders()) if key in stored}


def rounds() -> Iterator[str]:
    contenders = list(_measured().values())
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
    yield "![Rounds and cycles against shortcuts](../images/bench-shortcuts.svg)"

    best = {arch: (k, total) for (arch, k), total in sorted(totals.items(), key=lambda t: -t[1])}
    ranking = sorted(best, key=lambda arch: best[arch][1])
    gains = [f"`{arch}` is quickest with {k}" for arch, (k, _) in sorted(best.items()) if k]
    yield prose(
        f"From fewest cycles to most, each at its best: {', '.join(f'`{a}`' for a in ranking)}. "
        "More shortcuts per round mean fewer rounds, and so fewer passes over the edges, at the "
        f"price of more over the vertices: {'; '.join(gains)}."
    )


def examples() -> Iterator[str]:
    stored = results.load("examples")
    rounds = {arch: stored[arch]["rounds"] for arch in study.example_archs() if arch in stored}
    names: dict[str, int] = next(iter(rounds.values()), {})
    rows = ([f"`{arch}`", *own.values()] for arch, own in rounds.items())
    yield table(("core", *names), rows) if rounds else "They have not been measured."


def draw() -> None:
    plots.shortcuts(plots.IMAGES / "bench-shortcuts.svg", dict(sorted(_measured().items())))
