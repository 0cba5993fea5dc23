"""Simulate a whole board top at its UART pins, behind a pseudo-terminal. The first line printed is
that port, for 'graphgate run PROBLEM FILE --port TTY'. It serves until it is interrupted.
"""

import argparse

from ..running.ports import virtual_board
from ..support.errors import ToolError
from .options import add_core, core_options, one_arch
from .terminal import note

HELP = "serve a simulated board on a serial port"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_core(parser)


def main(arguments: argparse.Namespace) -> int:
    arch = one_arch(arguments)
    with virtual_board(arguments.problem, arch, **core_options(arguments)) as terminal:
        try:
            print(terminal.path, flush=True)
            note(f"try: graphgate run {arguments.problem} FILE --port {terminal.path}")
            status = terminal.process.wait()
        except KeyboardInterrupt:
            return 0
    raise ToolError(f"the simulation stopped with status {status}")
