"""The funnelled pipeline (Hochschild, Mayr and Siegel, chapters 3 and 4), and its filters.

To plug in a filter of your own, subclass `Filter` and `Funnel`: see docs/cores/funnel.md.
"""

from ..parts.words import Words, when
from .announcer import Announcer
from .edge_set import EdgeSet
from .filter import Filter
from .pipeline import Funnel

__all__ = ["Announcer", "EdgeSet", "Filter", "Funnel", "Words", "when"]
