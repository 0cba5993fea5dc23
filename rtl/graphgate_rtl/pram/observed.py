"""A core on the array with counters of its work, and a log of its writes, for simulations only."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from amaranth import Cat, Fragment, Module, Mux, Signal, Value
from amaranth.lib import wiring

from ..core import Core, Probe
from .core import ArrayCore
from .datapath import either, taken
from .program import Program
from .statements import Kind, Repeat, Store
from .steps import Step

_COUNT_BITS = 48
_PROBE_BITS = 32
#: The state that takes the packet in, and those after it until the program names a phase.
FIRST_PHASES = ("receive", "start")


class WritePort(NamedTuple):
    """In the log, a port has a bit that is set for a write, then the row, then these columns."""

    store: Store
    columns: Sequence[str]
    bank: int
    row_bits: int
    word_bits: int


class Observed(Core):
    """`core`, cycle for cycle. Its further counters are `reads`, `writes`, `stalls` and `phaseK`,
    the cycles in the K-th of `phases`.

    With `logged`, further probes follow the core's own. Together they are a bit that turns over in
    every cycle with news; a bit each for whether the first round begins, and whether a round has
    ended; and the `ports`. A round's last writes are in the cycle in which it is said to end.
    """

    def __init__(self, core: ArrayCore, *, logged: bool = False) -> None:
        self.core, self._logged, self.params = core, logged, core.params
        named = Program(core.program, core.lanes).phases.values()
        self.phases = list(dict.fromkeys((*FIRST_PHASES, *named)))
        names = ("reads", "writes", "stalls", *(f"phase{k}" for k in range(len(self.phases))))
        counters = {**core.counters, **dict.fromkeys(names, _COUNT_BITS)}
        super().__init__(core.input_format, core.output_format, counters)
        self.ports: list[WritePort] = []

    def cycle_bound(self, beats: int) -> int:
        return self.core.cycle_bound(beats)

    def elaborate(self, platform: Any) -> Module:
        m, core = Module(), self.core
        m.submodules.core = Fragment.get(core, platform)
        wiring.connect(m, wiring.flipped(self.i), core.i)
        wiring.connect(m, core.o, wiring.flipped(self.o))
        m.d.comb += [getattr(self, name).eq(getattr(core, name)) for name in core.counters]
        self.probes = dict(core.probes)
        self._count(m)
        if self._logged:
            self._log(m)
        return m

    def _count(self, m: Module) -> None:
        program, controller, network = self.core.parts
        at, go = controller.at, network.go
        begun, ends = Signal(), self.o.valid & self.o.ready & self.o.p.last
        is_active = begun | self.i.valid & self.i.ready
        m.d.sync += begun.eq(is_active & ~ends)

        steps = {"stalls": ~go}
        asked: dict[str, list[Value]] = {"reads": [], "writes": []}
        for banks in network.tables.values():
            # Lanes that only compare their addresses touch no memory.
            matching = either(at[s.state] for s in banks.reads if s.first.kind is Kind.MATCH)
            asked["reads"] += [go & wanted & ~matching for wanted in banks.reader.wanted]
            asked["writes"] += [go & wanted for wanted in banks.writer.wanted]
        steps |= {name: _ones(bits) for name, bits in asked.items()}

        starts = {0: FIRST_PHASES[0], 1: FIRST_PHASES[1], **program.phases, len(at): ""}
        within: dict[str, list[Value]] = {name: [] for name in self.phases}
        for start, end in itertools.pairwise(sorted(starts)):
            within[starts[start]].append(at[start:end].any())
        steps |= {f"phase{k}": either(within[name]) for k, name in enumerate(self.phases)}

        for name, step in steps.items():
            before, total = Signal(_COUNT_BITS, name=f"{name}_before"), getattr(self, name)
            m.d.comb += total.eq(before + Mux(is_active, step, 0))
            m.d.sync += before.eq(Mux(ends, 0, total))

    def _log(self, m: Module) -> None:
        program, controller, network = self.core.parts
        at, go, rounds = controller.at, network.go, program.lanes[0].rounds
        counting = list(_round_steps(program.steps, None, rounds.duid))
        closing = taken(m, go, either(at[max(s.state, s.end)] for s in counting), "closing")
        logged, has_begun = Signal.like(rounds), Signal()
        begins = go & either(at[step.state] for step in counting) & ~has_begun
        ends = go & closing & (rounds != logged)
        with m.If(controller.clearing):
            m.d.sync += [logged.eq(0), has_begun.eq(0)]
        with m.Else():
            m.d.sync += [logged.eq(Mux(ends, rounds, logged)), has_begun.eq(has_begun | begins)]

        news, self.ports = [begins, ends], []
        for store, banks in network.tables.items():
            for columns, bank, port in banks.write_ports:
                self.ports.append(WritePort(store, columns, bank, len(port.addr), len(port.data)))
                news.append(Mux(port.en, Cat(1, port.addr, port.data), 0))
        turn = Signal()
        whole = Signal(1 + len(Cat(news)), name="log")
        m.d.sync += turn.eq(turn ^ whole[1:].any())
        m.d.comb += whole.eq(Cat(turn, *news))
        for low in range(0, len(whole), _PROBE_BITS):
            states: Any = range(1 << _PROBE_BITS)
            self.probes[f"log {low}"] = Probe(whole[low : low + _PROBE_BITS], states)


def _ones(bits: Sequence[Value]) -> Value:
    half = len(bits) // 2
    return bits[0] if len(bits) == 1 else _ones(bits[:half]) + _ones(bits[half:])


def _round_steps(steps: Sequence[Step], loop: Step | None, rounds: int) -> Iterator[Step]:
    """For each `count_round`, the innermost loop around it; or, outside all, the step itself."""
    for step in steps:
        if step.body:
            inner = step if isinstance(step.first, Repeat) else loop
            yield from _round_steps(step.body, inner, rounds)
        elif rounds in step.sets:
            yield loop or step
