"""Every architecture of a problem on the same inputs."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from graphgate_sim.progress import counting, say

from . import pictures
from .api import inputs_of, refuse_same_files
from .catalogue import Entry, entries_for, find
from .catalogue.registry import blaming_plugins
from .problems.base import Instance
from .running.backends import simulation, simulator_named
from .running.choose import fit, needs_of
from .running.designs import design_of, simulator_for
from .running.observing import observed, with_work
from .running.options import core_options, kind_of, options_of
from .running.runs import Run, run_on
from .support.errors import InputError
from .support.files import PathLike, replacing


@blaming_plugins()
def compare(
    problem: str,
    data: Any,
    arch: str | Iterable[str] | None = None,
    *,
    sim: str | None = None,
    plot: PathLike | None = None,
    **options: Any,
) -> list[Run]:
    """Answer `problem` on each architecture that fits, or on each of `arch`: a list, or "A,B".

    `data` and the options are those of `run_batch`; a core gets those of the parameters that it
    has. The runs are in the order of the architectures, and then of the inputs. Those on the
    processor array have `work`. `plot` is a file for a picture of them all.
    """
    names = [name.strip() for name in arch.split(",")] if isinstance(arch, str) else arch
    entries = (
        [find(problem, name) for name in dict.fromkeys(names)] if names else entries_for(problem)
    )
    first = entries[0].problem
    options = {key: value for key, value in options.items() if value is not None}
    params = core_options(first, options)
    for name in (n for n in params if not any(n in entry.parameters for entry in entries)):
        raise InputError(f"none of these cores has the option --{name}")
    for option in (o for name, o in options_of(first).items() if o.write and name in options):
        raise InputError(f"{option.flag} is for run, not for compare")
    items = [data] if kind_of(first).is_one_item(data) else list(data)
    refuse_same_files(items, plot=plot)
    inputs = inputs_of(first, items, options)
    prepared = {
        p: [p.prepare(each, options) for each in inputs] for p in {e.problem for e in entries}
    }

    runs: list[Run] = []
    refusals = []
    with ExitStack() as stack:
        draft = None if plot is None else stack.enter_context(replacing(plot))
        for number, entry in enumerate(entries, 1):
            own = {name: value for name, value in params.items() if name in entry.parameters}
            try:
                with counting(partial(str, f"{entry.arch}, core {number} of {len(entries)}")):
                    runs += _on_one(entry, prepared[entry.problem], own, options, sim)
            except InputError as refusal:
                if names:
                    raise
                refusals.append(refusal)
                say(f"note: left out {entry.arch}: {refusal}")
        if refusals and not runs:
            raise InputError(f"no architecture fits: {refusals[0]}")
        if draft and runs:
            pictures.draw_comparison(draft, runs)
    return runs


def _on_one(
    entry: Entry,
    instances: Sequence[Instance],
    params: Mapping[str, Any],
    options: Mapping[str, Any],
    sim: str | None,
) -> list[Run]:
    """Most cores take the time of their `size`, so inputs share one only within a factor of two."""
    groups: dict[int, list[int]] = {}
    for place, instance in enumerate(instances):
        scale = 0 if "size" in params else max(1, instance.vertex_count - 1).bit_length()
        groups.setdefault(scale, []).append(place)
    cores = {}
    for scale, places in groups.items():  # all are fitted first, so that a refusal wastes no time
        group = [instances[place] for place in places]
        size, exact = entry.parameters.get("size"), {}
        if size and (need := needs_of(entry, group)["size"]) <= size.high:
            exact = {"size": max(need, size.low)}
        cores[scale] = fit(entry, group, {**exact, **params})

    found: dict[int, Run] = {}
    for scale, places in groups.items():
        core, group = cores[scale], [instances[place] for place in places]
        watched = observed(core)
        simulator = simulator_named(sim or simulator_for(core, group))
        runs, _ = run_on(
            simulation(design_of(watched or core), simulator), entry, core, group, options
        )
        for place, run in zip(places, runs, strict=True):
            drawn = dataclasses.replace(run, picture=pictures.Picture(instances[place], core))
            found[place] = with_work(drawn, watched) if watched else drawn
    return [found[place] for place in sorted(found)]
