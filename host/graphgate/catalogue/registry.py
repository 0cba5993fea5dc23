"""Looking cores up, and adding to them."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from graphgate_rtl.core import Core
from graphgate_sim.progress import say

from ..feeds.base import Feed
from ..feeds.trees import WEIGHTED_TREES
from ..problems.base import Problem
from ..support.errors import GraphgateError, InputError, unknown
from . import mistakes, plugins
from .entry import Entry
from .own import ENTRIES

#: Names that people use for some of the problems.
EVERYDAY_NAMES = {
    name: problem
    for problem, names in {
        "components": "cc wcc connected-components connected connectivity",
        "strong": "scc strong-components strongly-connected-components",
        "min-forest": "mst msf minimum-spanning-tree minimum-spanning-forest min-spanning-tree",
        "spanning-forest": "spanning-tree",
        "biconnected": "bcc blocks biconnected-components articulation-points bridges",
        "closure": "tc transitive-closure reachability",
        "shortest-paths": "apsp shortest-path floyd-warshall all-pairs-shortest-paths",
        "distances": "sssp bfs single-source-shortest-paths",
        "planar": "planarity",
        "euler": "eulerian",
        "independent-set": "mis maximal-independent-set",
        "coloring": "colouring color colour graph-coloring",
        "rank": "list-ranking ranking",
        "decode": "decoder decoding qec",
        "blobs": "ccl cca blob connected-component-labeling",
    }.items()
    for name in names.split()
}

#: A release took these names for other problems. A call that was valid then keeps its meaning.
_FORMER_MEANINGS: dict[str | None, str] = {"distances": "shortest-paths"}

_registered: dict[str, Entry] = {}
_installed_are_loaded = False


def load_installed(on_failure: Callable[[str], object] = warnings.warn) -> None:
    """Once. A broken package is reported and left out, so that it stops no other work."""
    global _installed_are_loaded
    if not _installed_are_loaded:
        _installed_are_loaded = True
        for failure in plugins.load_installed():
            on_failure(str(failure))


def entries_for(problem: str | None = None, arch: str | None = None) -> list[Entry]:
    """The cores of a problem, of an architecture, or of both; never none."""
    load_installed()
    everything = [*ENTRIES, *_registered.values()]
    names = [entry.problem.name for entry in everything]
    if problem is not None and problem not in names:
        spelling = re.sub("[ _]", "-", str(problem).lower())
        if (spelling := EVERYDAY_NAMES.get(spelling, spelling)) not in names:
            raise unknown("problem", problem, names, EVERYDAY_NAMES)
        problem = spelling
    found = [entry for entry in everything if problem in (None, entry.problem.name)]
    former = [entry for entry in everything if entry.problem.name == _FORMER_MEANINGS.get(problem)]
    chosen = [entry for entry in found if arch in (None, entry.arch)]
    chosen = chosen or [entry for entry in former if entry.arch == arch]
    if not chosen:
        kind = f"{problem} architecture" if problem else "architecture"
        raise unknown(kind, arch, (entry.arch for entry in found))
    return chosen


def as_released(problem: str, arch: object, options: Mapping[str, Any]) -> str:
    """The problem that a call means. With no core and no source, `distances` is all pairs'."""
    former = _FORMER_MEANINGS.get(str(problem).lower())
    if former is None or arch or options.get("source") is not None:
        return problem
    say(f"note: without --source or --arch, {problem} means {former}")
    return former


def cores(problem: str | None = None) -> list[dict[str, Any]]:
    """The catalogue, or one problem's part of it, as `graphgate list --json` gives it."""
    return [entry.to_json() for entry in entries_for(problem)]


def find(problem: str, arch: str) -> Entry:
    return entries_for(problem, arch)[0]


def register(
    problem: str | Problem[Any, Any],
    arch: str,
    core: type[Core],
    feed: str | Feed[Any] = "rows",
    *,
    summary: str | None = None,
    source: str = "a plug-in",
    **more: Any,
) -> None:
    """Add a core, which every command and function then knows.

    `problem` is a known problem's name, or a new `Problem`. `feed` packs the core's input: a name
    from `graphgate list`, or a new `Feed`. `summary` is by default the first line of the class's
    docstring. `trials` is a tuple of sets of parameters, of which `verify` tests the first.
    """
    if not (isinstance(core, type) and issubclass(core, Core)):
        raise InputError(f"a core must be a subclass of Core, not {core!r}")
    if "size" not in (parameter.name for parameter in core.parameters):
        raise InputError(f"{core.__name__}.parameters must have a size, such as size_up_to(256)")
    summary = summary or (core.__doc__ or core.__name__).strip().splitlines()[0]
    mistakes.check_class(core, more.get("trials"))
    packer = _feed(feed)
    inspect = partial(mistakes.check_built, feed=packer, feeds=list(_known_feeds().values()))
    entry = Entry(_problem(problem), arch, core, packer, source, summary, inspect=inspect, **more)
    mistakes.check_feed(entry.problem, packer, ENTRIES)
    for name in (entry.problem.name, arch):
        if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9-]{0,39}", name):
            raise InputError(f"{name!r} must be up to 40 small letters, digits and hyphens")
    add(entry)


def add(entry: Entry) -> None:
    """A class may take the place of its namesake, as when a notebook runs a cell again."""
    earlier = next((each for each in entries_for() if each.title == entry.title), None)
    if earlier and (earlier in ENTRIES or earlier.core.__qualname__ != entry.core.__qualname__):
        raise InputError(f"there is a core {entry.title} already")
    _registered[entry.title] = entry


@contextmanager
def blaming_plugins() -> Iterator[None]:
    """Tell an error that a registered core may have caused by its line, not by a traceback."""
    try:
        yield
    except (GraphgateError, OSError, MemoryError):
        raise
    except Exception as error:
        theirs = [t for e in _registered.values() for t in (e.core, type(e.problem), type(e.feed))]
        if explained := mistakes.explained(error, theirs):
            raise explained from error
        raise


def _problem(problem: str | Problem[Any, Any]) -> Problem[Any, Any]:
    if isinstance(problem, str):
        return entries_for(problem)[0].problem
    if not isinstance(problem, Problem) or not hasattr(problem, "name"):
        raise InputError(f"a problem must be a name, or a Problem with a name, not {problem!r}")
    own = [entry.problem for entry in ENTRIES if entry.problem.name == problem.name]
    if own and problem not in own:
        raise InputError(f"there is a problem {problem.name} already; give its name to add a core")
    return problem


def _known_feeds() -> dict[str, Feed[Any]]:
    return {each.name: each for each in (WEIGHTED_TREES, *(e.feed for e in reversed(ENTRIES)))}


def _feed(feed: str | Feed[Any]) -> Feed[Any]:
    if isinstance(feed, Feed):
        return feed
    known = _known_feeds()
    if feed not in known:
        raise unknown("feed", feed, known)
    return known[feed]
