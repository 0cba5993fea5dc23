"""Measure what is missing or out of date in bench/results.json, and write docs/benchmarks.md."""

import argparse
import os
import sys
from pathlib import Path

from graphgate import GraphgateError
from graphgate.catalogue import entries_for

from . import host, results
from .cpu import baselines as cpu
from .faults import mutants
from .fpga import blobs, cores, headline, study
from .pages import page

PARTS = ("cores", "cpu", "headline", "blobs", "mutants", "study", "host")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("problem", nargs="?", help="only this problem's cores")
    parser.add_argument("arch", nargs="?", help="only this architecture")
    parser.add_argument("--only", nargs="*", choices=PARTS, help="with none, just write the page")
    parser.add_argument("--again", action="store_true", help="repeat the study and the mutants")
    parser.add_argument("--scheduler", help="place and route on this Dask cluster")
    parser.add_argument("--jobs", type=int, default=min(4, os.cpu_count() or 1), help="for mutants")
    real = results.ROOT.parent / "shared" / "graphs"
    parser.add_argument("--graphs", type=Path, default=real, help="the folder of real graphs")
    given = parser.parse_args()
    parts = given.only if given.only is not None else PARTS[: 4 if given.problem else None]

    entries = entries_for(given.problem, given.arch)
    if "cores" in parts:
        cores.measure(entries, given.scheduler)
    if "mutants" in parts:
        mutants.measure(entries, given.jobs, given.again)
    if "study" in parts:
        study.measure(given.graphs, given.again)
    if "host" in parts:
        host.measure(given.graphs)
    if "cpu" in parts:
        cpu.measure(entries)
    if "headline" in parts:
        headline.measure(entries, given.graphs)
    if "blobs" in parts and blobs.ENTRY in entries:
        blobs.measure()
    page.write(results.load())


if __name__ == "__main__":
    try:
        main()
    except GraphgateError as error:
        sys.exit(f"bench: {error}")
