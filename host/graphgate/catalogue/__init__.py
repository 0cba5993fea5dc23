"""The one list of cores. Every command, test and benchmark reads it.

`ENTRIES` holds our own. `entries_for` and `find` also know those that were registered.
"""

from .entry import Entry
from .own import ENTRIES
from .registry import entries_for, find, register

__all__ = ["ENTRIES", "Entry", "entries_for", "find", "register"]
