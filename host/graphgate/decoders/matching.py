"""Exact matching by PyMatching: what a decoder's parameters are chosen against."""

from typing import Any

import numpy as np

from ..readers.shots import library
from ..readers.shots.graph import ErrorGraph


class Matcher:
    """PyMatching on just the part of a model that can matter."""

    def __init__(self, graph: ErrorGraph) -> None:
        self._graph = graph
        model = library("stim").DetectorErrorModel(graph.pruned_text())
        self.matching = library("pymatching").Matching.from_detector_error_model(model)

    def flips(self, defects: Any) -> Any:
        """The answer to each row of `defects`, which has a bool for each watched detector."""
        bits = self.matching.decode_batch(defects.astype(np.uint8))
        return bits @ (1 << np.arange(bits.shape[1])) ^ self._graph.usual_flips
