"""Many reports at once, on a Dask cluster. Only values cross between the client and its workers."""

import itertools
import json
import os
import pickle
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from graphgate_boards.errors import DoesNotFit
from graphgate_sim import cache

from ..catalogue import ENTRIES, Entry, entries_for, find, plugins, registry
from ..catalogue.registry import as_released
from ..running import verification
from ..running.designs import generator_digest
from ..support.errors import GraphgateError, InputError, ToolError, unknown
from ..support.wording import settings
from . import cluster, reports

MOST_POINTS = 10_000

Line = dict[str, Any]


@dataclass(frozen=True)
class Point:
    problem: str
    arch: str
    params: Mapping[str, Any]
    device: str = "ecp5-85k"

    def __str__(self) -> str:
        return f"{self.problem} {self.arch} {settings(self.params)}"


@dataclass(frozen=True)
class _Job:
    point: Point
    verify: bool
    native_tools: bool
    #: The client's version of the cores.
    version: str
    #: A plug-in's entry, which a worker does not have.
    plugin: bytes | None
    #: The point's parameters, with the content of any file, which a worker does not have either.
    params: Mapping[str, Any]


def sweep(
    problem: str,
    arch: str | Sequence[str] | None = None,
    *,
    device: str = "ecp5-85k",
    verify: bool = False,
    scheduler: str | None = None,
    native_tools: bool = False,
    on_point: Callable[[int, int, Point, Line], object] | None = None,
    **options: Any,
) -> list[Line]:
    """`report` for every combination of the architectures and of the options, each a list.

    Returns a JSON object for each point, in order: the report's, or the point and an `error`.
    `scheduler` is a Dask cluster's address; without it a local one is started. `on_point` is told
    how many points are done, of how many, and the one that has just finished.
    """
    wanted = points(problem, arch, device, options)
    lines: dict[int, Line] = {}
    with closing(measure(wanted, verify, scheduler, native_tools)) as finishing:
        for number, line in finishing:
            lines[number] = line
            if on_point:
                on_point(len(lines), len(wanted), wanted[number], line)
    return [lines[number] for number in range(len(wanted))]


def points(
    problem: str, arch: str | Sequence[str] | None, device: str, options: Mapping[str, Any]
) -> list[Point]:
    """An architecture is swept over just those of the options that it has."""
    if device not in reports.DEVICE_NAMES:
        raise unknown("device", device, reports.DEVICE_NAMES)
    problem = as_released(problem, arch, {})
    entries = [find(problem, name) for name in _listed(arch)] if arch else entries_for(problem)
    lists = {name: _listed(values) for name, values in options.items() if values is not None}
    for name in lists.keys() - {name for entry in entries for name in entry.parameters}:
        raise InputError(f"none of these cores has the option --{name}")
    for name in {entry.sized_by for entry in entries} - lists.keys():
        raise InputError(f"a sweep needs --{name}" + ", such as --size 16,32,64" * (name == "size"))
    every = (
        Point(entry.problem.name, entry.arch, dict(zip(own, values, strict=True)), device)
        for entry in entries
        for own in [[name for name in entry.parameters if name in lists]]
        for values in itertools.product(*(lists[name] for name in own))
    )
    found = list(itertools.islice(every, MOST_POINTS + 1))
    if len(found) > MOST_POINTS:
        raise InputError(f"a sweep may have at most {MOST_POINTS:,} points")
    return found


def _listed(values: Any) -> list[Any]:
    is_one = isinstance(values, str) or not isinstance(values, Iterable)
    every = [values] if is_one else dict.fromkeys(values)
    return [os.fspath(each) if isinstance(each, os.PathLike) else each for each in every]


def measure(
    wanted: Sequence[Point],
    verify: bool = False,
    scheduler: str | None = None,
    native_tools: bool = False,
) -> Generator[tuple[int, Line], None, None]:
    """Each point's place and line, as it finishes; first those kept from before."""
    tools = sorted(f"{d.name} {d.version}" for d in metadata.distributions() if "wasp" in d.name)
    method = [generator_digest(), reports.method_digest(), json.dumps([verify, tools])]
    keys: dict[int, list[str | bytes]] = {}
    jobs = {}
    for number, point in enumerate(wanted):
        entry = find(point.problem, point.arch)
        try:
            core = entry.build(point.params)
        except InputError as error:
            yield number, _failed(point, str(error))
            continue
        is_ours = entry in ENTRIES
        source = [] if is_ours else plugins.source_of(entry)
        keys[number] = [*method, *source, json.dumps(asdict(point), sort_keys=True)]
        params = dict(point.params)
        if entry.maker:  # its file may have changed under the same name
            keys[number].append(json.dumps(core.params))
            params |= core.params
            params[entry.sized_by] = entry.maker.content(params[entry.sized_by])
        # Only a worker knows the versions of its native tools, so only its own cache may answer.
        if folder := not native_tools and cache.find("sweep", keys[number]):
            yield number, json.loads((folder / "line.json").read_text())
        else:
            plugin = None if is_ours else _pickled(entry)
            jobs[number] = _Job(point, verify, native_tools, generator_digest(), plugin, params)
    if jobs:
        for number, line, is_final in _on_cluster(jobs, scheduler):
            if is_final and not native_tools:
                _keep(keys[number], line)
            yield number, line


def _keep(key: list[str | bytes], line: Line) -> None:
    def write(folder: Path) -> None:
        (folder / "line.json").write_text(json.dumps(line))

    cache.cached("sweep", key, write)


def _failed(point: Point, error: str) -> Line:
    return {**asdict(point), "error": error}


def _pickled(entry: Entry) -> bytes:
    """With its code. Dask would name a nested class by its module, which no worker can import."""
    try:
        import cloudpickle
    except ImportError:
        raise ToolError(cluster.NO_DASK) from None
    for module in plugins.file_modules():
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(entry)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"cannot send {entry.title} to a worker: {error}") from None


def _work(job: _Job) -> tuple[Line, bool]:
    """On a worker: the point's line, and whether another attempt would give the same."""
    point = job.point
    if job.version != generator_digest():
        return _failed(point, "a worker has another version of graphgate than the client"), False
    if job.plugin:
        registry.add(pickle.loads(job.plugin))
    problem, arch, params = point.problem, point.arch, job.params
    try:
        for check in verification.verify(problem, arch, **params) if job.verify else ():
            if check.failure:
                return _failed(point, f"{check.name}: {check.failure}") | {"verified": False}, False
        how: Line = {"device": point.device, "native_tools": job.native_tools}
        line = reports.report(problem, arch, **how, **params).to_json()
    except GraphgateError as error:
        return _failed(point, str(error)), isinstance(error.__context__, DoesNotFit)
    return line | ({"verified": True} if job.verify else {}), True


def _on_cluster(
    jobs: Mapping[int, _Job], scheduler: str | None
) -> Iterator[tuple[int, Line, bool]]:
    for number, outcome in cluster.each(_work, jobs, scheduler):
        if isinstance(outcome, cluster.Failure):
            yield number, _failed(jobs[number].point, outcome.cause), False
        else:
            line, is_final = outcome
            yield number, line, is_final


def time_of(line: Line) -> float:
    """The microseconds per input; or the cycles, where the device gives no clock."""
    return line["interval"] / (line["fmax_mhz"] or 1)


def best(lines: Iterable[Line]) -> list[Line]:
    """The points that no other of their size beats in both area and time."""
    costs = [(line, line["luts"], time_of(line)) for line in lines if "error" not in line]
    return [
        line
        for line, luts, time in costs
        if not any(
            other["params"]["size"] == line["params"]["size"]
            and (its_luts, its_time) != (luts, time)
            and its_luts <= luts
            and its_time <= time
            for other, its_luts, its_time in costs
        )
    ]
