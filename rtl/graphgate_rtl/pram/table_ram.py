"""One table in block RAM: its banks, with a port that reads and a port that writes."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Elaboratable, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.memory import Memory

from ..parts import named, union
from .arbiter import Arbiter, first_of
from .datapath import either, taken
from .statements import Kind, Store
from .steps import Step

#: Left to itself, Yosys builds a narrow column from LUTs even when it is thousands of words deep.
_MOST_WORDS_IN_LUTS = 64


def _indexed(index: Value, values: Sequence[Value]) -> Value:
    for bit in index[: (len(values) - 1).bit_length()]:
        values = [Mux(bit, values[k + 1], values[k]) for k in range(0, len(values), 2)]
    return values[0]


class Banks(Elaboratable):
    """Serves the `accesses` of a program to `store`. `at` is the controller's state.

    A read's record is on `found` in the cycle in which `reader.served` is high for its lane.
    """

    def __init__(
        self, store: Store, accesses: Sequence[Step], lanes: int, at: Signal, go: Value
    ) -> None:
        self._store, self._at, self._go = store, at, go
        self.reads = [step for step in accesses if not step.first.kind.writes]
        self._writes = [step for step in accesses if step.first.kind.writes]
        self.reader, self.writer = (
            Arbiter(lanes, store.address_width, go, calm=all(step.calm for step in steps))
            for steps in (self.reads, self._writes)
        )
        #: Once elaborated: each memory's columns, its bank, and its port that writes.
        self.write_ports: list[tuple[Sequence[str], int, Any]] = []
        self.written = [Signal(store.layout, name=f"written{k}") for k in range(lanes)]
        self.found = [Signal(store.record(lanes), name=f"found{k}") for k in range(lanes)]

    def _serving(self, m: Module, steps: Sequence[Step], name: str) -> Value:
        """Whether the requests that the ports now hold come from one of `steps`."""
        if not steps:
            return Const(0)
        return taken(m, self._go, either(self._at[step.state] for step in steps), name)

    def _groups(self) -> list[list[str]]:
        """The columns of each memory: those that are always written together.

        So every write is of a whole word, which any vendor's tools can put in block RAM.
        """
        groups: dict[tuple[Step, ...], list[str]] = {}
        for name, column in self._store.layout:
            writes = tuple(step for step in self._writes if name in step.columns)
            if column.width and writes and any(name in step.columns for step in self.reads):
                groups.setdefault(writes, []).append(name)
        return list(groups.values())

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.reader, m.submodules.writer = self.reader, self.writer
        matches = [step for step in self.reads if step.first.kind is Kind.MATCH]
        m.d.comb += self.reader.matching.eq(self._serving(m, matches, "matching"))
        layout = self._store.layout
        words = [layout(taken(m, self._go, word.as_value(), "word")) for word in self.written]
        self._keep_least(m, words)

        # A bank's word comes a cycle after its turn, when the port may hold the next requests.
        asked = [named(m, bank, "asked", registered=True) for bank in self.reader.bank]
        columns: dict[str, list[Value]] = {}
        for group in self._groups():
            outputs = self._memories(m, group, words)
            columns |= {name: [output[name] for output in outputs] for name in group}
        for lane, found in enumerate(self.found):
            members = (
                _indexed(asked[lane], columns[name]) if name in columns else Const(0, column.width)
                for name, column in layout
            )
            m.d.comb += found.as_value().eq(Cat(*members, self._peers(m, lane)))
        return m

    def _peers(self, m: Module, lane: int) -> Value:
        lanes, same = range(len(self.found)), self.reader.same
        if not any("peers" in step.columns for step in self.reads):
            return Const(0, len(lanes))
        peers = Cat(same.get((max(lane, k), min(lane, k)), Const(0)) for k in lanes)
        return named(m, peers, "peers", registered=True)

    def _keep_least(self, m: Module, words: Sequence[Any]) -> None:
        """In a `write_least`, withdraw each write that loses to another lane's smaller value.

        Those that are left take turns, each smaller than the one before.
        """
        writer, least = self.writer, [s for s in self._writes if s.first.kind is Kind.LEAST]
        beaten: list[list[Value]] = [[] for _ in words]
        active = []
        for name in dict.fromkeys(name for step in least for name in step.columns):
            on = self._serving(m, [step for step in least if name in step.columns], "least")
            active.append(on)
            for (i, j), same in writer.same.items():
                smaller = Value.cast(words[i][name]) < Value.cast(words[j][name])
                smaller = named(m, smaller, "smaller")
                beaten[i].append(on & same & ~smaller)
                beaten[j].append(on & same & smaller)
        m.d.comb += writer.singly.eq(either(active))
        m.d.comb += [out.eq(either(ways)) for out, ways in zip(writer.beaten, beaten, strict=True)]

    def _memories(self, m: Module, group: Sequence[str], words: Sequence[Any]) -> list[Any]:
        """Add a memory to each bank for some columns, and return what each read a cycle ago."""
        reader, writer, store = self.reader, self.writer, self._store
        layout = data.StructLayout({name: store.layout[name].width for name in group})
        depth = max(2, -(-store.length // len(reader.rows)))
        # The schedule never uses a word that is read while it is written. Unless it is told so,
        # Yosys adds logic to every memory that makes such a read return the old word.
        attrs: dict[str, Any] = {"no_rw_check": 1}
        if depth > _MOST_WORDS_IN_LUTS:
            attrs["ram_style"] = "block"
        writing = self._serving(m, [s for s in self._writes if group[0] in s.columns], "writing")
        parts = [Cat(word[name] for name in group) for word in words]
        outputs = []
        for bank in range(len(reader.rows)):
            memory = Memory(shape=layout.size, depth=depth, init=[], attrs=attrs)
            m.submodules[f"{group[0]}_bank{bank}"] = memory
            read, write = memory.read_port(), memory.write_port()
            m.d.comb += [
                read.addr.eq(reader.rows[bank]),
                read.en.eq(union(reader.wants[bank]) & ~reader.matching),
                write.addr.eq(writer.rows[bank]),
                write.data.eq(first_of(writer.wants[bank], parts)),
                write.en.eq(union(writer.wants[bank]) & writing),
            ]
            outputs.append(layout(read.data))
            self.write_ports.append((group, bank, write))
        return outputs
