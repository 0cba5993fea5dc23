"""A shot as beats, of which those that repeat are stored once."""

from ..params import bits_for_index
from .loops import longest_loop
from .tables import Detector, Tables

#: The detectors of a beat that can matter, each with its lane for its `number`.
Beat = tuple[Detector, ...]


class Beats:
    """`every` beat of a shot, and those that are `stored`: all but the later turns of `loop`."""

    def __init__(self, tables: Tables, lanes: int) -> None:
        self.lanes, self.lane_bits = lanes, bits_for_index(lanes)
        found: list[list[Detector]] = [[] for _ in range(0, tables.detectors, lanes)]
        for detector in tables.watched:
            beat, lane = divmod(detector.number, lanes)
            found[beat].append(detector._replace(number=lane))
        self.every: list[Beat] = [tuple(beat) for beat in found]
        self.loop = loop = longest_loop(self.every)
        turn_ends = loop.start + loop.period
        self.stored = self.every[:turn_ends] + self.every[turn_ends + loop.saved :]
        self.place_bits = bits_for_index(len(self.stored))
        self.rank_bits = bits_for_index(max(len(tables.watched), tables.span + 1))
