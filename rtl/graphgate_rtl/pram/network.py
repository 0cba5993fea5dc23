"""All the tables of an array, and the signal that stalls it for their conflicts."""

from typing import Any

from amaranth import Elaboratable, Module, Signal, Value

from .datapath import either
from .program import Program
from .statements import Access, Store
from .steps import Step, walk
from .table_ram import Banks


class Network(Elaboratable):
    """Every table has ports of its own, which work side by side. `at` is the controller's state.

    `go` is low until the cycle in which the last request of every port has its turn.
    """

    def __init__(self, program: Program, at: Signal) -> None:
        self.go = Signal()
        #: Two lanes read, or write, the same record.
        self.concurrent = Signal()
        accesses: dict[Store, list[Step]] = {}
        for step in walk(program.steps, Access):
            accesses.setdefault(step.first.store, []).append(step)
        self.tables = {
            store: Banks(store, steps, len(program.lanes), at, self.go)
            for store, steps in accesses.items()
        }
        self._ports = [port for t in self.tables.values() for port in (t.reader, t.writer)]

    def pending(self, lane: int) -> Value:
        """Whether a lane has a request at some port."""
        return either(port.pending[lane] for port in self._ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        for store, banks in self.tables.items():
            m.submodules[store.name] = banks
        meetings = (either(port.same.values()) & ~port.matching for port in self._ports)
        m.d.comb += [
            self.go.eq(~either(port.stalls for port in self._ports)),
            self.concurrent.eq(either(meetings)),
        ]
        return m
