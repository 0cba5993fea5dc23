"""Answer a problem for each graph or image in some files, on a simulated core or a board, and check
every answer against the reference model. Without --arch and --size, ones that suit the inputs are
picked.
"""

import argparse
import json

from graphgate_rtl.export.buses import BUSES

from ..api import run_batch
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


def main(arguments: argparse.Namespace) -> int:
    options = {name: getattr(arguments, name) for name in (*_PASSED_ON, *_FILES, *every_option())}
    runs = run_batch(arguments.problem, arguments.files, **options, **core_options(arguments))
    first = runs[0]
    note_all(runs)
    chosen = settings(first.params | {"bus": arguments.bus})
    note(f"ran {first.problem} --arch {first.arch} {chosen} on {first.backend}")
    files = [getattr(run.result, "file", None) for run in runs]
    are_several = len(set(files)) > 1
    is_summed_up = len(runs) > 1 and not arguments.json
    is_summed_up &= any(o.sums_up and o.is_given(options[n]) for n, o in every_option().items())
    for number, run in enumerate(runs, 1):
        if arguments.json:
            print(json.dumps(run.to_json()))
        elif not is_summed_up:
            origin = f" ({files[number - 1]})" * are_several
            print(f"input {number}{origin}: " * (len(runs) > 1) + "\n".join(_lines(run)))
    for line in kind_of(entries_for(first.problem)[0].problem).tally([run.result for run in runs]):
        (print if is_summed_up else note)(line)
    if is_summed_up:
        cycles = [run.cycles for run in runs]
        took = f"{sum(cycles) / len(runs):,.1f} cycles on average and {max(cycles):,} at most"
        print(f"{len(runs):,} inputs, in {took}; the reference model agrees on all")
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
