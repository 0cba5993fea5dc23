"""The options that the commands share."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn

from graphgate_rtl.params import Parameter
from graphgate_sim.simulate import SIMULATORS

from ..catalogue import entries_for
from ..catalogue.picks import implied
from ..catalogue.registry import as_released
from ..running.options import every_option
from ..support.errors import InputError, nearest


class Parser(argparse.ArgumentParser):
    """Raises `InputError`, and names the nearest option to a misspelt one."""

    def __init__(self, **keywords: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(**keywords, allow_abbrev=False, formatter_class=formatter)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        known = self._option_string_actions
        for word in args or () if self._subparsers is None else ():
            flag = word.partition("=")[0]
            if word == "--":
                break
            if flag.startswith("--") and flag not in known:
                near = nearest(flag, known)
                self.error(f"unknown option {flag}" + f": try {near}" * bool(near))
        return super().parse_known_args(args, namespace)


def problem_list() -> str:
    problems = {entry.problem.name: entry.problem.summary for entry in entries_for()}
    lines = ["problems:", *(f"  {name:16} {text}" for name, text in problems.items())]
    return "\n".join(lines).replace("%", "%%")


def _parameters() -> dict[str, list[Parameter]]:
    found: dict[str, list[Parameter]] = {}
    for entry in entries_for():
        for parameter in entry.parameters.values():
            found.setdefault(parameter.name, []).append(parameter)
    return found


def _list_of(kind: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def values(text: str) -> list[Any]:
        return [kind(word.strip()) for word in text.split(",")]

    values.__name__ = "list"  # for argparse's message
    return values


def add_core(
    parser: argparse.ArgumentParser, *, optional_problem: bool = False, lists: bool = False
) -> None:
    """PROBLEM, `--arch`, and a flag for each parameter of any core. With `lists`, of values."""
    word, number, more = (_list_of(str), _list_of(int), ",...") if lists else (str, int, "")
    parser.epilog = problem_list()
    count: dict[str, Any] = {"nargs": "?"} if optional_problem else {}
    parser.add_argument("problem", metavar="PROBLEM", help="one of those below", **count)
    group = parser.add_argument_group("the core ('graphgate list' says which takes what)")
    group.add_argument("--arch", type=word, metavar=f"A{more}", help="the architecture")
    for name, uses in _parameters().items():
        choices = dict.fromkeys(choice for use in uses for choice in use.choices)
        text = uses[0].doc + (f": {', '.join(choices)}" if choices else "")
        value = "FILE" if uses[0].is_file else "NAME" if choices else "N"
        group.add_argument(
            f"--{name.replace('_', '-')}",
            type=number if value == "N" else word,
            metavar=f"{value}{more}",
            help=text.replace("%", "%%"),
        )


def core_options(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in _parameters()}
    return {name: value for name, value in given.items() if value is not None}


def one_arch(arguments: argparse.Namespace) -> str:
    """`--arch`, which a problem with a single architecture, or an implied one, does not need."""
    problem = as_released(arguments.problem, arguments.arch, {})
    names = [entry.arch for entry in implied(entries_for(problem, arguments.arch))]
    if len(names) > 1:
        raise InputError(f"choose an architecture with --arch: {', '.join(names)}")
    return names[0]


def add_host_options(group: Any, *, writing: bool) -> None:
    """The options of the kinds of input: those that name a file to write, or the others."""
    for option in every_option().values():
        value: dict[str, Any] = {"metavar": option.metavar, "type": option.type}
        how = value if option.metavar else {"action": "store_true"}
        if bool(option.write) == writing:
            group.add_argument(option.flag, help=option.help, dest=option.name, **how)


def add_plugins(parser: argparse.ArgumentParser) -> None:
    text = "a Python file that registers more cores; may be given several times"
    parser.add_argument("--plugin", action="append", default=[], metavar="FILE.py", help=text)


def add_simulator(parser: argparse.ArgumentParser) -> None:
    text = f"{', '.join(SIMULATORS)}; by default the first of these that can run here"
    parser.add_argument("--sim", metavar="S", help=text)


def add_toolchain(parser: argparse.ArgumentParser) -> None:
    text = "use the yosys and nextpnr on PATH, not those of the YoWASP wheels"
    parser.add_argument("--native-tools", action="store_true", help=text)
