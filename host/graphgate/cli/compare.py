"""Answer a problem for a file on every architecture that fits, and set their rounds, cycles and
work side by side. For a file of many inputs, the table has means, and the plot shows their growth.
"""

import argparse
import json
import statistics
from collections.abc import Sequence

from ..comparing import compare
from ..running.options import every_option
from ..running.runs import Run, by_architecture
from ..support.wording import counted, settings, table
from .options import add_core, add_host_options, add_simulator, core_options
from .terminal import note, note_all

HELP = "compare a problem's architectures on a file"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_core(parser)
    parser.add_argument("file", metavar="FILE", help="the input, packed or not; - reads stdin")
    add_simulator(parser)
    add_host_options(parser.add_argument_group("on the host"), writing=False)
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print run's object for each core")
    group.add_argument("--plot", metavar="FILE", help="draw the comparison: SVG or PNG")


def main(arguments: argparse.Namespace) -> int:
    names = ("sim", "plot", *(name for name, option in every_option().items() if not option.write))
    options = {name: getattr(arguments, name) for name in names} | core_options(arguments)
    runs = compare(arguments.problem, arguments.file, arguments.arch, **options)
    by_arch = list(by_architecture(runs).values())
    note_all([run.notes for run in by_arch[0]])
    if arguments.json:
        print("\n".join(json.dumps(run.to_json()) for run in runs))
        return 0
    header = ("architecture", "options", "cycles", "compute", "rounds", "reads", "writes", "stalls")
    print(table(header, map(_row, by_arch)))
    inputs = len(by_arch[0])
    what = runs[0].extent if inputs == 1 else f"the means of {counted(inputs, 'input')}"
    note(f"{what}; the reference model agrees with every answer")
    return 0


def _row(runs: Sequence[Run]) -> list[str]:
    """The options are those of the largest core."""

    def mean(values: Sequence[int | None]) -> str:
        known = [value for value in values if value is not None]
        average = statistics.fmean(known) if known else None
        return "" if average is None else f"{average:,.{int(average < 100 and average % 1 > 0)}f}"

    figures = [
        *([getattr(run, name) for run in runs] for name in ("cycles", "compute_cycles")),
        [run.counters.get("rounds") for run in runs],
        *([(run.work or {}).get(name) for run in runs] for name in ("reads", "writes", "stalls")),
    ]
    largest = max(runs, key=lambda run: run.vertices)
    return [largest.arch, settings(largest.params), *map(mean, figures)]
