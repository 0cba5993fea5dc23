"""The recurrence of `decoding.match` on NumPy's arrays, for many shots at a time."""

from typing import Any

import numpy as np

from graphgate_rtl.decoding.tables import Tables

from .decoding import moves

_CELLS = 1 << 16  # states times shots: what stays in a CPU's cache


class ArrayTrellis:
    """A score is a gain above its flips, so that one comparison orders both."""

    def __init__(self, tables: Tables, window: int, ages: int) -> None:
        self._tables, self._window = tables, window
        ways = moves(window, ages)
        index = {state: k for k, state in enumerate(ways)}
        self._unpaired = np.array([index[unpaired] for unpaired, _ in ways.values()])
        #: For each age, the states that a pairing with it leads to, and those that it leads from.
        self._pairings = [
            np.array([(index[s], index[by[age]]) for s, (_, by) in ways.items() if age in by]).T
            for age in range(1, window + 1)
        ]
        # Column 0 and the last column are 0: for no partner, and for one beyond the span.
        self._words = np.zeros((len(tables.rows), tables.span + 2), np.int64)
        for words, row in zip(self._words, tables.rows, strict=True):
            words[1 : len(row) + 1] = row
        self._row_of = np.array([detector.row for detector in tables.watched], int)
        self._alone = np.array([detector.flips for detector in tables.watched], np.int64)

    def flips(self, defects: Any) -> Any:
        """The answer to each row of `defects`, which has a bool for each watched detector."""
        counts = defects.sum(axis=1)
        order = np.argsort(counts, kind="stable")
        answers = np.full(len(defects), self._tables.usual_flips, np.int64)
        step = max(1, _CELLS // len(self._unpaired))
        for first in range(0, len(order), step):
            shots = order[first : first + step]
            answers[shots] ^= self._of_similar(defects[shots], counts[shots])
        return answers

    def _of_similar(self, defects: Any, counts: Any) -> Any:
        tables, most = self._tables, int(counts.max())
        mask = (1 << tables.observables) - 1
        shot, rank = np.nonzero(defects)
        # All shots end at the same step. Before a shot's first defect its scores stay 0.
        ranks = np.full((self._window + most, len(defects)), -1)
        ranks[len(ranks) - np.cumsum(counts)[shot] + np.arange(len(shot)), shot] = rank
        is_narrow = most << tables.bits + tables.observables < 1 << 31
        scores = np.zeros((len(self._unpaired), len(defects)), np.int32 if is_narrow else np.int64)
        for step in range(self._window, len(ranks)):
            partners = ranks[step - self._window : step][::-1]
            apart = np.where(partners < 0, 0, np.minimum(ranks[step] - partners, tables.span + 1))
            words = self._words[self._row_of[ranks[step]], apart].astype(scores.dtype)
            old, scores = scores, scores[self._unpaired]
            for word, (targets, sources) in zip(words, self._pairings, strict=True):
                paired = old[sources]
                paired += word & ~mask
                paired ^= word & mask
                scores[targets] = np.maximum(paired, scores[targets], out=paired)
        flips = (scores[0] & mask).astype(np.int64)
        np.bitwise_xor.at(flips, shot, self._alone[rank])
        return flips
