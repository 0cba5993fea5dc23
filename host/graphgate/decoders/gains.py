"""What is saved by pairing two defects, against sending both to the boundary."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from graphgate_rtl.decoding.tables import Detector, Tables

from ..readers.shots.graph import WEIGHT_SCALE, ErrorGraph
from ..support.errors import InputError
from .paths import NO_PATH, backward, to_boundary

#: In the ROM of gains. It is several times what the largest FPGA that we build for holds.
MOST_WORDS = 1 << 20


class Gains:
    """The exact gains of a graph, up to a span. Equal rows are kept once."""

    def __init__(self, graph: ErrorGraph, span: int) -> None:
        self.graph, self.span = graph, span
        self._alone = self._boundary_keys()
        rows: dict[bytes, int] = {}
        self._row_of: list[int] = []
        words = 0
        for block in self._blocks():
            for row in block:
                if (name := row.tobytes()) not in rows:
                    rows[name] = len(rows)
                    words += int(np.flatnonzero(row).max(initial=-1)) + 1
                self._row_of.append(rows[name])
            if words > MOST_WORDS:
                raise InputError(
                    f"the model needs over {MOST_WORDS:,} gains at --span {span}: too few of its "
                    "rounds are alike, or its code is too large"
                )
        #: Keys: the gain, above the flips.
        self._rows = np.frombuffer(b"".join(rows), np.int64).reshape(len(rows), span)

    def _boundary_keys(self) -> Any:
        """Where there is no boundary, one is imagined so far away that every pairing gains."""
        keys, shift = to_boundary(self.graph), self.graph.observables
        if not (cut_off := keys == NO_PATH).any():
            return keys
        longest = 0
        for first, paths in backward(self.graph, self.span):
            theirs = paths[cut_off[first : first + len(paths)]]
            longest = max(longest, int(theirs[theirs < NO_PATH].max(initial=0)) >> shift)
        return np.where(cut_off, longest // 2 + WEIGHT_SCALE << shift, keys)

    def _blocks(self) -> Iterator[Any]:
        shift = self.graph.observables
        for first, paths in backward(self.graph, self.span):
            ranks = first + np.arange(len(paths))[:, None]
            own = self._alone[ranks]
            other = self._alone[np.maximum(ranks - np.arange(1, self.span + 1), 0)]
            gains = (own >> shift) + (other >> shift) - (paths >> shift)
            flips = (own ^ other ^ paths) & (1 << shift) - 1
            yield np.where((gains > 0) & (paths < NO_PATH), gains << shift | flips, 0)

    def exact(self) -> Any:
        """A row of keys for each detector."""
        return self._rows[self._row_of]

    def tables(self, bits: int, span: int | None = None) -> Tables:
        """With gains of `bits` bits, and perhaps a shorter span."""
        graph, span = self.graph, span or self.span
        shift, mask = graph.observables, (1 << graph.observables) - 1
        exact = self._rows[:, :span]
        gains = exact >> shift
        greatest = int(gains.max(initial=1))
        rounded = (gains * ((1 << bits) - 1) + greatest // 2) // greatest
        # No gain is rounded to nothing, so two lone defects are paired just when matching would.
        words = np.where(gains > 0, np.maximum(rounded, 1) << shift | exact & mask, 0)
        rows: dict[tuple[int, ...], int] = {}
        cut = (tuple(row[: np.flatnonzero(row).max(initial=-1) + 1].tolist()) for row in words)
        index = [rows.setdefault(row, len(rows)) for row in cut]
        columns = (graph.watched.tolist(), graph.inverted.tolist(), (self._alone & mask).tolist())
        watched = tuple(map(Detector, *columns, (index[row] for row in self._row_of)))
        facts = (graph.digest, graph.detectors, graph.observables, graph.usual_flips)
        return Tables(*facts, watched, tuple(rows), span, bits)
