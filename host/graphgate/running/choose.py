"""Picking an architecture and parameters that suit some inputs."""

from collections.abc import Mapping, Sequence
from typing import Any

from graphgate_rtl.core import Core

from ..catalogue import Entry, entries_for
from ..catalogue.picks import in_order_of_preference
from ..problems.base import Instance
from ..support.errors import InputError, TooLarge, unknown

_UNITS = {"size": "vertices", "edges": "edges", "width": "bits", "queries": "pairs"}


def too_much(parameter: str, text: str) -> InputError:
    return (TooLarge if parameter in ("size", "edges") else InputError)(text)


def needs_of(entry: Entry, instances: Sequence[Instance]) -> dict[str, int]:
    """The least value of each of the core's parameters that holds all the inputs."""
    needs: dict[str, int] = {}
    for instance in instances:
        for name, need in entry.feed.needs(instance).items():
            if name in entry.parameters:
                needs[name] = max(needs.get(name, 0), need)
    return needs


def fit(entry: Entry, instances: Sequence[Instance], options: Mapping[str, Any]) -> Core:
    """The core with the user's `options`, and its other parameters chosen to hold the inputs."""
    params = dict(options)
    for name, need in needs_of(entry, instances).items():
        parameter, amount = entry.parameters[name], f"{need:,} {_UNITS.get(name, name)}"
        if need > parameter.high:
            text = f"the input needs {amount}, and {entry.title} takes at most {parameter.high:,}"
            raise too_much(name, text)
        if name not in options:
            default = entry.core.defaults().get(name) or parameter.low
            want = max(need, *(entry.feed.wants(each).get(name, 0) for each in instances))
            params[name] = min(max(entry.feed.roomy(name, want), default), parameter.high)
        elif parameter.allows(options[name]) and options[name] < need:
            raise too_much(name, f"the input needs {amount}, more than --{name} {options[name]}")
    return entry.build(params)


def choose(
    problem: str,
    arch: str | None,
    instances: Sequence[Instance],
    options: Mapping[str, Any],
    among: list[Entry] | None = None,
) -> tuple[Entry, Core]:
    """The core to run: `arch` if given, else the one that suits the inputs and the options."""
    _refuse_unknown_choices(entries_for(problem), arch, options)
    if arch is None:
        return _best(among or entries_for(problem), instances, options)
    entry = entries_for(problem, arch)[0]
    try:
        return entry, fit(entry, instances, options)
    except InputError as error:
        needs = needs_of(entry, instances)
        if all(need <= entry.parameters[name].high for name, need in needs.items()):
            raise
        try:
            hint = f"--arch {_best(entries_for(problem), instances, {})[0].arch} fits"
        except InputError:
            hint = "no architecture fits"
        raise type(error)(f"{error}; {hint}") from None


def _refuse_unknown_choices(
    entries: list[Entry], arch: str | None, options: Mapping[str, Any]
) -> None:
    """Where a problem's cores differ in their choices, one core's list would mislead."""
    for name, value in options.items():
        uses = {e.arch: e.parameters[name].choices for e in entries if name in e.parameters}
        if len(set(uses.values())) > 1 and all(uses.values()):
            offering = [each for each, choices in uses.items() if value in choices]
            if not offering:
                raise unknown(name, value, dict.fromkeys(c for each in uses.values() for c in each))
            if arch in uses and arch not in offering:
                raise InputError(f"{arch} has no --{name} {value}; --arch {offering[0]} has it")


def _best(
    entries: list[Entry], instances: Sequence[Instance], options: Mapping[str, Any]
) -> tuple[Entry, Core]:
    given = options.get("size")
    size = max(1, given if isinstance(given, int) else 0, *(i.vertex_count for i in instances))
    refusals = []
    for entry in in_order_of_preference(entries, size, options):
        try:
            return entry, fit(entry, instances, options)
        except InputError as error:
            refusals.append(error)
    raise refusals[0]
