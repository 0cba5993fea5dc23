"""Build a bitstream that puts a core behind a board's serial port. Then 'graphgate flash DIR'
loads it, and 'graphgate run PROBLEM FILE --port TTY' uses it.
"""

import argparse
import dataclasses
import json
from pathlib import Path

from graphgate_boards.boards import BOARDS
from graphgate_boards.protocol import DEFAULT_BAUD

from ..fpga.builds import board_named, build
from ..support.wording import printable, settings
from .options import add_core, add_toolchain, core_options, one_arch
from .terminal import note

HELP = "build a bitstream for a board"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_core(parser)
    text = f"{', '.join(BOARDS)}; or MODULE[.CLASS] of amaranth-boards; or FILE.py[:CLASS]"
    parser.add_argument("--board", required=True, metavar="B", help=text)
    text = "the FPGA's pins for the serial line, in place of the board's own"
    parser.add_argument("--uart", metavar="RX,TX", help=text)
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the build's folder")
    parser.add_argument("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")
    text = "set the PLL to F MHz or just below, or with max as fast as the design allows"
    parser.add_argument("--mhz", metavar="F", help=f"{text}; by default there is no PLL")
    add_toolchain(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def main(arguments: argparse.Namespace) -> int:
    how = {
        name: getattr(arguments, name) for name in ("board", "baud", "uart", "mhz", "native_tools")
    }
    params = core_options(arguments)
    got = build(arguments.problem, one_arch(arguments), arguments.output, **how, **params)
    device = board_named(arguments.board).device
    if warning := device.beyond_promise(luts=got.luts, brams=got.brams):
        note(f"note: {warning}")
    if arguments.json:
        print(json.dumps(dataclasses.asdict(got)))
        return 0
    print(f"{got.problem} {got.arch} {settings(got.params)} for the {got.board}")
    print(f"  {got.luts:,} LUTs, {got.ffs:,} flip-flops, {got.brams} block RAMs")
    print(f"  reaches {got.fmax_mhz:.1f} MHz, and runs at {got.clock_mhz:g} MHz")
    print(f"  {printable(str(Path(arguments.output, got.bitstream)))}")
    return 0
