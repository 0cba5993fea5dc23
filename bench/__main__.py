"""Measure what is missing or stale in bench/results, and write the pages from it.

    python -m bench [PART] [PROBLEM [ARCH]]

With no PART it does them all; with a PROBLEM, only the first four.

    routes     place and route the cores
    cycles     simulate the contenders on the inputs that the C gets
    cpu        time the C
    libraries  time SciPy and OpenCV
    chip       place and route a device full of `components banked`
    decoders   set `decode trellis` against PyMatching, and build it for boards
    curves     sample its logical error rates with sinter
    faults     plant faults, and count those that `verify` catches
    study      run Liu and Tarjan's algorithms on real graphs
    host       time the readers and the commands
    passes     time `run` on a graph of a million vertices
    pages      only write the pages
    stale      only list the figures whose core has changed
"""

import argparse
import json
import os
import sys

from graphgate import GraphgateError
from graphgate.catalogue import entries_for

from . import host
from .cpu import measure as cpu
from .decoding import curves, decoders
from .faults import mutants
from .fpga import chip, cycles, routes, study, wrapped
from .pages import page
from .workloads import WORKLOADS

_FOR_ONE_CORE = ("routes", "cycles", "cpu", "libraries")
PARTS: tuple[str, ...] = (
    *_FOR_ONE_CORE,
    "chip",
    "decoders",
    "curves",
    "faults",
    "study",
    "host",
    "passes",
)
PARTS += ("pages", "stale")


def _arguments(words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m bench",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("what", nargs="*", help="a part, a problem and an architecture, as above")
    parser.add_argument(
        "--size", type=int, help="only this size, for the first four parts and decoders"
    )
    parser.add_argument("--again", action="store_true", help="replace what is stored, stale or not")
    parser.add_argument("--json", action="store_true", help="for cpu: print, and store nothing")
    parser.add_argument("--seconds", type=float, help="for the turns of the C or the libraries")
    parser.add_argument("--scheduler", help="place and route on this Dask cluster")
    parser.add_argument("--jobs", type=int, default=min(4, os.cpu_count() or 1), help="for faults")
    given = parser.parse_intermixed_args(words)
    given.part = given.what.pop(0) if given.what and given.what[0] in PARTS else None
    if len(given.what) > 2:
        parser.error(f"expected [PART] [PROBLEM [ARCH]], where PART is one of {', '.join(PARTS)}")
    if given.json and given.part not in ("cpu", "libraries"):
        parser.error("--json goes with cpu or libraries")
    return given


def _time(part: str, given: argparse.Namespace) -> None:
    workloads = [
        workload
        for workload in WORKLOADS.values()
        if given.what[:1] in ([], [workload.problem]) and given.size in (None, workload.size)
        if part == "cpu" or workload.libraries
    ]
    if not workloads:
        if given.part:
            sys.exit(f"bench: `{part}` has nothing to time for that problem and size")
        return
    lines = cpu.time_all(workloads, cpu.in_c if part == "cpu" else cpu.in_libraries, given.seconds)
    for line in lines:
        words = "{problem} {size}, {kind}: {microseconds} µs by {kernel}".format(**line)
        print(json.dumps(line) if given.json else words)
    if not given.json:
        cpu.keep_best(part, lines, given.again)


def main(words: list[str] | None = None) -> None:
    given = _arguments(words)
    size, again = given.size, given.again
    parts = (given.part,) if given.part else _FOR_ONE_CORE if given.what else PARTS[:-1]
    entries = entries_for(*given.what) if given.part not in ("cpu", "libraries") else []
    if "stale" in parts:
        for part, keys in (
            ("routes", routes.stale(entries, size)),
            ("routes", wrapped.stale(entries, size)),
            ("cycles", cycles.stale(entries, size)),
            ("faults", mutants.stale(entries)),
            ("study", study.stale(entries)),
        ):
            print("".join(f"{part}: {key}\n" for key in keys), end="")
        return
    if "routes" in parts:
        routes.measure(entries, size, again, given.scheduler)
        wrapped.measure(entries, size, again)
    if "cycles" in parts:
        cycles.measure(entries, size, again)
    if "chip" in parts:
        chip.measure(again)
    if "decoders" in parts:
        decoders.measure(size, again, given.seconds)
    if "curves" in parts:
        curves.measure(again)
    if "faults" in parts:
        mutants.measure(entries, given.jobs, again)
    if "study" in parts:
        study.measure(entries, again)
    if "host" in parts:
        host.measure()
    if "passes" in parts:
        host.measure_passes()
    for part in ("cpu", "libraries"):
        if part in parts:
            _time(part, given)
    if not given.json:
        page.write()


if __name__ == "__main__":
    try:
        main()
    except GraphgateError as error:
        sys.exit(f"bench: {error}")
