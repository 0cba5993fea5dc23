"""The graph of an error model: detectors are its vertices, and errors its edges."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...support.errors import InputError
from . import ones

BOUNDARY = -1
#: An edge weighs log((1 - p) / p), in whole parts of this many, so that sums are exact.
WEIGHT_SCALE = 4096


@dataclass(frozen=True, eq=False)
class ErrorGraph:
    """The part of a model that can matter to an observable. Its vertices are ranks in `watched`.

    An error that is more likely than not counts as having happened, and its edge stands for its
    absence. `inverted` and `usual_flips` are what all those errors do together.
    """

    detectors: int
    observables: int
    #: The numbers of the detectors that can matter, and for each whether it is inverted.
    watched: Any
    inverted: Any
    usual_flips: int
    #: For each edge, in order of `high`: its ends, its weight, and the observables that it flips.
    #: `low` may be `BOUNDARY`.
    low: Any
    high: Any
    weights: Any
    flips: Any
    #: The whole model in Stim's format.
    text: str = field(default="", repr=False)

    @cached_property
    def digest(self) -> str:
        """The same for all files that give the same graph."""
        counts = [self.detectors, self.observables, self.usual_flips, len(self.watched)]
        parts = (counts, self.watched, self.inverted, self.low, self.high, self.weights, self.flips)
        return hashlib.sha256(np.concatenate(parts).astype("<i8").tobytes()).hexdigest()[:16]

    @property
    def chances(self) -> Any:
        return 1 / (1 + np.exp(np.minimum(self.weights / WEIGHT_SCALE, 700)))

    @cached_property
    def reach(self) -> int:
        """The most ranks between the ends of an edge."""
        return int((self.high - self.low)[self.low != BOUNDARY].max(initial=1))

    def defects(self, shots: Any) -> Any:
        """For rows of all the detectors' bits, rows of whether each watched one is a defect."""
        return shots[:, self.watched].astype(bool) ^ self.inverted

    def pruned_text(self) -> str:
        """This graph alone in Stim's format, with ranks for the detectors' numbers."""
        lines = [f"detector D{len(self.watched) - 1}"] * bool(len(self.watched))
        lines.append(f"logical_observable L{self.observables - 1}")
        edges = (self.chances, self.low, self.high, self.flips)
        # Of two edges between the same ends, a matcher may keep only the first: the likelier.
        for k in np.argsort(self.weights, kind="stable"):
            chance, low, high, flips = (column[k].item() for column in edges)
            ends = [f"D{end}" for end in (low, high) if end != BOUNDARY]
            lines.append(" ".join([f"error({chance!r})", *ends, *(f"L{n}" for n in ones(flips))]))
        return "\n".join(lines)


def graph_of(
    detectors: int, observables: int, chances: Any, ends: Any, flips: Any, text: str = ""
) -> ErrorGraph:
    """From independent errors. Each has a row of `ends`, rising, filled from the left with -1."""
    # SciPy takes long to import, and most commands never come here.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ends, flips, chances = ends[chances > 0], flips[chances > 0], chances[chances > 0]
    usual = chances > 0.5
    usual_flips = int(np.bitwise_xor.reduce(flips[usual]))
    inverted = np.bincount(ends[usual].ravel() + 1, minlength=detectors + 1)[1:] % 2 == 1
    chances = np.where(usual, 1 - chances, chances)
    seen = (chances > 0) & (ends[:, -1] >= 0)
    ends, flips, chances = ends[seen], flips[seen], chances[seen]

    error, column = np.nonzero(ends[:, :-1] >= 0)
    links = (np.ones(len(error), bool), (ends[error, column], ends[error, -1]))
    _, parts = connected_components(coo_array(links, shape=(detectors, detectors)), directed=False)
    matters = np.isin(parts, parts[ends[flips != 0, -1]])
    kept = matters[ends[:, -1]]
    ends, flips, chances = ends[kept], flips[kept], chances[kept]
    if len(wide := ends[(ends >= 0).sum(axis=1) > 2]):
        named = " ".join(f"D{end}" for end in wide[0] if end >= 0)
        raise InputError(
            f"the model has a hyperedge: one error flips {named}, and matching needs at most two "
            "detectors per error. Make the model with decompose_errors=True, or give the circuit"
        )

    rank = np.append(np.cumsum(matters) - 1, BOUNDARY)
    edges = np.stack([rank[ends[:, -1]], rank[ends[:, -2]], flips])
    order = np.lexsort(edges[::-1])
    edges, chances = edges[:, order], chances[order]
    firsts = np.flatnonzero(np.diff(edges, prepend=-2).any(axis=0))
    # Parallel edges merge as p + q - 2pq, under which 1 - 2p multiplies.
    with np.errstate(divide="ignore"):
        merged = -np.expm1(np.add.reduceat(np.log1p(-2 * chances), firsts)) / 2
    weights = np.rint((np.log1p(-merged) - np.log(merged)) * WEIGHT_SCALE).astype(np.int64)
    high, low, flips = edges[:, firsts]
    watched = np.flatnonzero(matters)
    facts = (detectors, observables, watched, inverted[watched], usual_flips)
    return ErrorGraph(*facts, low, high, weights, flips, text)
