"""The language of programs. A program is called once for each lane, and leaves that lane's script.

Statements take effect in the order written. When each one happens is for `schedule` to decide.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Const, Mux, Shape, Signal, Value

from ..internals import Operator, Slice
from ..parts.compare import below
from ..parts.records import packed
from ..status import Status
from .statements import (
    Again,
    Assign,
    Commons,
    Fail,
    Let,
    Phase,
    Repeat,
    Script,
    Skip,
    Store,
    Sweep,
    Toss,
)
from .table import Table
from .values import TRUE, both, identity, ones, shape_of

__all__ = ["TRUE", "Lane", "Loop", "Table", "below", "ones", "packed", "shape_of"]


@dataclass
class Loop:
    """A block that runs once more whenever some lane has called for that during it."""

    lane: "Lane"
    block: Repeat

    def again(self, condition: Any = TRUE) -> None:
        script = self.lane.script
        if self.block not in script.blocks:
            raise ValueError(f"`again` must stand inside its loop, the one at {self.block.line}")
        script.add(Again(guard=both(script.guard, condition), loop=self.block))


class Lane:
    """One processor, as its program sees it. `number` says which of the `lanes` it is."""

    def __init__(self, commons: Commons, number: int) -> None:
        self.number, self.lanes = number, commons.lanes
        self.script = Script(commons, number)
        self._commons = commons
        self._wires: dict[Hashable, Any] = {}
        self._operands: dict[str, Any] = {}
        self._shared_count = self._toss_count = 0
        most = commons.most_rounds
        self.rounds = self.shared("rounds", 32 if most is None else max(1, most.bit_length()))

    # Storage

    def table(self, name: str, length: int, /, **columns: Any) -> Table:
        """`length` records with the given columns. They hold what the last packet left."""
        if "peers" in columns:
            raise ValueError(f"every record has a member `peers`: rename that column of {name}")
        layout = shape_of(columns)
        store = self._commons.stores.setdefault(name, Store(name, length, layout))
        if (store.length, store.layout) != (length, layout):
            raise ValueError(f"two different tables are called {name!r}: rename one")
        return Table(self, store)

    def register(self, name: str, shape: Any = 1) -> Any:
        """A variable of this lane alone. It holds anything until it is set."""
        return self.script.signal(name, shape_of(shape), fixed=False)

    def operand(self, name: str, shape: Any) -> Any:
        """The same `register` at every call. A `wire` of operands is a unit that all uses share."""
        if name not in self._operands:
            self._operands[name] = self.register(name, shape)
        operand = self._operands[name]
        if Shape.cast(operand.shape()) != Shape.cast(shape_of(shape)):
            raise ValueError(f"two operands of different shapes are called {name!r}: rename one")
        self.script.operands.add(Value.cast(operand).duid)
        return operand

    def shared(self, name: str, shape: Any = 1) -> Any:
        """A variable of the whole array, 0 at the start of a packet. Concurrent sets are ORed."""
        return self._shared(name, Signal(shape_of(shape), name=name))

    def _shared(self, name: str, signal: Any) -> Any:
        """Lane 0's `signal` from the same point in the program."""
        variables, place = self._commons.variables, self._shared_count
        self._shared_count += 1
        if self.number == 0:
            variables.append((name, signal))
        elif [(n, s.shape()) for n, s in variables[place : place + 1]] != [(name, signal.shape())]:
            raise ValueError(
                f"lane {self.number} has a shared variable or a loop ({name!r}) where lane 0 has "
                "none like it. Every lane must say the same: in place of Python's "
                "`if p.number == k`, write `with p.when(p.number == k)`"
            )
        return variables[place][1]

    def wire(self, value: Any, shape: Any = None) -> Any:
        """A name for an expression, so that it is built once. It follows its operands."""
        shape = Value.cast(value).shape() if shape is None else shape_of(shape)
        value = packed(shape, value)
        key = repr(shape), identity(value)
        if key not in self._wires:
            self._wires[key] = self.script.signal("wire", shape)
            self.script.wires[Value.cast(self._wires[key]).duid] = value
        return self._wires[key]

    # Statements

    def set(self, variable: Any, value: Any) -> None:
        """Assign to a `register` or a `shared` variable, or to a member or a slice of one."""
        target, value = Value.cast(variable), packed(variable.shape(), value)
        # Widen the target, step by step, to the whole signal that it is a part of.
        while not isinstance(target, Signal) or target.duid in self.script.fixed:
            match target:
                case Slice(value=whole):  # the other bits are set to what they are
                    target, value = whole, Cat(whole[: target.start], value, whole[target.stop :])
                case Operator(operator="s" | "u"):
                    [target] = target.operands
                case _:
                    raise ValueError(
                        "`set` takes a register or a shared variable. Use `table.write` to change "
                        "a record, and `p.keep(x)` for a register that starts as any other value"
                    )
        self.script.add(Assign(guard=self.script.guard, target=target, value=value))

    def keep(self, value: Any, shape: Any = None) -> Any:
        """A new register that is set to `value` here."""
        kept = self.register("kept", Value.cast(value).shape() if shape is None else shape)
        self.set(kept, value)
        return kept

    def toss(self) -> Value:
        """A fresh random bit."""
        script = self.script
        # Tosses that share a state see the same random word, so each takes a bit of its own.
        bit = -1 - self._toss_count % len(script.random)
        self._toss_count += 1
        coin, value = script.signal("coin", 1), script.random[bit]
        script.add(Toss(guard=script.guard, target=coin, value=value, purpose="toss", bit=bit))
        return coin

    def take_number(self, counter: Signal) -> Signal:
        """Give the active lanes the next values of a shared counter, in the order of the lanes."""
        if not any(counter is signal for _, signal in self._commons.variables):
            raise ValueError("`take_number` takes a counter from `p.shared`")
        # Every lane sets its own bit of the ballot, even to 0, so the last ballot is wiped.
        ballot = self.shared("ballot", self.lanes)
        vote = packed(self.lanes, self.script.guard << self.number)
        self.script.add(Assign(target=ballot, value=vote))
        number = self.keep(counter + ones(ballot[: self.number]), len(counter))
        self.set(counter, counter + ones(ballot))
        return number

    def fail(self, status: Status, condition: Any = TRUE) -> None:
        """If `condition` holds, stop the program and answer with `status`."""
        if not Status.OK < status <= max(Status):
            raise ValueError(f"`fail` takes a Status other than OK, not {status}")
        self.script.add(Fail(guard=self._now("fail", condition), status=status))

    def count_round(self) -> None:
        self.set(self.rounds, self.rounds + 1)

    def phase(self, name: str) -> None:
        """Name what follows, for the timeline."""
        self.script.add(Phase(name=name))

    def _now(self, purpose: str, condition: Any) -> Signal:
        """Whether the lane is active and has `condition` at this point, whatever changes later."""
        script = self.script
        held = script.signal("active" if purpose == "when" else purpose, 1)
        script.add(Let(target=held, value=both(script.guard, condition), purpose=purpose))
        return held

    # Blocks

    @contextmanager
    def when(self, condition: Any) -> Iterator[None]:
        """Lanes for which `condition` is false now sit the block out."""
        with self._guarded(self._now("when", condition)):
            yield

    @contextmanager
    def when_any(self, condition: Any) -> Iterator[None]:
        """As `when`, and the array may jump over the block if every lane would sit it out."""
        active = self._now("when_any", condition)
        with self.script.inside(Skip(guard=active)), self._guarded(active):
            yield

    @contextmanager
    def _guarded(self, guard: Value) -> Iterator[None]:
        outer, self.script.guard = self.script.guard, guard
        yield
        self.script.guard = outer

    @contextmanager
    def loop(self, *, most: int) -> Iterator[Loop]:
        """Run a block until no lane calls `again` in it. `most` passes go into the cycle bound."""
        block = Repeat(most=most, called=self.shared("again"))
        with self.script.inside(block):
            yield Loop(self, block)

    @contextmanager
    def each(
        self, count: Any, *, most: int | None = None, falling: bool = False, stale: bool = False
    ) -> Iterator[Value]:
        """Run a block for every index below `count`: a row of `lanes` at a time, in rising order.

        `count` is a number, or a shared value that is at most `most`. With `falling` the rows go
        down from the one that `most` allows. Rows overlap as far as no program could tell. With
        `stale` they overlap further, and a read may miss what the last few rows wrote.
        """
        script, lanes = self.script, self.lanes
        if script.index is not None:
            raise ValueError("one `each` cannot stand inside another")
        most = _most_of(count, most)
        rows = max(1, -(-most // lanes))
        # `base` is lane 0's index. It ends where it began, ready for the next time round a loop.
        last = (rows - 1) * lanes
        base = self._shared("base", Signal(range(max(2, last + 1)), init=last if falling else 0))
        more = base != 0 if falling else base + lanes < count
        following = Mux(more, base - lanes if falling else base + lanes, base.init)

        index = self.wire(self._index_in_row(base), range(max(2, rows * lanes)))
        # Lanes that are always or never at work are said to be: linters object to a fixed `<`.
        always = isinstance(count, int) and last + self.number < count
        never = self.number >= most
        block = Sweep(rows=rows, base=base, following=following, more=more, stale=stale)
        with script.inside(block), self.when(TRUE if always else 0 if never else index < count):
            script.index = index[: max(1, (most - 1).bit_length())]
            yield script.index
            script.index = None

    def _index_in_row(self, base: Value) -> Value:
        """`base` + this lane's number, which needs no adder where `lanes` is a power of two."""
        if self.lanes.bit_count() != 1:
            return base + self.number
        low = self.lanes.bit_length() - 1
        return Cat(Const(self.number, low), base[low:])


def _most_of(count: Any, most: int | None) -> int:
    """The most indices that an `each` can have."""
    if not isinstance(count, int):
        if most is None:
            raise ValueError(
                "the count of this `each` is not a number, so give its limit as `most`"
            )
        return most
    if most is not None and count > most:
        raise ValueError(f"`each` has a count of {count}, so `most` cannot be {most}")
    return count if most is None else most
