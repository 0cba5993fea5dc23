"""One lane's logic."""

from typing import Any

from amaranth import Cat, Elaboratable, Module

from ..parts import RandomBits
from ..parts.records import packed
from .controller import Controller
from .datapath import assign, by_target, during, either, steered
from .network import Network
from .statements import Store
from .table_ram import Banks
from .trace import Trace


class Processor(Elaboratable):
    """The registers and arithmetic that a trace calls for, steered by the controller's state."""

    def __init__(
        self, trace: Trace, controller: Controller, network: Network, *, number: int, seed: int
    ) -> None:
        self._trace, self._controller, self._network = trace, controller, network
        self._number, self._seed = number, seed

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        trace, controller = self._trace, self._controller
        at, go = controller.at, controller.go
        m.d.comb += [wire.eq(value) for wire, value in trace.wires]
        for updates in by_target(trace.updates):
            enable = go & either(during(at, u.state, u.guard) for u in updates)
            assign(m, enable, updates[0].target, steered((at[u.state], u.value) for u in updates))
        for snapshot in trace.snapshots:
            assign(m, controller.entered & at[snapshot.state], snapshot.target, snapshot.value)
        if trace.tosses:
            m.submodules.coins = coins = RandomBits(seed=self._seed, lane=self._number)
            m.d.comb += [
                coins.step.eq(go & either(at[state] for state in trace.tosses)),
                coins.restart.eq(controller.clearing),
                trace.random.eq(coins.value),
            ]
        for store, banks in self._network.tables.items():
            self._requests(m, store, banks)
        for slot, store in controller.slot_stores.items():
            banks = self._network.tables[store]
            arrived = banks.reader.served[self._number] & controller.filling[slot]
            assign(m, arrived, trace.slots[slot], banks.found[self._number])
        return m

    def _requests(self, m: Module, store: Store, banks: Banks) -> None:
        at, lane = self._controller.at, self._number
        accesses = [(s.state, a) for s, a in self._trace.accesses.items() if a.store is store]
        for port, writes in ((banks.reader, False), (banks.writer, True)):
            own = [(state, a) for state, a in accesses if a.kind.writes == writes]
            m.d.comb += [
                port.wanted[lane].eq(either(during(at, state, a.guard) for state, a in own)),
                port.address[lane].eq(steered((at[state], a.address) for state, a in own)),
            ]
        columns = []
        for name, column in store.layout:
            values = [(at[state], a.columns[name]) for state, a in accesses if name in a.columns]
            columns.append(packed(column.width, steered(values)))
        m.d.comb += banks.written[lane].as_value().eq(Cat(columns))
