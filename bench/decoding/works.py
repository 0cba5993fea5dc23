"""The models on which the decoder is measured, and their shots."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from graphgate.catalogue import find
from graphgate.decoders.sampling import sample
from graphgate.readers.shots import files, library
from graphgate.readers.shots.graph import ErrorGraph

from ..results import ROOT

ENTRY = find("decode", "trellis")
DATA = Path(os.environ.get("GRAPHGATE_BENCH_DATA") or ROOT.parent / "shared") / "shots"
BATCH = 50_000
_FIRST_SEED = 1000  # the generator samples with seeds from 0


@dataclass(frozen=True)
class Work:
    name: str
    detectors: int
    rounds: int
    #: The cycles between rounds, for the latency. Any clock of as many MHz or more keeps that time.
    period: int
    #: The point of the catalogue that is routed for it, or else the chip's files in `DATA`.
    point: Mapping[str, Any] | None = None
    stem: str = ""
    batches: int = 1

    @property
    def model(self) -> Any:
        return self.point["model"] if self.point else DATA / f"{self.stem}.dem"

    def shots(self, graph: ErrorGraph) -> Iterator[tuple[Any, Any]]:
        """Batches of rows of defects, each with the true flips."""
        if self.point:
            yield from (sample(graph, BATCH, _FIRST_SEED + k) for k in range(self.batches))
            return
        sizes = (None, graph.detectors, graph.observables)
        rows = files.read_rows(DATA / f"{self.stem}.b8", *sizes)
        actual = files.read_rows(DATA / f"{self.stem}-actual.01", *sizes, of_flips=True)
        yield graph.defects(files.bit_rows(rows, graph.detectors)), np.array(actual)


WORKS = (
    Work("a real chip, d = 5", 120, 5, 100, stem="d5"),
    Work("d = 7", 336, 7, 100, ENTRY.measured[0], batches=40),
    Work("d = 9", 720, 9, 80, ENTRY.measured[1], batches=30),
)


def rounds_of(graph: ErrorGraph, rounds: int) -> Any:
    """Each detector's round, from 0. The final reading of the data comes with the last round."""
    places = library("stim").DetectorErrorModel(graph.text).get_detector_coordinates()
    return np.minimum([int(places[k][2]) for k in range(graph.detectors)], rounds - 1)
