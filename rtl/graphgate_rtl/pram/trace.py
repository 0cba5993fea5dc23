"""From placed steps to one lane's registers and wires, and what it does with them in each state."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

from amaranth import Const, Signal, Value

from ..parts.records import packed
from .overlap import Lifetime, Overlap
from .statements import (
    Access,
    Again,
    Answer,
    Assign,
    Fail,
    Let,
    Repeat,
    Script,
    Skip,
    Statement,
    Sweep,
    Toss,
)
from .steps import Step
from .values import TRUE, identity, substituted


@dataclass(frozen=True)
class Update:
    """`target` takes `value` on leaving `state`, if `guard` holds."""

    state: int
    guard: Value
    target: Signal
    value: Value


@dataclass
class Branch:
    """Go to `target` if any lane has a true vote; with `unless`, if none has."""

    target: int
    votes: list[Value]
    unless: bool = False
    #: Go on to the next state as well: the jump starts a new row, and this one is not finished.
    forks: bool = False


@dataclass
class Trace:
    """One lane's part in a program. Every lane has the same accesses, branches and failures."""

    #: The lane's random word, and the states that use it up.
    random: Signal
    tosses: list[int] = field(default_factory=list)
    accesses: dict[Step, Access] = field(default_factory=dict)
    branches: dict[int, Branch] = field(default_factory=dict)
    #: When the packet is refused: `(state, guard, status)`.
    failures: list[tuple[int, Value, int]] = field(default_factory=list)
    updates: list[Update] = field(default_factory=list)
    shared_updates: list[Update] = field(default_factory=list)
    #: Updates in the first cycle of their state, not the last.
    snapshots: list[Update] = field(default_factory=list)
    wires: list[tuple[Signal, Value]] = field(default_factory=list)
    #: The registers that reads fill.
    slots: dict[str, Signal] = field(default_factory=dict)
    answer: Answer | None = None


def _is_true(bit: Value) -> bool:
    return isinstance(bit, Const) and bit.value == 1


class Tracer:
    """Rewrites a lane's statements in terms of the signals that hold their values in each state.

    A record becomes its slot. A `Let` becomes a wire in its own state and a register after it,
    unless it is always true.
    Where rows overlap, a value that is needed beyond its lifetime is handed down a chain of copies.
    """

    def __init__(self, script: Script, slots: dict[Step, str]) -> None:
        self.trace = Trace(script.random)
        self._script, self._slots = script, slots
        self._shared = {Value.cast(signal).duid for _, signal in script.commons.variables}
        self._records: dict[int, Signal] = {}
        #: For each `Let`, the update that would hold it, and those that some later state needs.
        self._lets: dict[int, Update] = {}
        self._held: set[int] = set()
        self._wires: dict[Hashable, Signal] = {}
        self._wires_by_state: dict[tuple[int, int], Signal] = {}
        self._calls: dict[Repeat, list[tuple[int, Value]]] = {}
        #: For the present `each`, if its rows overlap.
        self._interval = 0
        self._lifetimes: dict[int, Lifetime] = {}
        self._copies: dict[int, list[Signal]] = {}

    def add(self, steps: Sequence[Step]) -> None:
        for step in steps:
            statement, state = step.statements[self._script.number], step.state
            match statement:
                case Skip():
                    self._skip(step, statement)
                case Repeat():
                    self._loop(step, statement)
                case Sweep():
                    self._sweep(step, statement)
                case Access():
                    self._access(step, statement)
                case _:
                    self._statement(state, statement)

    def _statement(self, state: int, statement: Statement) -> None:
        trace, guard = self.trace, self._at(state, statement.guard)
        match statement:
            case Assign(target=target, value=value):
                self._update(Update(state, guard, target, self._at(state, value)))
            case Let(target=target, value=value):
                now = self._at(state, value)
                now = TRUE if _is_true(now) else self._wire(now, target)
                self._lets[target.duid] = Update(state, guard, target, now)
                if isinstance(statement, Toss):
                    trace.tosses.append(state)
            case Fail(status=status):
                trace.failures.append((state, guard, status))
            case Again(loop=loop):
                self._calls[loop].append((state, guard))
            case Answer(fields=fields, last=last):
                fields = {name: self._at(state, value) for name, value in fields.items()}
                trace.answer = replace(statement, fields=fields, last=self._at(state, last))

    def _access(self, step: Step, access: Access) -> None:
        state = step.state
        self.trace.accesses[step] = replace(
            access,
            guard=self._at(state, access.guard),
            address=self._at(state, access.address),
            columns={name: self._at(state, value) for name, value in access.columns.items()},
        )
        if access.record is not None:
            slot = self._slots[step]
            if slot not in self.trace.slots:
                self.trace.slots[slot] = Signal(len(access.record), name=slot, reset_less=True)
            self._records[access.record.duid] = self.trace.slots[slot]

    def _skip(self, step: Step, skip: Skip) -> None:
        if not self._interval:
            votes = [self._at(step.state, skip.guard)]
            self.trace.branches[step.state] = Branch(step.end, votes, unless=True)
        self.add(step.body)

    def _loop(self, step: Step, loop: Repeat) -> None:
        calls = self._calls[loop] = []
        self.add(step.body)
        votes = [vote for state, vote in calls if state == step.end]
        if early := [(state, vote) for state, vote in calls if state != step.end]:
            votes.append(loop.called)
            for state, vote in early:
                self._update(Update(state, vote, loop.called, TRUE))
            self._update(Update(step.end, TRUE, loop.called, Const(0)))
        self.trace.branches[step.end] = Branch(step.state, votes)

    def _sweep(self, step: Step, sweep: Sweep) -> None:
        if step.interval:
            self._interval = step.interval
            self._lifetimes = Overlap(step, step.interval).lifetimes()
        self.add(step.body)
        if sweep.rows > 1:
            state = step.state + step.interval - 1 if step.interval else step.end
            more, following = self._at(state, sweep.more), self._at(state, sweep.following)
            self.trace.branches[state] = Branch(step.state, [more], forks=bool(step.interval))
            self._update(Update(state, TRUE, sweep.base, packed(len(sweep.base), following)))
        self._interval, self._lifetimes, self._copies = 0, {}, {}

    def _update(self, update: Update) -> None:
        shared = update.target.duid in self._shared
        (self.trace.shared_updates if shared else self.trace.updates).append(update)

    def _at(self, state: int, value: Value) -> Value:
        return substituted(value, lambda signal: self._holder(state, signal))

    def _holder(self, state: int, signal: Signal) -> Value:
        """The signal that holds, in `state`, what the program means by `signal`."""
        key = signal.duid
        if key in self._script.wires:
            if (key, state) not in self._wires_by_state:
                value = self._at(state, self._script.wires[key])
                self._wires_by_state[key, state] = self._wire(value, signal)
            return self._wires_by_state[key, state]
        if let := self._lets.get(key):
            if let.state == state or isinstance(let.value, Const):
                return let.value
            if key not in self._held:
                self._held.add(key)
                self._update(let)
        holder = self._records.get(key, signal)
        return self._copy(state, key, holder) if key in self._lifetimes else holder

    def _wire(self, value: Value, like: Signal) -> Signal:
        key = repr(like.shape()), identity(value)
        if key not in self._wires:
            self._wires[key] = Signal(like.shape(), name=f"wire{len(self._wires)}")
            self.trace.wires.append((self._wires[key], value))
        return self._wires[key]

    def _copy(self, state: int, key: int, holder: Signal) -> Signal:
        """Each copy takes the value in the last state of the one before, for one more interval."""

        def register() -> Signal:
            return Signal(holder.shape(), name=f"{holder.name}_copy", reset_less=True)

        lifetime, chain = self._lifetimes[key], self._copies.setdefault(key, [])
        if not chain:
            chain.append(holder if lifetime.snapshot is None else register())
            if lifetime.snapshot is not None:
                self.trace.snapshots.append(Update(lifetime.snapshot, TRUE, chain[0], holder))
        needed = max(0, -((lifetime.last - state) // self._interval))
        while len(chain) <= needed:
            handover = lifetime.last + (len(chain) - 1) * self._interval
            chain.append(register())
            self._update(Update(handover, TRUE, chain[-1], chain[-2]))
        return chain[needed]
