"""Write a core as one Verilog-2005 file, DIR/MODULE.v, with its datasheet in Markdown and JSON, a
FuseSoC file, and a cocotb test with vectors. With --bus axi-lite or wishbone there is also a C
driver. No file that graphgate did not write is replaced.
"""

import argparse

from graphgate_rtl.export.buses import BUSES

from ..bundle import generate
from ..support.wording import printable
from .options import add_core, core_options, one_arch

HELP = "write a core as Verilog, with its datasheet and test"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_core(parser)
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder to fill")
    parser.add_argument("--name", metavar="MODULE", help="by default PROBLEM_ARCH")
    text = f"put the core behind a bus: {', '.join(BUSES)}"
    parser.add_argument("--bus", metavar="B", help=text)
    parser.add_argument("--bus-width", type=int, metavar="W", help="the bits of its words")
    text = "pad each answer beat to whole words, and write MODULE.h with its layout"
    parser.add_argument("--aligned", action="store_true", help=text)
    text = "for --bus video: the inputs columns and rows give each frame's size"
    parser.add_argument("--any-size", action="store_true", help=text)
    text = "for strong --arch dfs: only the search, which asks for its rows"
    parser.add_argument("--bare", action="store_true", help=text)
    text = "leave out the test, whose vectors take a simulation for some problems"
    parser.add_argument("--no-test", action="store_true", help=text)


def main(arguments: argparse.Namespace) -> int:
    how = {"name": arguments.name, "test": not arguments.no_test, **core_options(arguments)}
    how |= {"bus": arguments.bus, "bus_width": arguments.bus_width, "bare": arguments.bare}
    how |= {"aligned": arguments.aligned, "any_size": arguments.any_size}
    for path in generate(arguments.problem, one_arch(arguments), arguments.output, **how):
        print(printable(str(path)))
    return 0
