"""Looking up what each new defect gains with each of the last few."""

import itertools
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..params import bits_for_index
from ..parts import delay, named, union
from ..parts.compare import below
from ..parts.pipeline import Flag, Pipeline, Stages
from .beats import Beats
from .finder import events
from .rom import rom
from .tables import Tables

STAGES = Stages(describe=1, known=1, enter=1, subtract=1, address=1, read=1, choose=1, gather=1)
_BLOCK_BITS = 18 * 1024


def steps(tables: Tables, window: int, pace: int) -> wiring.Signature:
    """A `defect`, or a shot's `end` with the flips of all its defects `alone`.

    `words` has ports of the ROM. Port n gives the word for the partner in bit n x `pace` + c of a
    state, c cycles after `defect`.
    """
    words = Out(tables.bits + tables.observables).array(-(-window // pace))
    flags = {"defect": Out(1), "end": Out(1)}
    return wiring.Signature({**flags, "alone": Out(tables.observables), "words": words})


class GainLookup(wiring.Component):
    """Turns the events of a `DefectFinder` into steps, `STAGES.latency` later."""

    def __init__(self, tables: Tables, shot: Beats, window: int, pace: int) -> None:
        self._tables, self._shot, self._window, self._pace = tables, shot, window, pace
        self._words = [word for row in tables.rows for word in row]
        self._address_bits = bits_for_index(len(self._words))
        super().__init__({"i": In(events(shot)), "o": Out(steps(tables, window, pace))})

    def elaborate(self, platform: Any) -> Module:
        m, pace, usual = Module(), self._pace, self._tables.usual_flips
        p = Pipeline(m, "lookup", STAGES, valid=self.i.defect)
        p.describe.end, p.describe.rank = Flag(self.i.end), self.i.rank
        p.known.detector = self._described(m, Cat(self.i.lane, self.i.place))

        # Element 0 is the new defect, and the others are its possible partners, newest first.
        ranks = [
            Signal.like(self.i.rank, name=f"rank{age}", reset_less=True)
            for age in range(self._window + 1)
        ]
        present, is_under_way = Signal(len(ranks), reset_less=True), Signal()
        new = p.enter.detector
        start, length = (Signal.like(part, reset_less=True) for part in (new.start, new.length))
        alone = Signal(self._tables.observables, init=usual)
        with m.If(p.enter.valid):
            m.d.sync += [
                Cat(ranks).eq(Cat((p.enter.rank + new.place)[: len(ranks[0])], ranks)),
                present.eq(Cat(1, Mux(is_under_way, present, 0))),
                is_under_way.eq(1),
                start.eq(new.start),
                length.eq(new.length),
                alone.eq(alone ^ new.flips),
            ]
        with m.If(p.enter.end):
            m.d.sync += [is_under_way.eq(0), alone.eq(usual)]
        p.enter.alone, p.subtract.start, p.subtract.length = alone, start, length

        def in_turn(values: list[Value]) -> Value:
            chosen = values[0]
            for phase, value in enumerate(values[1:], 1):
                chosen = Mux(p.subtract.ahead(phase).valid, value, chosen)
            return chosen

        ages = [slice(first, first + pace) for first in range(1, len(ranks), pace)]
        partners = [in_turn(ranks[each]) for each in ages]
        p.subtract.between = [(ranks[0] + ~each)[: len(ranks[0])] for each in partners]
        p.subtract.present = [in_turn(list(present[each])) for each in ages]
        p.address.address = [(p.address.start + k)[: self._address_bits] for k in p.address.between]
        p.address.stored = [
            is_there & below(k, p.address.length)
            for is_there, k in zip(p.address.present, p.address.between, strict=True)
        ]
        p.gather.words = self._read(m, p.read.address, p.read.stored)
        m.d.comb += [
            self.o.defect.eq(p.end.valid),
            self.o.end.eq(p.end.end),
            self.o.alone.eq(p.end.alone),
            Cat(self.o.words).eq(Cat(p.end.words)),
        ]
        return m

    def _described(self, m: Module, address: Value) -> Any:
        """A cycle later: the detector's place among its beat's watched ones, its row and flips."""
        tables, lane_bits = self._tables, self._shot.lane_bits
        starts = [0, *itertools.accumulate(map(len, tables.rows))]
        shape = {"place": lane_bits, "start": self._address_bits}
        shape |= {"length": tables.span.bit_length(), "flips": tables.observables}
        words: list[dict[str, int]] = [{} for _ in range(len(self._shot.stored) << lane_bits)]
        for number, beat in enumerate(self._shot.stored):
            for place, each in enumerate(beat):
                length = len(tables.rows[each.row])
                row = {"start": starts[each.row] if length else 0, "length": length}
                words[number << lane_bits | each.number] = {
                    "place": place,
                    "flips": each.flips,
                } | row
        port = rom(m, "detectors", data.StructLayout(shape), words).read_port()
        m.d.comb += port.addr.eq(address)
        return port.data

    def _read(self, m: Module, addresses: list[Value], stored: list[Value]) -> list[Value]:
        """Two cycles later: the word at each address, or 0 where none is `stored`.

        The ROM is cut into banks of one block RAM, since a block RAM leaves no time for the choice
        between them. Each has a register that is cleared unless the word is that bank's.
        """
        width = len(self.o.words[0])
        low_bits = max(9, (_BLOCK_BITS // width).bit_length() - 1)
        offers: list[list[Value]] = [[] for _ in addresses]
        for bank, first in enumerate(range(0, max(1, len(self._words)), 1 << low_bits)):
            words = rom(m, f"gains{bank}", width, self._words[first : first + (1 << low_bits)])
            for address, is_stored, its_offers in zip(addresses, stored, offers, strict=True):
                port = words.read_port()
                m.d.comb += port.addr.eq(address)
                elsewhere = address[low_bits:] != bank if len(address) > low_bits else 0
                silent = delay(m, ~is_stored | elsewhere, 1, "silent")
                its_offers.append(named(m, Mux(silent, 0, port.data), "offer", registered=True))
        return [union(each) for each in offers]
