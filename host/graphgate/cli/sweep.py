"""Place and route many cores, as 'report' does one. Give --arch and the core's options as lists,
such as --size 16,32,64. Finished points are kept, so the same command resumes a sweep that was
stopped. A point that does not fit gets an error, and the others go on.
"""

import argparse
import json
from contextlib import ExitStack
from typing import Any

from graphgate_sim.progress import step

from .. import pictures
from ..fpga import sweeps
from ..fpga.reports import DEVICE_NAMES
from ..support.files import replacing
from ..support.wording import printable, settings
from .options import add_core, add_toolchain, core_options
from .terminal import note

HELP = "measure many cores, on this machine or on a cluster"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_core(parser, lists=True)
    text = f"{', '.join(DEVICE_NAMES)}; by default the first"
    parser.add_argument("--device", default=DEVICE_NAMES[0], metavar="D", help=text)
    add_toolchain(parser)
    parser.add_argument("--verify", action="store_true", help="also test each core")
    text = "a Dask scheduler, such as tcp://HOST:8786; by default a local cluster is started"
    parser.add_argument("--scheduler", metavar="ADDRESS", help=text)
    parser.add_argument("--json", action="store_true", help="print one JSON object for each point")
    parser.add_argument("--plot", metavar="FILE", help="draw area against time: SVG or PNG")


def _figures(line: sweeps.Line) -> str:
    if "error" in line:
        return f"error: {printable(line['error'])}"
    clock = f"{line['fmax_mhz']:.0f} MHz, " if line["fmax_mhz"] else ""
    time = f"{sweeps.time_of(line):,.2f} {'us' if clock else 'cycles'} per input"
    return f"{line['luts']:,} LUTs, {line['brams']} block RAMs, {clock}{time}"


def _progress(done: int, total: int, point: sweeps.Point, line: sweeps.Line) -> None:
    note(f"{done} of {total}: {point}: {'failed' if 'error' in line else 'done'}")


def main(arguments: argparse.Namespace) -> int:
    how: dict[str, Any] = {
        name: getattr(arguments, name) for name in ("device", "verify", "scheduler", "native_tools")
    }
    with ExitStack() as outputs:
        if arguments.plot:
            pictures.check_path(arguments.plot)
            plot = outputs.enter_context(replacing(arguments.plot))
        options = core_options(arguments)
        with step("sweeping"):
            lines = sweeps.sweep(
                arguments.problem, arguments.arch, on_point=_progress, **how, **options
            )
        best = sweeps.best(lines)
        for line in lines:
            title = f"{'*' if line in best else ' '} {line['arch']} {settings(line['params'])}"
            print(json.dumps(line) if arguments.json else f"{title}: {_figures(line)}")
        if best and not arguments.json:
            print("* no other point of its size is both smaller and faster")
        if arguments.plot:
            from ..pictures import tradeoff

            routed = [(line, sweeps.time_of(line)) for line in lines if "error" not in line]
            tradeoff.draw(plot, routed, best)
    return int(any(line.get("verified") is False for line in lines))
