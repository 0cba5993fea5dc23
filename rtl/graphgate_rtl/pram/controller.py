"""The state machine that all the lanes follow."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from amaranth import Cat, Const, Elaboratable, Module, Mux, Signal, Value

from ..checks import relies_on
from ..parts import named, union
from ..status import Status
from .datapath import assign, by_target, during, either, taken
from .program import Program
from .statements import Sweep
from .steps import walk
from .trace import Trace
from .values import identity


def _any_of(values: Iterable[Value]) -> Value:
    """Whether any is set, without the copies that the lanes made of what is the same for all."""
    return either({identity(value): value for value in values}.values())


class Controller(Elaboratable):
    """Steps through the program's states while `go` is high, and holds the shared variables.

    `at` has a bit for each state. Just one is set, except in an `each` whose rows overlap, where
    each row on its way has one. State 0 takes the packet in. After the program come two more: one
    that waits for `answered` and is then `clearing`, and `refusing`, which a failure leads to.
    """

    def __init__(self, program: Program, traces: Sequence[Trace]) -> None:
        self._program, self._traces = program, traces
        self._finished, self._refused = program.states, program.states + 1
        self.at = Signal(self._refused + 1, init=1)
        self.go = Signal()
        #: This is the first cycle of the present state.
        self.entered = Signal()
        self.status = Signal(range(max(Status) + 1))
        self.failed = Signal()
        self.refusing = self.at[self._refused]
        self.answered = Signal()
        self.clearing = Signal()
        #: For each register that reads fill, its table, and whether what arrives now is for it.
        self.slot_stores = {slot: read.first.store for read, slot in program.slots.items()}
        self.filling = {slot: Signal(name=f"fill_{slot}") for slot in self.slot_stores}

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.d.sync += [self.entered.eq(self.go), self.clearing.eq(self.answered)]
        self._sequence(m)
        self._check_state(m)
        self._variables(m)
        self._failures(m)
        self._arrivals(m)
        return m

    def _sequence(self, m: Module) -> None:
        at, following = self.at, self._following(m)
        with m.If(self.clearing):
            m.d.sync += at.eq(1)
        with m.Elif(at[self._finished] | self.refusing):
            m.d.sync += at.eq(1 << self._finished)
        with m.Elif(self.failed & ~at[0]):  # the rest of a refused packet is still taken in
            m.d.sync += at.eq(1 << self._refused)
        with m.Elif(self.go):
            m.d.sync += at.eq(following)

    def _check_state(self, m: Module) -> None:
        """The rows of an `each` that overlap are whole intervals apart, and count as one place."""
        places = dict(enumerate(self.at))
        for sweep in walk(self._program.steps, Sweep):
            interval = sweep.interval or 0
            for first in range(sweep.state, sweep.state + interval):
                rows = range(first, sweep.end + 1, interval)
                places[first] = either([places.pop(state) for state in rows])
        busy = named(m, Cat(places.values()), "places")
        relies_on(m, (busy & (busy - 1)[:-1]) == 0, "the program is in two places at once")

    def _following(self, m: Module) -> Value:
        """The next value of `at`: each bit moves up by one, unless it jumps or its row ends."""
        at, states = self.at, self._program.states
        moving: list[Value] = list(at[:states])
        entering: dict[int, list[Value]] = {}
        for state, branch in self._traces[0].branches.items():
            votes = [vote for trace in self._traces for vote in trace.branches[state].votes]
            if votes:
                voted, jumps = _any_of(votes), Signal(name=f"jumps{state}")
                m.d.comb += jumps.eq(at[state] & (~voted if branch.unless else voted))
                entering.setdefault(branch.target, []).append(jumps)
                if not branch.forks:
                    moving[state] = at[state] & ~jumps
        for sweep in walk(self._program.steps, Sweep):
            if sweep.interval:  # only the last row, which has none behind it, leaves the `each`
                moving[sweep.end] = at[sweep.end] & ~at[sweep.end - sweep.interval]
        return Cat(Const(0), *moving) | Cat(either(entering.get(s, ())) for s in range(states + 1))

    def _variables(self, m: Module) -> None:
        for updates in by_target(u for trace in self._traces for u in trace.shared_updates):
            cases: dict[Hashable, tuple[int, Value, list[Value]]] = {}
            for u in updates:
                key = u.state, identity(u.value)
                cases.setdefault(key, (u.state, u.value, []))[2].append(u.guard)
            choices = [
                (during(self.at, state, _any_of(guards)), value)
                for state, value, guards in cases.values()
            ]
            # Not `steered`, as several lanes may be chosen at once, and their values are ORed.
            value = choices[0][1] if len(choices) == 1 else union(Mux(*c, 0) for c in choices)
            target, is_set = updates[0].target, self.go & either(select for select, _ in choices)
            assign(m, is_set, target, value)
            if target is self._program.lanes[0].rounds and (most := self._program.most_rounds):
                relies_on(m, ~is_set | (target != most), "it took more rounds than its bound")
            assign(m, self.clearing, target, Const(target.init, target.shape()))

    def _failures(self, m: Module) -> None:
        """The first failure stands; of those in one state, the first in the program."""
        for same in reversed(list(zip(*(t.failures for t in self._traces), strict=True))):
            state, _, status = same[0]
            with m.If(~self.failed & self.at[state] & either(guard for _, guard, _ in same)):
                m.d.sync += [self.status.eq(status), self.failed.eq(1)]
        with m.If(self.clearing):
            m.d.sync += [self.status.eq(0), self.failed.eq(0)]

    def _arrivals(self, m: Module) -> None:
        for slot, filling in self.filling.items():
            reads = [read for read, name in self._program.slots.items() if name == slot]
            asking = either(self.at[read.state] for read in reads)
            m.d.sync += filling.eq(taken(m, self.go, asking, f"ask_{slot}"))
