"""Answer a problem for each graph or image in some files, on a simulated core or a board, and check
every answer against the reference model. Without --arch and --size, ones that suit the inputs are
picked.
"""

import argparse
import json
import os

from graphgate_rtl.export.buses import BUSES

from ..api import run_in_pieces
from ..catalogue import entries_for
from ..running.options import every_option, kind_of
from ..running.runs import Run
from ..support.wording import counted, settings
from .options import add_core, add_host_options, add_simulator, core_options
from .terminal import note, note_all

HELP = "answer a problem for a graph file or an image"

_PASSED_ON = ("arch", "sim", "port", "baud", "bus", "bus_width", "passes")
_FILES = ("waves", "plot", "timeline", "trace", "animate")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_core(parser)
    text = "the inputs, packed or not; - reads stdin; for blobs, a video or a folder too"
    parser.add_argument("files", nargs="+", metavar="FILE", help=text)
    add_simulator(parser)
    parser.add_argument("--port", metavar="TTY", help="use the board on this serial port")
    parser.add_argument("--baud", type=int, metavar="N", help="if the build's is not the default")
    text = f"send the inputs through the wrapper for a bus: {', '.join(BUSES)}"
    parser.add_argument("--bus", metavar="B", help=text)
    parser.add_argument("--bus-width", type=int, metavar="W", help="the bits of its words")
    text = "answer a graph that is larger than the core, piece by piece"
    parser.add_argument("--passes", action="store_true", help=text)
    add_host_options(parser.add_argument_group("on the host"), writing=False)
    add_host_options(group := parser.add_argument_group("output"), writing=True)
    group.add_argument("--json", action="store_true", help="print one JSON object for each graph")
    group.add_argument("--waves", metavar="FILE", help="write the simulation's signals as a VCD")
    group.add_argument("--plot", metavar="FILE", help="draw the input with its answer: SVG or PNG")
    group.add_argument("--timeline", metavar="FILE", help="draw what each stage did in each cycle")
    text = "on the processor array: write its tables after each round, as JSON, and count its work"
    group.add_argument("--trace", metavar="FILE", help=text)
    group.add_argument("--animate", metavar="FILE", help="draw those rounds as a GIF")


class _Printer:
    """Prints the runs of a batch as they come, and keeps only what its last lines need."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.as_json = arguments.json
        given = {name: getattr(arguments, name) for name in every_option()}
        self._sums_up = any(o.sums_up and o.is_given(given[n]) for n, o in every_option().items())
        self._names_files = len(arguments.files) > 1 or os.path.isdir(arguments.files[0])
        self.notes: list[list[str]] = []
        self.cycles: list[int] = []

    @property
    def is_summed_up(self) -> bool:
        return self._sums_up and len(self.cycles) > 1 and not self.as_json

    def count(self, runs: list[Run]) -> None:
        self.notes += [run.notes for run in runs]
        self.cycles += [run.cycles for run in runs]

    def show(self, runs: list[Run], *, is_batch: bool) -> None:
        """The runs that were counted last."""
        for number, run in enumerate(runs, len(self.cycles) - len(runs) + 1):
            if self.as_json:
                print(json.dumps(run.to_json()))
            elif not (self._sums_up and is_batch):
                file = self._names_files and getattr(run.result, "file", None)
                label = f"input {number}" + f" ({file})" * bool(file)
                print(f"{label}: " * is_batch + "\n".join(_lines(run)))

    def take(self, runs: list[Run]) -> None:
        self.count(runs)
        self.show(runs, is_batch=True)


def main(arguments: argparse.Namespace) -> int:
    options = {name: getattr(arguments, name) for name in (*_PASSED_ON, *_FILES, *every_option())}
    options |= core_options(arguments)
    printer = _Printer(arguments)
    runs = run_in_pieces(arguments.problem, arguments.files, printer.take, **options)
    printer.count(runs)
    last, cycles = runs[-1], printer.cycles
    note_all(printer.notes)
    chosen = settings(last.params | {"bus": arguments.bus})
    note(f"ran {last.problem} --arch {last.arch} {chosen} on {last.backend}")
    printer.show(runs, is_batch=len(cycles) > 1)
    # The inputs that have a tally, which are shots, all come in one piece.
    for line in kind_of(entries_for(last.problem)[0].problem).tally([run.result for run in runs]):
        (print if printer.is_summed_up else note)(line)
    if printer.is_summed_up:
        took = f"{sum(cycles) / len(cycles):,.1f} cycles on average and {max(cycles):,} at most"
        print(f"{len(cycles):,} inputs, in {took}; the reference model agrees on all")
    return 0


def _lines(run: Run) -> list[str]:
    facts = [
        run.extent,
        counted(run.cycles, "cycle"),
        *(counted(value, name.removesuffix("s"), name) for name, value in run.counters.items()),
        *([counted(run.passes, "pass", "passes")] if run.passes else []),
    ]
    lines = [*run.result.lines(), f"{', '.join(facts)}; the reference model agrees"]
    if work := run.work:
        counts = (counted(work[f"{name}s"], name) for name in ("read", "write", "stall"))
        phases = (f"{name} {cycles:,}" for name, cycles in work["phases"].items())
        lines += [f"work: {', '.join(counts)}", f"cycles in each phase: {', '.join(phases)}"]
    return lines
