"""List the cores: each problem's architectures, with their inputs, options and sources.

HMS is Hochschild, Mayr and Siegel; LT is Liu and Tarjan; RMM is Reid-Miller, Miller and Modugno.
"""

import argparse
import json

from ..catalogue import entries_for

HELP = "list the cores"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", nargs="?", metavar="PROBLEM", help="only this problem's cores")
    parser.add_argument("--json", action="store_true", help="print a JSON array")


def main(arguments: argparse.Namespace) -> int:
    entries = entries_for(arguments.problem)
    if arguments.json:
        print(json.dumps([entry.to_json() for entry in entries], indent=1))
        return 0
    for name, summary in {entry.problem.name: entry.problem.summary for entry in entries}.items():
        print(f"{name}: {summary}")
        for entry in entries_for(name):
            flags = "".join(f" --{p.name}" for p in entry.core.parameters if p.name != "size")
            limit = entry.parameters["size"].high
            print(f"  {entry.arch:20}{entry.summary} ({entry.source})")
            print(f"  {'':20}  takes {entry.feed.name}; --size up to {limit:,}{flags}")
    print("Every core also takes --copies.")
    return 0
