"""Load a folder that 'graphgate build' made into its board: to SRAM, where it lasts until the
power goes, or to flash if the board allows nothing else or --persist is given.
"""

import argparse

from graphgate_boards.platforms import is_file
from graphgate_boards.protocol import DEFAULT_BAUD

from ..fpga.builds import board_named, flash, read_build
from .terminal import note

HELP = "load a build into its board"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", metavar="DIR", help="the build's folder")
    parser.add_argument("--persist", action="store_true", help="write the board's flash memory")
    text = "with --persist on a ULX3S: write after its DFU boot loader, and not over it"
    parser.add_argument("--keep-bootloader", action="store_true", help=text)
    parser.add_argument("--board", metavar="FILE.py", help="for a build for a platform in a file")


def main(arguments: argparse.Namespace) -> int:
    built = read_build(arguments.directory)
    how = {name: getattr(arguments, name) for name in ("persist", "keep_bootloader", "board")}
    named = arguments.board or (None if is_file(built.board) else built.board)
    may_have_loader = named and board_named(named).programmer.bootloader_bytes
    if may_have_loader and arguments.persist and not arguments.keep_bootloader:
        note("note: this replaces the DFU boot loader, if there is one; --keep-bootloader keeps it")
    where = flash(arguments.directory, **how)
    if where == "flash" and not arguments.persist:
        note(f"note: the {built.board} can be loaded only through its flash memory")
    print(f"loaded {built.problem} {built.arch} into the {where} of the {built.board}")
    baud = f" --baud {built.baud}" * (built.baud != DEFAULT_BAUD)
    note(f"next: graphgate run {built.problem} FILE --port TTY{baud}")
    return 0
