"""One port of a table: it decides which lanes have their turn at the banks in each cycle."""

from collections.abc import Sequence
from typing import Any

from amaranth import Elaboratable, Module, Mux, Signal, Value

from ..parts import named
from .datapath import either, taken
from .values import bank_of


def first_of(wants: Sequence[Value], values: Sequence[Value]) -> Value:
    """The value of the lowest lane that wants; anything if none does."""
    if len(values) == 1:
        return values[0]
    half = len(values) // 2
    low, high = first_of(wants[:half], values[:half]), first_of(wants[half:], values[half:])
    return Mux(either(wants[:half]), low, high)


class Arbiter(Elaboratable):
    """Takes a request from each lane when `go` is high, and serves them from the next cycle on.

    In each cycle a bank serves the lowest lane that waits for it, and with that one every lane
    that wants the same record. `stalls` is high until the cycle in which the last lane is served.
    A `calm` port is promised that lanes never meet at a bank, and that all want the same row.
    """

    def __init__(self, lanes: int, address_width: int, go: Value, *, calm: bool) -> None:
        def per_lane(name: str, width: int = 1, **how: Any) -> list[Signal]:
            return [Signal(width, name=f"{name}{k}", **how) for k in range(lanes)]

        self._go, self._calm, self._bits = go, calm, (lanes - 1).bit_length()
        banks, row_width = range(1 << self._bits), max(1, address_width - self._bits)
        self.wanted, self.address = per_lane("wanted"), per_lane("address", address_width)

        # These three speak of the requests that were taken, and are low unless driven.
        #: All the lanes count as served at once; they only want to know their peers.
        self.matching = Signal()
        #: Lanes that want the same record take turns, and those that are `beaten` give up.
        self.singly, self.beaten = Signal(), per_lane("beaten")

        #: The request has not been served before this cycle; it was served in the last one.
        self.pending, self.served = per_lane("pending"), per_lane("served")
        self.bank = per_lane("bank", max(1, self._bits))
        #: For lanes i > j, whether both are pending and want the same record.
        pairs = [] if calm else [(i, j) for i in range(lanes) for j in range(i)]
        self.same = {(i, j): Signal(name=f"same{i}_{j}") for i, j in pairs}
        #: For each bank, the lanes that wait for it, and the row that it serves.
        self.wants = [per_lane(f"wants{b}_") for b in banks]
        self.rows = [Signal(row_width, name=f"bank_row{b}") for b in banks]
        self.stalls = Signal()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        go, bits, pending = self._go, self._bits, self.pending
        rows = [taken(m, go, address[bits:], "row") for address in self.address]
        banks = [named(m, bank_of(address, bits), "wanted_bank") for address in self.address]
        for held, bank in zip(self.bank, banks, strict=True):
            m.d.comb += held.eq(taken(m, go, bank, "bank"))

        for lane, waits in enumerate(self._contest(m, banks)):
            m.d.sync += [
                pending[lane].eq(Mux(go, self.wanted[lane], waits & ~self.beaten[lane])),
                self.served[lane].eq(pending[lane] & ~waits),
            ]
        for number, (wants, row) in enumerate(zip(self.wants, self.rows, strict=True)):
            for want, asks, bank in zip(wants, pending, self.bank, strict=True):
                m.d.comb += want.eq(asks & (bank == number))
            m.d.comb += row.eq(rows[0] if self._calm else first_of(wants, rows))
        return m

    def _contest(self, m: Module, banks: Sequence[Value]) -> list[Value]:
        """Drive `same` and `stalls`, and return for each lane whether it must wait."""
        pending, rows = self.pending, [address[self._bits :] for address in self.address]
        meet, apart = {}, []
        for (i, j), same in self.same.items():
            # Requests are compared as they are taken, so no comparator stands before `stalls`.
            one_bank = taken(m, self._go, banks[i] == banks[j], "one_bank")
            one_row = taken(m, self._go, rows[i] == rows[j], "one_row")
            meet[i, j] = named(m, pending[i] & pending[j] & one_bank, "meet")
            m.d.comb += same.eq(meet[i, j] & one_row)
            apart.append(meet[i, j] & (~one_row | self.singly))
        # Some lane waits just if some pair cannot be served together. The whole array hangs on
        # this signal, so it comes straight from the pairs, and not from who leads and who follows.
        m.d.comb += self.stalls.eq(either(apart) & ~self.matching)

        leads: list[Value] = []
        waiting = []
        for i in range(len(pending)):
            lower = () if self._calm else range(i)
            leads.append(named(m, ~either(meet[i, j] for j in lower), "leads"))
            follows = either(leads[j] & self.same[i, j] for j in lower) & ~self.singly
            waiting.append(named(m, ~leads[i] & ~follows & ~self.matching, "waits"))
        return waiting
