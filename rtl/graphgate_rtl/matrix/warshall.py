"""Transitive closure, strong components and shortest paths on Warshall's line."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..packets import (
    Field,
    PacketFormat,
    label_format,
    row_format,
    weight_row_format,
    wide_row_format,
)
from ..params import Parameter, bits_for_index, size_up_to
from ..parts import delay, named, reduce_tree
from ..parts.encoders import lowest_one
from ..parts.pipeline import Flag, Pipeline, Stages
from .line import Line, Place, Slot

WIDEST_DISTANCE = 64


def _reach_stage(
    m: Module, given: Value, emptying: Value, empty: Value, early: Value | None = None
) -> tuple[Value, Value]:
    """A row that reaches the pivot's vertex reaches all that the pivot does: a LUT an element.

    A row that is to become the pivot gets its own bit. So every vertex reaches itself, and the same
    logic lets the old pivot out. Returns the new row, and the pivot. If a register has the pivot a
    cycle `early`, the pivot just follows it, which spares `empty` a load for each element.
    """
    row = named(m, Cat(given[0] | emptying, given[1:]), "row", registered=True)
    pivot = Signal(len(row), reset_less=True)
    if early is None:
        with m.If(empty):
            m.d.sync += pivot.eq(row)
    else:
        m.d.sync += pivot.eq(early)
    through = named(m, Mux(empty, 0, row) | Mux(row[0], pivot, 0), "through")
    return Cat(through[1:], row[0]), pivot


def _through(m: Module, row: Value, pivot: Value) -> Value:
    """The same for a row of another lane than the pivot's."""
    through = named(m, row | Mux(row[0], pivot, 0), "through")
    return Cat(through[1:], row[0])


class _Reachability(Line):
    parameters = (size_up_to(1024), Parameter("lanes", "the rows in a beat", 1, 32))
    later_parameters = ("lanes",)
    STAGE_DELAY = 1

    def _wide(self, field: Field) -> PacketFormat:
        """The answer's format with more than one lane. `field` is that of one vertex."""
        beats = f"{self.length} beats; element k of beat b is about vertex {self.lanes}b + k"
        return PacketFormat(
            f"{beats}, and is 0 past the last",
            (replace(field, count=self.lanes),),
            most=self.length,
        )

    def _input(self) -> PacketFormat:
        return row_format(self.size) if self.lanes == 1 else wide_row_format(self.size, self.lanes)

    def enter(self, m: Module, beat: Any) -> list[Value]:
        return [beat.row] if self.lanes == 1 else list(beat.rows)

    def stage(
        self, m: Module, place: Place, rows: Sequence[Value], emptying: Value, empty: Value
    ) -> list[Value]:
        own = place.lane
        # The first beat of the lanes after `own` is still at the head, beside the pivot. They need
        # it a cycle sooner than the others, whose first beat has gone to the end.
        early = Signal(self.size, reset_less=True)
        with m.If(emptying):
            m.d.sync += early.eq(rows[own])
        is_needed = own + 1 < self.lanes
        through, pivot = _reach_stage(m, rows[own], emptying, empty, early if is_needed else None)
        after = []
        for lane, given in enumerate(rows):
            if lane == own:
                after.append(through)
                continue
            new = _through(m, delay(m, given, 1, "row"), pivot if lane < own else early)
            # A lane past the last vertex has no stage. A row of zeros takes the spare row's place.
            after.append(Mux(empty, 0, new) if place.is_final and lane > own else new)
        return after


class Closure(_Reachability):
    """The transitive closure of a directed graph, at `lanes` rows per clock: Warshall's algorithm.

    A line of `size` stages works on `size` beats at once. Stage k adds row k to every row that
    reaches vertex k.
    """

    def __init__(self, *, size: int, lanes: int = 1) -> None:
        self.check(size=size, lanes=lanes)
        reaches = Field("reaches", size, "bit j is 1 where a path leads from i to j, and for j = i")
        answer = PacketFormat(f"{size} beats; beat i is about vertex i", (reaches,), most=size)
        super().__init__(self._input(), answer if lanes == 1 else self._wide(reaches))

    def leave(self, m: Module, rows: Sequence[Value], slot: Slot) -> list[Value]:
        return [delay(m, Cat(rows), self.leave_delay, "reaches")]


class Strong(_Reachability):
    """Strong components at `lanes` rows per clock, from the closure by Warshall's algorithm.

    If i reaches j, then i reaches all that j does. So the two are in one component exactly if they
    reach equally many vertices. The label of i is the first j in its row of the closure that has
    the same count.
    """

    _GROUP = 4  # the bits that are counted in the first cycle

    def __init__(self, *, size: int, lanes: int = 1) -> None:
        self.check(size=size, lanes=lanes)
        answer = label_format(size)
        wide = self._wide(replace(answer.fields[0], name="labels"))
        super().__init__(self._input(), answer if lanes == 1 else wide)

    @property
    def _labelling(self) -> Stages:
        count = 1 + (-(-self.size // self._GROUP) - 1).bit_length()
        encode = -(-bits_for_index(self.size) // 2)
        return Stages(hold=1, count=count, store=1, compare=1, encode=encode)

    @property
    def leave_delay(self) -> int:
        return self._labelling.latency

    def leave(self, m: Module, rows: Sequence[Value], slot: Slot) -> list[Value]:
        p = Pipeline(m, "labels", self._labelling, valid=slot.valid)
        store, compare, encode = p.store, p.compare, p.encode
        p.hold.rows, p.hold.last = list(rows), Flag(slot.last)
        counted = [self._count(m, reaches) for reaches in p.count.rows]

        # A vertex's register follows the counts until its own has come. It is not compared sooner
        # than that, as every row finds its own vertex at the latest.
        waiting = Signal(self.length, init=(1 << self.length) - 1)
        with m.If(store.valid):
            m.d.sync += waiting.eq(Mux(store.last, waiting.init, waiting << 1))
        counts = []
        for vertex in range(self.size):
            beat, lane = divmod(vertex, self.lanes)
            counts.append(stored := Signal.like(counted[lane], name="count", reset_less=True))
            with m.If(waiting[beat]):
                m.d.sync += stored.eq(counted[lane])
        store.own = [~count for count in counted]  # inverted, to stay apart from those registers
        compare.together = [
            reaches & Cat(stored == ~own for stored in counts)
            for reaches, own in zip(compare.rows, compare.own, strict=True)
        ]
        labels = []
        for lane, together in enumerate(encode.together):
            found, label = lowest_one(m, together, encode.cycles)
            may_be_spare = (self.length - 1) * self.lanes + lane >= self.size
            labels.append(Mux(found, label, 0) if may_be_spare else label)
        return [Cat(labels)]

    def _count(self, m: Module, row: Value) -> Value:
        groups = [_ones(m, row[k : k + self._GROUP]) for k in range(0, self.size, self._GROUP)]
        # Counts run from 1 to `size`, so they differ in their low bits.
        total = reduce_tree(m, groups, lambda a, b: a + b, name="count", every=1)
        return total[: bits_for_index(self.size)]


def _ones(m: Module, bits: Value) -> Value:
    """The number of ones in a few bits, a cycle later; as a table, which needs no adders."""
    places = range(len(bits).bit_length())
    patterns = range(1 << len(bits))
    tables = (sum((p.bit_count() >> place & 1) << p for p in patterns) for place in places)
    return delay(m, Cat(Const(t, len(patterns)).bit_select(bits, 1) for t in tables), 1, "ones")


class ShortestPaths(Line):
    """All shortest paths in a directed graph, at a row per clock: Floyd and Warshall's algorithm.

    A line of `size` stages works on `size` rows at once. Stage k shortens every path that can go
    through vertex k. Distances have as many bits as weights. One that needs more is marked `far`,
    and the others are still exact.
    """

    parameters = (
        size_up_to(128),
        Parameter("width", "the bits of a weight or distance", 1, WIDEST_DISTANCE),
    )
    STAGE_DELAY = 2  # add, then compare

    def __init__(self, *, size: int, width: int = 8) -> None:
        self.check(size=size, width=width)
        answer = PacketFormat(
            f"{size} beats; beat i is about vertex i",
            (
                Field("known", size, "bit j is 1 where element j is the distance from i to j"),
                Field("far", size, "bit j is 1 where i reaches j, but the distance does not fit"),
                Field("distances", width, "element j is all ones where it is not known", size),
            ),
            most=size,
        )
        super().__init__(weight_row_format(size, width), answer)

    def enter(self, m: Module, beat: Any) -> list[Value]:
        """What a row reaches, and its distances.

        A distance has one bit more than a weight: set, it means none is known that fits.
        """
        return [beat.row, Cat(Cat(beat.weights[j], ~beat.row[j]) for j in range(self.size))]

    def _each(self, distances: Value) -> list[Value]:
        return [distances.word_select(j, self.params["width"] + 1) for j in range(self.size)]

    def stage(
        self, m: Module, place: Place, rows: Sequence[Value], emptying: Value, empty: Value
    ) -> list[Value]:
        reaches = delay(m, _reach_stage(m, rows[0], emptying, empty)[0], 1, "reaches")
        own, *others = self._each(named(m, rows[1], "distances"))
        # The pivot leaves as a row that is at distance 0 from k, and knows no other way.
        to_k = delay(m, Mux(emptying, 0, own), 1, "to_k")
        relaxed = [_relax(m, given, to_k, empty) for given in others]
        return [reaches, Cat(*relaxed, delay(m, to_k, 1, "kept"))]

    def leave(self, m: Module, rows: Sequence[Value], slot: Slot) -> list[Value]:
        reaches, distances = rows[0], self._each(named(m, rows[1], "distances"))
        unknown = named(m, Cat(distance[-1] for distance in distances), "unknown")
        all_ones = (1 << self.params["width"]) - 1
        saturated = Cat(Mux(d[-1], all_ones, d[:-1]) for d in distances)
        fields = (~unknown, unknown & reaches, saturated)
        return [delay(m, field, self.leave_delay, "field") for field in fields]


def _relax(m: Module, given: Value, to_k: Value, empty: Value) -> Value:
    """The lesser of a distance and the way through the pivot, two cycles after `given`."""
    direct = delay(m, given, 1, "direct")
    from_k = Signal.like(direct, name="from_k", reset_less=True)
    with m.If(empty):
        m.d.sync += from_k.eq(direct)
    total = named(m, to_k[:-1] + from_k[:-1], "total")
    through = delay(m, Cat(total[:-1], total[-1] | to_k[-1] | from_k[-1]), 1, "through")
    rival = delay(m, Cat(direct[:-1], direct[-1] | empty), 1, "rival")
    return named(m, Mux((through - rival)[-1], through, rival), "least")
