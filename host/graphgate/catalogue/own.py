"""Our own cores, family by family."""

from . import array, banks, components, decoders, funnels, images, machines, matrix, trees
from .entry import Entry
from .picks import with_its_pick

_FAMILIES = (components, matrix, array, banks, funnels, machines, trees, images, decoders)

ENTRIES: tuple[Entry, ...] = tuple(
    with_its_pick(entry) for family in _FAMILIES for entry in family.ENTRIES
)
