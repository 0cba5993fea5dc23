"""The options of a run that act on the host: those of the kinds of input, and the problems' own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..catalogue import entries_for
from ..inputs.graph import GraphKind
from ..inputs.kind import Kind, Option
from ..problems.base import Problem
from ..support.errors import InputError, unknown


class _Switch(Option):
    """A problem's own. Its flag is its name, underscores and all."""

    @property
    def flag(self) -> str:
        return f"--{self.name}"


def kind_of(problem: Problem[Any, Any]) -> Kind:
    return GraphKind(problem.usual_format) if problem.usual_format else problem.input_kind


def options_of(problem: Problem[Any, Any]) -> dict[str, Option]:
    switches = (_Switch(name, text) for name, text in problem.switches.items())
    return {option.name: option for option in (*kind_of(problem).options, *switches)}


def every_option() -> dict[str, Option]:
    """Where kinds share a name, they share its flag, whose help then has the text of each."""
    uses: dict[str, dict[str, Option]] = {}
    for entry in entries_for():
        for name, option in options_of(entry.problem).items():
            uses.setdefault(name, {})[option.help] = option
    return {name: replace(next(iter(by.values())), help="; ".join(by)) for name, by in uses.items()}


def core_options(problem: Problem[Any, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are left for the core, of which some core must know each.

    Raises `InputError` for an option of another problem.
    """
    own, hosts = options_of(problem), every_option()
    known = [name for entry in entries_for() for name in entry.parameters]
    for name, value in options.items():
        if name in hosts and name not in own and hosts[name].is_given(value):
            raise _misplaced(hosts[name], problem)
        if name not in known and name not in hosts:
            raise unknown("option", name, [*known, *own])
    return {name: value for name, value in options.items() if name not in hosts}


def _misplaced(option: Option, problem: Problem[Any, Any]) -> InputError:
    takers = {e.problem.name for e in entries_for() if option.name in options_of(e.problem)}
    if len(takers) == 1:
        return InputError(f"{option.flag} is for {takers.pop()}, not for {problem.name}")
    return InputError(f"{option.flag} is not for {kind_of(problem).plural}")
