"""All that a decoder knows of its error model."""

from dataclasses import dataclass
from typing import NamedTuple

MOST_DETECTORS = 250_000
MOST_SPAN = 4095


class Detector(NamedTuple):
    """A detector that can matter. Its *rank* is its place among those."""

    #: Its place in a shot.
    number: int
    #: Whether it fires when nothing unlikely happens, so that its silence is the defect.
    inverted: bool
    #: The observables that its path to the boundary flips.
    flips: int
    #: Its index in `Tables.rows`.
    row: int


@dataclass(frozen=True)
class Tables:
    """An error model as gains. `graphgate.decoders` works them out."""

    #: The model's hash.
    model: str
    detectors: int
    observables: int
    #: The observables that flip when nothing unlikely happens.
    usual_flips: int
    watched: tuple[Detector, ...]
    #: Element k - 1 of a detector's row is about pairing it with the one k ranks before it: the
    #: gain, above a bit for each observable that the pairing flips. Past a row's end all is 0.
    rows: tuple[tuple[int, ...], ...]
    #: No row is longer than `span`, and no gain has more than `bits` bits.
    span: int
    bits: int
