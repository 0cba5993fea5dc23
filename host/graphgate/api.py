"""Running graphs through cores."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial
from typing import Any

from graphgate_rtl.core import Core

from . import pictures
from .catalogue import entries_for, find
from .running.backends import simulation, simulator_named
from .running.choose import choose
from .running.designs import design_of
from .running.options import core_options, kind_of, options_of
from .running.ports import attach
from .running.runs import Run, run_on
from .running.wrappers import through, wrap
from .support.errors import InputError, Mismatch, ToolError
from .support.files import PathLike, replacing

_TINY = 16  # vertices


def core(problem: str, arch: str, **params: Any) -> Core:
    """A core of the catalogue as an Amaranth component, such as `core("strong", "dfs", size=8)`."""
    return find(problem, arch).build(params)


def run(problem: str, data: Any, **options: Any) -> Run:
    """Answer `problem` for one input in hardware, and check the answer against the model.

    `data` is a path, a NetworkX graph, a SciPy sparse array or a NumPy matrix; for blobs, a
    path, a NumPy array or a Pillow image. The options are those of `run_batch`.
    """
    return _run(problem, [data], True, **options)[0]


def run_batch(problem: str, inputs: Iterable[Any] | PathLike, **options: Any) -> list[Run]:
    """Answer `problem` for many inputs, or all those in one file, with one build and simulation.

    For blobs, a path may also be a video, or a folder of images.

    Options
    -------
    arch : the architecture; by default one that suits the inputs
    size, lanes, edges, width, op, sparsity, seed, ... : the core's parameters; see `graphgate list`
    sim : "verilator", "icarus" or "amaranth"; by default the first of them that can run, or
        the last for up to 16 vertices
    port : a board's serial port, in place of a simulator; `baud` is its speed
    bus, bus_width : simulate the core behind that bus, whose time the cycles then include
    format, encoding, zero_is_edge : how to read a file or a dense matrix
    columns : a table's source, target and perhaps weight, by name or by place from 1, as
        "from,to" or ("from", "to")
    weight : the column or edge attribute that holds the weights
    labels : name the vertices by their labels, not their ids
    threshold, invert : for blobs, which pixels are foreground
    model, actual, out : for decode, the error model, the true flips, and a file for the predicted
    background, csv : for blobs, what the weighted figures take off each pixel; a table to write
    waves, plot, timeline : files to write: a VCD, the answer as a picture, the core's activity

    Raises `InputError` for bad input, `ToolError` if a simulator or board fails, and `Mismatch`
    if the hardware and the model disagree. `waves` and `timeline` are written even then.
    """
    kind = kind_of(entries_for(problem)[0].problem)
    items: Any = [inputs] if kind.is_one_item(inputs) else inputs
    return _run(problem, list(items), False, **options)


def _run(
    name: str,
    items: list[Any],
    only_one: bool,
    /,
    *,
    arch: str | None = None,
    sim: str | None = None,
    port: PathLike | None = None,
    baud: int | None = None,
    bus: str | None = None,
    bus_width: int | None = None,
    waves: PathLike | None = None,
    plot: PathLike | None = None,
    timeline: PathLike | None = None,
    **options: Any,
) -> list[Run]:
    problem = entries_for(name, arch)[0].problem
    name = problem.name
    options = {key: value for key, value in options.items() if value is not None}
    params = core_options(problem, options)
    for flag, value in {
        "sim": sim,
        "bus": bus or bus_width,
        "waves": waves,
        "timeline": timeline,
    }.items():
        if port is not None and value:
            raise InputError(f"--{flag} is for a simulation, and cannot go with --port")
    if bus is not None and timeline:
        raise InputError("--timeline is for the core alone, and cannot go with --bus")
    if baud is not None and (port is None or baud <= 0):
        raise InputError("--baud is the speed of a --port, a positive number")
    writers = {n: o.write for n, o in options_of(problem).items() if o.write and n in options}
    files = {name: options[name] for name in writers}
    wanted = _outputs(items, waves=waves, plot=plot, timeline=timeline, **files)
    inputs = [data for item in items for data in kind_of(problem).gather(item, options)]
    if only_one and len(inputs) > 1:
        holder = "file" if isinstance(items[0], str | os.PathLike) else "array"
        raise InputError(f"the {holder} holds {len(inputs):,} inputs; run_batch takes them all")
    if not inputs:
        return []

    with ExitStack() as stack:
        # Of a run that fails, the waves and the timeline are written: they are wanted most then.
        drafts = {
            kind: stack.enter_context(replacing(path, despite=(Mismatch, ToolError)))
            for kind, path in wanted.items()
        }
        board = None if port is None else stack.enter_context(attach(os.fspath(port), baud))
        if board:
            board.refuse_other(name, arch, params)
            options |= {k: v for k, v in board.core.params.items() if v is not None}
        instances = [problem.prepare(data, options) for data in inputs]
        if board:
            board.refuse_larger(instances)
            entry, chosen, backend = board.entry, board.core, board.backend
        else:
            entry, chosen = choose(name, arch, instances, params)
            if sim is None and not waves and not bus and _is_tiny(chosen, instances):
                sim = "amaranth"
            how: dict[str, Any] = {"simulator": simulator_named(sim), "waves": drafts.get("waves")}
            if wrapper := wrap(chosen, bus, bus_width, any_size=bus == "video"):
                backend = through(wrapper, instances, **how)
            else:
                backend = simulation(design_of(chosen, probes=bool(timeline)), **how)
        draw_wrong = partial(pictures.draw_wrong, drafts.get("timeline"), entry.title, chosen)
        runs, replies = run_on(backend, entry, chosen, instances, options, draw_wrong)
        pictures.draw(
            drafts.get("plot"), drafts.get("timeline"), runs, instances[0], chosen, replies[0]
        )
        for option, write in writers.items():
            write(drafts[option], [run.result for run in runs])
    return runs


def _is_tiny(core: Core, instances: list[Any]) -> bool:
    """Whether Amaranth's simulator answers sooner than Verilog can be written and compiled."""
    vertices = sum(instance.vertex_count for instance in instances)
    scale = core.size * core.params.get("copies", 1)
    return max(vertices, scale) <= _TINY and core.params.get("lanes", 1) <= _TINY // 2


def _outputs(items: list[Any], **paths: PathLike | None) -> dict[str, PathLike]:
    """The files to write, once it is clear that none would destroy an input or another."""
    wanted = {kind: path for kind, path in paths.items() if path is not None}
    taken = {os.path.realpath(i): "the input" for i in items if isinstance(i, str | os.PathLike)}
    for kind, path in wanted.items():
        if kind in ("plot", "timeline"):
            pictures.check_path(path)
        if (other := taken.setdefault(os.path.realpath(path), f"--{kind}")) != f"--{kind}":
            raise InputError(f"--{kind} names the same file as {other}")
    return wanted
