"""The one list of cores. Every command, test and benchmark reads it."""

from ..errors import unknown
from . import array, banks, components, funnels, images, machines, matrix, trees
from .entry import Entry

_FAMILIES = (components, matrix, array, banks, funnels, machines, trees, images)

ENTRIES: tuple[Entry, ...] = tuple(entry for family in _FAMILIES for entry in family.ENTRIES)


def entries_for(problem: str | None = None, arch: str | None = None) -> list[Entry]:
    """The cores of a problem, of an architecture, or of both; never none."""
    found = [entry for entry in ENTRIES if problem in (None, entry.problem.name)]
    if not found:
        raise unknown("problem", problem, (entry.problem.name for entry in ENTRIES))
    chosen = [entry for entry in found if arch in (None, entry.arch)]
    if not chosen:
        kind = f"{problem} architecture" if problem else "architecture"
        raise unknown(kind, arch, (entry.arch for entry in found))
    return chosen


def find(problem: str, arch: str) -> Entry:
    return entries_for(problem, arch)[0]
