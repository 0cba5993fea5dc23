"""Looking cores up, and adding to them."""

import re
import warnings
from collections.abc import Callable
from typing import Any

from graphgate_rtl.core import Core

from ..feeds.base import Feed
from ..feeds.trees import WEIGHTED_TREES
from ..problems.base import Problem
from ..support.errors import InputError, unknown
from . import plugins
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
        "shortest-paths": "apsp shortest-path distances floyd-warshall all-pairs-shortest-paths",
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
    chosen = [entry for entry in found if arch in (None, entry.arch)]
    if not chosen:
        kind = f"{problem} architecture" if problem else "architecture"
        raise unknown(kind, arch, (entry.arch for entry in found))
    return chosen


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
    entry = Entry(_problem(problem), arch, core, _feed(feed), source, summary, **more)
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


def _problem(problem: str | Problem[Any, Any]) -> Problem[Any, Any]:
    if isinstance(problem, str):
        return entries_for(problem)[0].problem
    if not isinstance(problem, Problem) or not hasattr(problem, "name"):
        raise InputError(f"a problem must be a name, or a Problem with a name, not {problem!r}")
    own = [entry.problem for entry in ENTRIES if entry.problem.name == problem.name]
    if own and problem not in own:
        raise InputError(f"there is a problem {problem.name} already; give its name to add a core")
    return problem


def _feed(feed: str | Feed[Any]) -> Feed[Any]:
    if isinstance(feed, Feed):
        return feed
    known = {each.name: each for each in (WEIGHTED_TREES, *(e.feed for e in reversed(ENTRIES)))}
    if feed not in known:
        raise unknown("feed", feed, known)
    return known[feed]
