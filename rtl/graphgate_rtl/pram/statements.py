"""What a program says to one lane: a tree of statements, with no timing yet.

Signals are known by their `duid` throughout the compiler, since Amaranth's cannot be hashed.
"""

import contextlib
import enum
import inspect
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from amaranth import Signal, Value
from amaranth.lib import data

from ..params import bits_for_index
from ..status import Status
from .values import TRUE, leaves

#: The files between a program's line and the statement that it makes.
_PLUMBING = {
    contextlib.__file__,
    "<string>",
    *(os.path.join(os.path.dirname(__file__), f) for f in ("statements.py", "lane.py", "table.py")),
}


def _program_line() -> str:
    frame = inspect.currentframe()
    while frame and frame.f_code.co_filename in _PLUMBING:
        frame = frame.f_back
    return f"{os.path.basename(frame.f_code.co_filename)}:{frame.f_lineno}" if frame else "?"


@dataclass(frozen=True, eq=False)
class Store:
    """`length` records in block RAM, spread over the banks."""

    name: str
    length: int
    layout: data.StructLayout

    @property
    def address_width(self) -> int:
        return bits_for_index(self.length)

    def record(self, lanes: int) -> data.StructLayout:
        """What a read returns: the columns, and a bit for each other lane that read them too."""
        return data.StructLayout({**self.layout.members, "peers": lanes})


class Kind(enum.Enum):
    READ = "read"
    WRITE = "write"
    LEAST = "write_least"
    #: The lanes compare their addresses, and no memory is touched.
    MATCH = "in_turn"

    @property
    def writes(self) -> bool:
        return self in (Kind.WRITE, Kind.LEAST)


@dataclass(eq=False, kw_only=True)
class Statement:
    #: Whether this lane takes part.
    guard: Value = field(default_factory=lambda: TRUE)
    line: str = field(default_factory=_program_line)

    def operands(self) -> tuple[Value, ...]:
        """What must be ready before the statement, apart from its guard."""
        return ()

    def outline(self) -> str:
        """The part that must be the same in every lane, in words for an error."""
        raise NotImplementedError


@dataclass(eq=False, kw_only=True)
class Assign(Statement):
    """A variable takes a value, which can be used from the next state."""

    target: Signal
    value: Value

    def operands(self) -> tuple[Value, ...]:
        return self.target, self.value  # the target, to come after the last assignment to it

    def outline(self) -> str:
        return "`set` or `keep`"


@dataclass(eq=False, kw_only=True)
class Let(Statement):
    """`target` stands for what `value` is now. It can be used at once, and ever after."""

    target: Signal
    value: Value
    purpose: str

    def operands(self) -> tuple[Value, ...]:
        return (self.value,)

    def outline(self) -> str:
        return f"`{self.purpose}`"


@dataclass(eq=False, kw_only=True)
class Toss(Let):
    """A `Let` of one `bit` of the lane's random word."""

    bit: int


@dataclass(eq=False, kw_only=True)
class Access(Statement):
    kind: Kind
    store: Store
    address: Value
    #: The columns that a write sets.
    columns: dict[str, Value] = field(default_factory=dict)
    #: Stands for the record that a read returns.
    record: Signal | None = None
    #: The address is the index of the enclosing `each`, so no two rows share one.
    own: bool = False
    #: No two lanes can meet at a bank, and all want the same row of their banks.
    calm: bool = False

    def operands(self) -> tuple[Value, ...]:
        return self.address, *self.columns.values()

    def outline(self) -> str:
        return f"`{self.store.name}.{self.kind.value}({', '.join(sorted(self.columns))})`"


@dataclass(eq=False, kw_only=True)
class Fail(Statement):
    status: Status

    def outline(self) -> str:
        return f"`fail` with status {int(self.status)}"


@dataclass(eq=False, kw_only=True)
class Phase(Statement):
    name: str

    def outline(self) -> str:
        return f"`phase({self.name!r})`"


@dataclass(eq=False, kw_only=True)
class Answer(Statement):
    """The fields of the beat that the core sends, and whether it is the last."""

    fields: dict[str, Value]
    last: Value

    def operands(self) -> tuple[Value, ...]:
        return self.last, *self.fields.values()

    def outline(self) -> str:
        return "`send`"


@dataclass(eq=False, kw_only=True)
class Block(Statement):
    body: list[Statement] = field(default_factory=list)


@dataclass(eq=False, kw_only=True)
class Skip(Block):
    """The array jumps over the body if no lane has `guard`."""

    def outline(self) -> str:
        return "`when_any`"


@dataclass(eq=False, kw_only=True)
class Repeat(Block):
    """A `loop`. The shared flag `called` remembers an `Again` until the end of the pass."""

    most: int
    called: Signal
    #: It takes or sends a beat in each cycle, so it must fit one state.
    streams: bool = False

    def outline(self) -> str:
        return f"`loop(most={self.most})`"


@dataclass(eq=False, kw_only=True)
class Again(Statement):
    loop: Repeat

    def outline(self) -> str:
        return f"`again` of the loop at {self.loop.line}"


@dataclass(eq=False, kw_only=True)
class Sweep(Block):
    """An `each`. `base` is the index of lane 0, and goes on to `following` if there are `more`."""

    rows: int
    base: Signal
    following: Value
    more: Value
    stale: bool

    def operands(self) -> tuple[Value, ...]:
        return (self.more,)

    def outline(self) -> str:
        return f"`each` of {self.rows} rows{' with `stale`' * self.stale}"


@dataclass
class Commons:
    """What the lanes of one array share. Lane 0 declares it, and the others must agree."""

    lanes: int
    #: The most that `rounds` can count, where that is known.
    most_rounds: int | None = None
    stores: dict[str, Store] = field(default_factory=dict)
    #: The shared variables, as `(name, signal)` in the order of their declarations.
    variables: list[tuple[str, Any]] = field(default_factory=list)
    #: For each signal that belongs to one lane, that lane's number.
    owners: dict[int, int] = field(default_factory=dict)


class Script:
    """One lane's statements, as they are collected."""

    def __init__(self, commons: Commons, number: int) -> None:
        self.commons, self.number = commons, number
        self.body: list[Statement] = []
        #: The blocks that are open, the outermost first.
        self.blocks: list[Block] = []
        #: Whether the lane takes part in what is said now.
        self.guard: Value = TRUE
        #: The index of the open `each`, and whether only lane 0 is at work.
        self.index: Value | None = None
        self.alone = False
        #: The expression behind each wire.
        self.wires: dict[int, Value] = {}
        #: The signals that cannot be set, and the input registers of shared units.
        self.fixed: set[int] = set()
        self.operands: set[int] = set()
        self.random = self.signal("random", 32)
        self._behind: dict[int, dict[int, int]] = {}

    def signal(self, name: str, shape: Any, *, fixed: bool = True) -> Any:
        """A new signal of this lane."""
        signal = Signal(shape, name=name, reset_less=True)
        self.commons.owners[Value.cast(signal).duid] = self.number
        if fixed:
            self.fixed.add(Value.cast(signal).duid)
        return signal

    def add(self, statement: Statement) -> None:
        (self.blocks[-1].body if self.blocks else self.body).append(statement)

    @contextlib.contextmanager
    def inside(self, block: Block) -> Iterator[None]:
        self.add(block)
        self.blocks.append(block)
        yield
        self.blocks.pop()

    def sources(self, *values: Value) -> dict[int, int]:
        """The signals that `values` depend on, through any wires, with the bits that matter."""
        found: dict[int, int] = {}
        for value in values:
            for signal, bits in leaves(value):
                key = signal.duid
                if key in self.wires and key not in self._behind:
                    self._behind[key] = self.sources(self.wires[key])
                for source, mask in self._behind.get(key, {key: bits}).items():
                    found[source] = found.get(source, 0) | mask
        return found
