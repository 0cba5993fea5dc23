"""Running graphs through cores."""

import dataclasses
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.monitor import Reply
from graphgate_sim.progress import say, step

from . import pictures
from .catalogue import Entry, entries_for, find
from .catalogue.registry import as_released, blaming_plugins
from .problems.base import Problem
from .running import passes as in_passes
from .running.backends import simulation, simulator_named
from .running.choose import choose
from .running.designs import design_of, simulator_for
from .running.observing import observed, on_the_array, with_work
from .running.options import core_options, kind_of, options_of
from .running.ports import Attached, attach
from .running.runs import Backend, Run, pieces, run_on
from .running.traces import trace_of
from .running.wrappers import through, wrap
from .support.errors import InputError, Mismatch, TooLarge, ToolError
from .support.files import PathLike, replacing

_PROBING = ("timeline", "trace", "animate")
#: The options that cannot go with another, and why.
_CONFLICTS = {
    "port": ("is for a simulation", ("sim", "bus", "waves", *_PROBING)),
    "passes": ("is for one pass", ("bus", "waves", *_PROBING)),
    "bus": ("is for the core alone", _PROBING),
}
_PICTURES = {"plot": pictures.SUFFIXES, "timeline": pictures.SUFFIXES, "animate": (".gif",)}


def core(problem: str, arch: str, **params: Any) -> Core:
    """A core of the catalogue as an Amaranth component, such as `core("strong", "dfs", size=8)`."""
    return find(problem, arch).build(params)


def run(problem: str, data: Any, **options: Any) -> Run:
    """Answer `problem` for one input in hardware, and check the answer against the model.

    `data` is a path, a list of pairs or triples, a dict of neighbours, a NetworkX graph, a SciPy
    sparse array or a NumPy matrix; for blobs, a path, a NumPy array or a Pillow image. The options
    are those of `run_batch`.
    """
    return _run(problem, [data], True, None, **options)[0]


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
    passes : answer a graph that is larger than the core, piece by piece
    source : for distances, the vertex that they are from
    format, encoding, zero_is_edge : how to read a file or a dense matrix
    columns : a table's source, target and perhaps weight, by name or by place from 1, as
        "from,to" or ("from", "to")
    weight : the column or edge attribute that holds the weights
    labels : name the vertices by their labels, not their ids
    threshold, invert : for blobs, which pixels are foreground
    model, actual, out : for decode, the error model, the true flips, and a file for the predicted
    background, csv : for blobs, what the weighted figures take off each pixel; a table to write
    waves, plot, timeline : files to write: a VCD, the answer as a picture, the core's activity
    trace, animate : on the processor array, its tables after each round, as JSON and as a GIF

    Raises `InputError` for bad input, `ToolError` if a simulator or board fails, and `Mismatch`
    if the hardware and the model disagree. `waves` and `timeline` are written even then.
    """
    kind = kind_of(entries_for(problem)[0].problem)
    items: Any = [inputs] if kind.is_one_item(inputs) else inputs
    return _run(problem, list(items), False, None, **options)


def run_in_pieces(
    problem: str, files: list[PathLike], take: Callable[[list[Run]], None], **options: Any
) -> list[Run]:
    """As `run_batch`, but a large batch's results are not all kept.

    `take` gets each piece of them but the last, which is returned once the files are written.
    """
    return _run(problem, files, False, take, **options)


@blaming_plugins()
def _run(
    name: str,
    items: list[Any],
    only_one: bool,
    take: Callable[[list[Run]], None] | None,
    /,
    *,
    arch: str | None = None,
    sim: str | None = None,
    port: PathLike | None = None,
    baud: int | None = None,
    passes: bool = False,
    bus: str | None = None,
    bus_width: int | None = None,
    **options: Any,
) -> list[Run]:
    problem = entries_for(as_released(name, arch, options), arch)[0].problem
    options = {key: value for key, value in options.items() if value is not None}
    files = {key: options.pop(key) for key in ("waves", "trace", *_PICTURES) if key in options}
    params = core_options(problem, options)
    ways = {"port": port, "passes": passes or None, "bus": bus or bus_width, "sim": sim}
    _refuse_conflicts(ways | files)
    if baud is not None and (port is None or baud <= 0):
        raise InputError("--baud is the speed of a --port, a positive number")
    if passes:
        in_passes.refuse_other_problems(problem.name)
    looks = [f"--{kind}" for kind in ("trace", "animate") if kind in files]
    among = on_the_array(problem.name, arch, params, looks[0]) if looks else None
    writers = {n: o.write for n, o in options_of(problem).items() if o.write and n in options}
    files |= {name: options[name] for name in writers}
    refuse_same_files(items, **files)
    inputs = inputs_of(problem, items, options)
    if only_one and len(inputs) > 1:
        holder = "file" if isinstance(items[0], str | os.PathLike) else "array"
        raise InputError(f"the {holder} holds {len(inputs):,} inputs; run_batch takes them all")
    if not inputs:
        return []

    with ExitStack() as stack:
        # Of a run that fails, the waves and the timeline are written: they are wanted most then.
        drafts = {
            kind: stack.enter_context(replacing(path, despite=(Mismatch, ToolError)))
            for kind, path in files.items()
        }
        board = None if port is None else stack.enter_context(attach(os.fspath(port), baud))
        if board:
            board.refuse_other(problem.name, arch, params)
            options |= {k: v for k, v in board.core.params.items() if v is not None}
        instances = [problem.prepare(data, options) for data in inputs]
        del inputs  # a large graph is then held once
        try:
            entry, chosen = _core_for(problem.name, arch, instances, params, board, passes, among)
        except TooLarge as error:
            if problem.name not in in_passes.PROBLEMS:
                raise
            is_pinned = board or arch or {"size", "edges"} & params.keys()
            if is_pinned or bus or drafts.keys() - {"plot"}:
                raise InputError(f"{error}; --passes takes a graph piece by piece") from None
            say("note: no core is large enough, so the graph goes through one in passes")
            passes = True
            entry, chosen = in_passes.core_for_passes(problem.name, arch, instances, params)

        def backend(inner: Core) -> Backend:
            if board:
                return board.backend
            is_plain = sim is None and not bus and "waves" not in drafts
            simulator = simulator_named(simulator_for(inner, instances) if is_plain else sim)
            if wrapper := wrap(inner, bus, bus_width, any_size=bus == "video"):
                return through(wrapper, instances, simulator=simulator, waves=drafts.get("waves"))
            design = design_of(inner, probes=bool(drafts.keys() & _PROBING))
            return simulation(design, simulator, waves=drafts.get("waves"))

        answered: Iterator[list[Run]]
        if passes:
            one = backend(chosen)
            answered = ([in_passes.run_in_passes(one, entry, chosen, each)] for each in instances)
        else:
            answered = _in_one_pass(backend, entry, chosen, instances, options, drafts)
        runs: list[Run] = []
        results, done, pictured = [], 0, (pictures.Picture(each, chosen) for each in instances)
        for piece in answered:
            if not done:
                _show_the_first(piece[0], instances, chosen, drafts)
            runs += [dataclasses.replace(run, picture=next(pictured)) for run in piece]
            results += [run.result for run in piece if writers]
            done += len(piece)
            if take and done < len(instances):
                take(runs)
                runs = []
        for option, write in writers.items():
            write(drafts[option], results)
    return runs


def _show_the_first(run: Run, instances: list[Any], core: Core, drafts: Mapping[str, Path]) -> None:
    if len(instances) > 1 and drafts.keys() & {"trace", *_PICTURES}:
        shown = "pictures show" if drafts.keys() & _PICTURES.keys() else "trace shows"
        run.notes.append(f"the {shown} only the first input")
    if "plot" in drafts:
        pictures.draw_answer(drafts["plot"], run, instances[0], core)


def inputs_of(
    problem: Problem[Any, Any], items: list[Any], options: Mapping[str, Any]
) -> list[Any]:
    return [data for item in items for data in kind_of(problem).gather(item, options)]


def _refuse_conflicts(given: Mapping[str, Any]) -> None:
    for option, (reason, others) in _CONFLICTS.items():
        for other in others:
            if given[option] is not None and given.get(other):
                raise InputError(f"--{other} {reason}, and cannot go with --{option}")


def refuse_same_files(items: list[Any], **paths: PathLike | None) -> None:
    """No file to write may destroy an input or another."""
    taken = {os.path.realpath(i): "the input" for i in items if isinstance(i, str | os.PathLike)}
    for kind, path in ((kind, path) for kind, path in paths.items() if path is not None):
        if kind in _PICTURES:
            pictures.check_path(path, _PICTURES[kind])
        if (other := taken.setdefault(os.path.realpath(path), f"--{kind}")) != f"--{kind}":
            raise InputError(f"--{kind} names the same file as {other}")


def _core_for(
    problem: str,
    arch: str | None,
    instances: list[Any],
    params: Mapping[str, Any],
    board: Attached | None,
    passes: bool,
    among: list[Entry] | None,
) -> tuple[Entry, Core]:
    if board:
        board.refuse_larger([] if passes else instances)
        return board.entry, board.core
    if passes:
        return in_passes.core_for_passes(problem, arch, instances, params)
    return choose(problem, arch, instances, params, among)


def _in_one_pass(
    backend: Callable[[Core], Backend],
    entry: Entry,
    core: Core,
    instances: list[Any],
    options: Mapping[str, Any],
    drafts: Mapping[str, Path],
) -> Iterator[list[Run]]:
    """Piece by piece, and with the files that show the core at work."""
    watched = observed(core, logged=True) if drafts.keys() & {"trace", "animate"} else None
    draw_wrong = partial(pictures.draw_wrong, drafts.get("timeline"), entry.title, core)
    one, done = backend(watched or core), 0
    for piece in [instances] if one.is_one_off else pieces(entry, core, instances):
        # The first piece has steps of its own, in which the simulation is built.
        with step(f"{done:,} of {len(instances):,} inputs") if done else nullcontext():
            runs, replies = run_on(one, entry, core, piece, options, draw_wrong, done + 1)
        if watched:
            runs = [with_work(run, watched) for run in runs]
        if not done:
            _show_the_work(runs[0], instances[0], replies[0], core, watched, drafts)
        done += len(piece)
        yield runs


def _show_the_work(
    run: Run, instance: Any, reply: Reply, core: Core, watched: Any, drafts: Mapping[str, Path]
) -> None:
    if "timeline" in drafts:
        pictures.draw_timeline(drafts["timeline"], run, core, reply)
    if not watched:
        return
    trace = trace_of(watched, reply)
    if "trace" in drafts:
        about = {"problem": run.problem, "arch": run.arch, "params": core.params}
        trace.write(drafts["trace"], {**about, "names": [str(name) for name in instance.names]})
    if "animate" in drafts:
        pictures.draw_rounds(drafts["animate"], run, instance, trace)
