"""What the controller expects of stage two."""

from typing import Any

from amaranth import Elaboratable, Signal

from ..parts.sequencer import Step, length
from .trees import MeshOfTrees


class MeshOfProcessors(Elaboratable):
    """Its rows shift in what `trees` sends, and it merges that with what it has kept.

    Members
    -------
    clear : in; forget the last graph
    merge : in; empty the buffer, which holds the edges of at most `period` blocks
    close : in; high throughout a graph's last merge, after which the answer is written to `o`
    merged : out; high in the last cycle of a merge
    """

    #: The blocks that fill the buffer.
    period: int

    def __init__(self, trees: MeshOfTrees) -> None:
        self.trees, self.geometry = trees, trees.geometry
        self.clear, self.merge, self.close, self.merged = Signal(), Signal(), Signal(), Signal()
        #: Set by the core before elaboration.
        self.o: Any = None

    def merge_steps(self) -> list[Step]:
        raise NotImplementedError

    def merge_cycles(self) -> int:
        return length(self.merge_steps())

    def answer_cycles(self) -> int:
        """From the end of the last merge to the last beat."""
        raise NotImplementedError
