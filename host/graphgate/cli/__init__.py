"""The command line: a thin layer over the API. Each command is a module."""

import argparse
import errno
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import metadata

from ..catalogue import plugins
from ..catalogue.registry import blaming_plugins, load_installed
from ..support.children import stop_children
from ..support.errors import GraphgateError, InputError, unknown
from . import (
    build,
    cache,
    compare,
    flash,
    generate,
    listing,
    report,
    run,
    sweep,
    verify,
    virtual_board,
)
from .options import Parser, add_plugins, problem_list
from .terminal import note, showing

_COMMANDS = {
    "list": listing,
    "run": run,
    "compare": compare,
    "generate": generate,
    "verify": verify,
    "report": report,
    "sweep": sweep,
    "build": build,
    "flash": flash,
    "virtual-board": virtual_board,
    "cache": cache,
}

_STOPS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]

_START = """\
to get started:
  graphgate list
  graphgate run components my-graph.csv --plot answer.svg
  graphgate run blobs photo.jpg --plot blobs.png
  graphgate generate components --arch divide --size 64 -o core/

exit status: 0 done, whatever the answer; 1 the hardware disagreed with the
model, or a tool failed; 2 bad input or usage"""


def _parser() -> Parser:
    parser = Parser(
        prog="graphgate",
        description="Graph algorithms as gateware: simulate it, export it, or put it on a board.",
        epilog=f"{problem_list()}\n\n{_START}",
    )
    version = f"graphgate {metadata.version('graphgate')}"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.HELP, description=module.__doc__)
        try:
            add_plugins(command)
            module.add_arguments(command)
        except argparse.ArgumentError as error:
            raise InputError(f"a plug-in's option is taken already: {error}") from None
    return parser


def _load_plugins(argv: list[str]) -> list[str]:
    """Their cores add flags, so they load before the other arguments are read. Returns those."""
    load_installed(lambda failure: note(f"note: {failure}"))
    early = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    add_plugins(early)
    try:
        given, rest = early.parse_known_args(argv)
    except argparse.ArgumentError as error:
        raise InputError(str(error)) from None
    for file in given.plugin:
        plugins.load_file(file)
    return rest if given.plugin else argv


def _dispatch(argv: list[str]) -> int:
    argv = _load_plugins(argv)
    parser = _parser()
    if not argv:
        parser.print_help(sys.stderr)
        return 2
    if not argv[0].startswith("-") and argv[0] not in _COMMANDS:
        raise unknown("command", argv[0], _COMMANDS)
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.error("name a command")
    with showing(), blaming_plugins():
        status = _COMMANDS[arguments.command].main(arguments)
    sys.stdout.flush()
    return status


def _full_disk(error: Exception) -> str | None:
    """The writers of files name their own, so what has no name is the standard output."""
    if not isinstance(error, OSError) or error.errno != errno.ENOSPC or error.filename:
        return None
    _drop_output()
    return f"cannot write to the standard output: {error.strerror}"


def _drop_output() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _stop(number: int, frame: object) -> None:
    """The tools go first, since a thread that waits for one would hold the end up."""
    stop_children()
    warnings.simplefilter("ignore")  # Amaranth would list all that was left half built
    raise KeyboardInterrupt


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    before = {number: signal.getsignal(number) for number in _STOPS}
    for number in _STOPS:
        if before[number] != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _stop)
    try:
        return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except GraphgateError as error:
        note(f"graphgate: {error}")
        for line in getattr(error, "__notes__", ()):
            note(line)
        return error.exit_status
    except KeyboardInterrupt:
        stop_children()  # any that began meanwhile
        note("graphgate: interrupted")
        return 130
    except BrokenPipeError:
        _drop_output()
        return 0
    except (OSError, MemoryError) as error:
        note(f"graphgate: {_full_disk(error) or str(error) or 'out of memory'}")
        return 1
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
