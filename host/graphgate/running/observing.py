"""Simulations that look inside a core on the array."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from graphgate_rtl.core import Core
from graphgate_rtl.internals import maybe_unused
from graphgate_rtl.pram import ArrayCore
from graphgate_rtl.pram.observed import Observed

from ..catalogue import Entry, entries_for
from ..support.errors import InputError
from .runs import Run
from .traces import work_of


def on_the_array(
    problem: str, arch: str | None, params: Mapping[str, Any], flag: str
) -> list[Entry]:
    """The cores that `flag` can go with."""
    every = [entry for entry in entries_for(problem) if issubclass(entry.core, ArrayCore)]
    if not every:
        raise InputError(f"{flag} is for a core on the processor array, and {problem} has none")
    if arch is not None and arch not in (entry.arch for entry in every):
        raise InputError(
            f"{flag} is for a core on the processor array, such as --arch {every[0].arch}"
        )
    if params.get("copies", 1) != 1:
        raise InputError(f"{flag} looks inside one core, and cannot go with --copies")
    return every


def observed(core: Core, *, logged: bool = False) -> Observed | None:
    """None for a core that is not on the array, and for several copies of one."""
    return maybe_unused(Observed(core, logged=logged)) if isinstance(core, ArrayCore) else None


def with_work(run: Run, watched: Observed) -> Run:
    own = {name: run.counters[name] for name in watched.core.counters}
    return dataclasses.replace(run, counters=own, work=work_of(watched, run.counters))
