"""The part of the language that reads and writes tables."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from amaranth import Shape, Value
from amaranth.lib import data

from ..parts.compare import below
from ..parts.records import packed
from .statements import Access, Kind, Store
from .values import ones

if TYPE_CHECKING:
    from .lane import Lane


@dataclass(frozen=True)
class Table:
    """A lane's view of an array of records that all the lanes share."""

    lane: "Lane"
    store: Store

    @property
    def length(self) -> int:
        return self.store.length

    def read(self, index: Any, *, peers: bool = False) -> Any:
        """The record at `index`, good until this lane makes the same read again.

        Its further member `peers` has a bit for each other lane that read it too. That is built
        wherever it is used, so the argument `peers` only tells the reader.
        """
        return self._read(Kind.READ, index)

    def write(self, index: Any, **columns: Any) -> None:
        """Set some columns of a record. Of a row's lanes that write to one, the lowest wins."""
        self._access(Kind.WRITE, index, columns=self._packed(columns))

    def write_least(self, index: Any, **column: Any) -> None:
        """Set one column. Of a row's lanes that write to one record, the least value wins.

        It replaces what the record held, even a smaller value from an earlier row: see `lower`.
        """
        if len(column) != 1:
            raise ValueError(f"write_least takes one column, not {len(column)}")
        self._access(Kind.LEAST, index, columns=self._packed(column))

    def lower(self, index: Any, **column: Any) -> None:
        """Leave in one column the least of what it holds and of what any lane offers."""
        if len(column) != 1:
            raise ValueError(f"lower takes one column, not {len(column)}")
        [(name, offer)] = self._packed(column).items()
        signed = Shape.cast(self.store.layout.members[name]).signed
        offer = offer.as_signed() if signed else offer.as_unsigned()
        held = Value.cast(self.read(index)[name])
        # In a table of one row a lane's index is a constant, and linters object to a fixed `<`.
        is_less = below(offer, held) if self.length <= self.lane.lanes else offer < held
        with self.lane.when(is_less):
            self.write_least(index, **{name: offer})

    @contextmanager
    def in_turn(self, index: Any) -> Iterator[None]:
        """Lanes with the same `index` run the block one after another, the lowest first."""
        p = self.lane
        if p.lanes == 1:
            yield
            return
        rivals = self._read(Kind.MATCH, index).peers
        ahead = p.keep(ones(rivals & ((1 << p.number) - 1)), range(p.lanes))
        waiting = p.keep(1)
        with p.loop(most=p.lanes) as turns, p.when(waiting):
            turn = p.wire(ahead == 0)
            with p.when(turn):
                yield
            turns.again(~turn)
            p.set(waiting, ~turn)
            p.set(ahead, ahead - 1)

    def read_in_turn(self, index: Any) -> Any:
        """As `read`, but lanes that want the same record get it one after another."""
        with self.in_turn(index):
            return self.read(index)

    def _packed(self, columns: dict[str, Any]) -> dict[str, Value]:
        members = self.store.layout.members
        if unknown := columns.keys() - members.keys():
            raise KeyError(
                f"the table {self.store.name} has no column {min(unknown)!r}, "
                f"only {', '.join(members)}"
            )
        return {name: packed(members[name], value) for name, value in columns.items()}

    def _read(self, kind: Kind, index: Any) -> Any:
        layout = self.store.record(self.lane.lanes)
        record = self.lane.script.signal(f"{self.store.name}_record", layout.size)
        self._access(kind, index, record=record)
        return data.View(layout, record)

    def _access(self, kind: Kind, index: Any, **details: Any) -> None:
        p, store, script = self.lane, self.store, self.lane.script
        own = script.index is not None and index is script.index
        own = own and len(index) <= store.address_width
        # A row of indices has a bank for each lane only if it starts at a multiple of the banks.
        calm = script.alone or p.lanes == 1 or (own and p.lanes.bit_count() == 1)
        address = packed(store.address_width, index)
        details |= {"own": own, "calm": calm}
        script.add(Access(guard=script.guard, kind=kind, store=store, address=address, **details))
