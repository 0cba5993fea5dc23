"""Answer a problem for each graph or image in some files, on a simulated core or a board, and check
every answer against the reference model. Without --arch and --size, ones that suit the inputs are
picked.
"""

import argparse
import json
from collections import Counter
from typing import Any

from graphgate_rtl.export.buses import BUSES

from ..api import run_batch
from ..catalogue import entries_for
from ..running.options import every_option, kind_of
from ..running.runs import Run
from ..support.wording import counted, settings
from .options import add_core, add_simulator, core_options
from .terminal import note

HELP = "answer a problem for a graph file or an image"

_PASSED_ON = ("arch", "sim", "waves", "plot", "timeline", "port", "baud", "bus", "bus_width")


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
    on_host, group = map(parser.add_argument_group, ("on the host", "output"))
    for option in every_option().values():
        value: dict[str, Any] = {"metavar": option.metavar, "type": option.type}
        how = value if option.metavar else {"action": "store_true"}
        (group if option.write else on_host).add_argument(
            option.flag, help=option.help, dest=option.name, **how
        )
    group.add_argument("--json", action="store_true", help="print one JSON object for each graph")
    group.add_argument("--waves", metavar="FILE", help="write the simulation's signals as a VCD")
    group.add_argument("--plot", metavar="FILE", help="draw the input with its answer: SVG or PNG")
    group.add_argument("--timeline", metavar="FILE", help="draw what each stage did in each cycle")


def main(arguments: argparse.Namespace) -> int:
    options = {name: getattr(arguments, name) for name in (*_PASSED_ON, *every_option())}
    runs = run_batch(arguments.problem, arguments.files, **options, **core_options(arguments))
    first = runs[0]
    for text, count in Counter(text for run in runs for text in run.notes).items():
        note(f"note: {text}" + (f" (in {count} of the {len(runs)} inputs)" * (len(runs) > 1)))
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
    ]
    return [*run.result.lines(), f"{', '.join(facts)}; the reference model agrees"]
