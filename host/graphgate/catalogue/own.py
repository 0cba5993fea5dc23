"""Our own cores, family by family."""

from . import array, banks, components, funnels, images, machines, matrix, trees
from .entry import Entry

_FAMILIES = (components, matrix, array, banks, funnels, machines, trees, images)

ENTRIES: tuple[Entry, ...] = tuple(entry for family in _FAMILIES for entry in family.ENTRIES)
