"""Answer a problem for each graph or image in a file, on a simulated core or a board, and check
every answer against the reference model. Without --arch and --size, ones that suit the file are
picked.
"""

import argparse
import json
from collections import Counter

from ..api import run_batch
from ..catalogue import entries_for
from ..problems.blobs import Blobs
from ..readers.formats import format_names
from ..running.runs import Run
from ..support.wording import counted, settings
from .options import add_core, add_simulator, core_options
from .terminal import note

HELP = "answer a problem for a graph file or an image"

_PASSED_ON = (
    "arch",
    "sim",
    "format",
    "encoding",
    "zero_is_edge",
    "columns",
    "weight",
    "labels",
    "threshold",
    "waves",
    "plot",
    "timeline",
    "port",
    "baud",
)


def _switches() -> dict[str, str]:
    return {name: text for entry in entries_for() for name, text in entry.problem.switches.items()}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_core(parser)
    parser.add_argument("file", metavar="FILE", help="the input, packed or not; - reads stdin")
    add_simulator(parser)
    parser.add_argument("--port", metavar="TTY", help="use the board on this serial port")
    parser.add_argument("--baud", type=int, metavar="N", help="if the build's is not the default")
    for name, text in _switches().items():
        parser.add_argument(f"--{name}", action="store_true", help=text)
    group = parser.add_argument_group("reading")
    formats = ", ".join(format_names())
    group.add_argument("--format", metavar="F", help=f"where the file does not show it: {formats}")
    group.add_argument("--encoding", metavar="E", help="for text that is not Unicode or cp1252")
    group.add_argument("--zero-is-edge", action="store_true", help="in a dense matrix")
    text = "a table's columns, by name or by place from 1"
    group.add_argument("--columns", metavar="SOURCE,TARGET[,WEIGHT]", help=text)
    group.add_argument("--weight", metavar="NAME", help="the column or attribute of the weights")
    group.add_argument("--labels", action="store_true", help="name vertices by label, not by id")
    text = "blobs: brighter pixels are foreground; by default Otsu's method picks it"
    group.add_argument("--threshold", type=float, metavar="T", help=text)
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print one JSON object for each graph")
    group.add_argument("--waves", metavar="FILE", help="write the simulation's signals as a VCD")
    group.add_argument("--plot", metavar="FILE", help="draw the input with its answer: SVG or PNG")
    group.add_argument("--timeline", metavar="FILE", help="draw what each stage did in each cycle")


def main(arguments: argparse.Namespace) -> int:
    options = {name: getattr(arguments, name) for name in (*_PASSED_ON, *_switches())}
    runs = run_batch(arguments.problem, arguments.file, **options, **core_options(arguments))
    first = runs[0]
    for text, count in Counter(text for run in runs for text in run.notes).items():
        note(f"note: {text}" + (f" (in {count} of the {len(runs)} inputs)" * (len(runs) > 1)))
    note(f"ran {first.problem} --arch {first.arch} {settings(first.params)} on {first.backend}")
    for number, run in enumerate(runs, 1):
        if arguments.json:
            print(json.dumps(run.to_json()))
        else:
            print(f"input {number}: " * (len(runs) > 1) + "\n".join(_lines(run)))
    return 0


def _lines(run: Run) -> list[str]:
    extent = [counted(run.vertices, "vertex", "vertices"), counted(run.edges, "edge")]
    if isinstance(run.result, Blobs):
        extent = [f"{run.result.columns} x {run.result.rows} pixels"]
    facts = [
        *extent,
        counted(run.cycles, "cycle"),
        *(counted(value, name.removesuffix("s"), name) for name, value in run.counters.items()),
    ]
    return [*run.result.lines(), f"{', '.join(facts)}; the reference model agrees"]
