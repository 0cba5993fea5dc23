"""Transitive closure, strong components and shortest paths on Warshall's line."""

from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..packets import Field, PacketFormat, label_format, row_format, weight_row_format
from ..params import Parameter, bits_for_index, size_up_to
from ..parts import delay, named, reduce_tree
from ..parts.encoders import lowest_one
from .line import Line, Slot

WIDEST_DISTANCE = 64


def _reach_stage(m: Module, k: int, given: Value, emptying: Value, empty: Value) -> Value:
    """A row that reaches k reaches all that the pivot does: one LUT for each element.

    A row that is to become the pivot gets bit k. So every vertex reaches itself, and the same logic
    lets the old pivot out.
    """
    row = named(m, Cat(given[:k], given[k] | emptying, given[k + 1 :]), "row", registered=True)
    pivot = Signal(len(row), reset_less=True)
    with m.If(empty):
        m.d.sync += pivot.eq(row)
    through = named(m, Mux(empty, 0, row) | Mux(row[k], pivot, 0), "through")
    return Cat(through[:k], row[k], through[k + 1 :])


class _Reachability(Line):
    parameters = (size_up_to(1024),)
    STAGE_DELAY = 1

    def enter(self, m: Module, beat: Any) -> Value:
        return beat.row

    def stage(self, m: Module, k: int, row: Value, emptying: Value, empty: Value) -> Value:
        return _reach_stage(m, k, row, emptying, empty)


class Closure(_Reachability):
    """The transitive closure of a directed graph, at a row per clock: Warshall's algorithm.

    A line of `size` stages works on `size` rows at once. Stage k adds row k to every row that
    reaches vertex k.
    """

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        reaches = Field("reaches", size, "bit j is 1 where a path leads from i to j, and for j = i")
        answer = PacketFormat(f"{size} beats; beat i is about vertex i", (reaches,))
        super().__init__(row_format(size), answer)

    def leave(self, m: Module, row: Value, slot: Slot) -> list[Value]:
        return [delay(m, row, self.leave_delay, "reaches")]


class Strong(_Reachability):
    """Strong components at a row per clock, from the transitive closure by Warshall's algorithm.

    If i reaches j, then i reaches all that j does. So the two are in one component exactly if they
    reach equally many vertices. The label of i is the first j in its row of the closure that has
    the same count.
    """

    _GROUP = 4  # the bits that are counted in the first cycle

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(row_format(size), label_format(size))

    @property
    def _count_delay(self) -> int:
        return 1 + (-(-self.size // self._GROUP) - 1).bit_length()

    @property
    def _encode_delay(self) -> int:
        return -(-bits_for_index(self.size) // 2)

    @property
    def leave_delay(self) -> int:
        hold, store, compare = 1, 1, 1
        return hold + self._count_delay + store + compare + self._encode_delay

    def leave(self, m: Module, row: Value, slot: Slot) -> list[Value]:
        size = self.size
        row = delay(m, row, 1, "reaches")
        groups = [_ones(m, row[k : k + self._GROUP]) for k in range(0, size, self._GROUP)]
        # Counts run from 1 to `size`, so they differ in their low bits.
        total = reduce_tree(m, groups, lambda a, b: a + b, name="count", every=1)
        count = total[: bits_for_index(size)]

        # A vertex's register follows the counts until its own has come. It is not compared sooner
        # than that, as every row finds its own vertex at the latest.
        slot = slot.delayed(m, 1 + self._count_delay)
        waiting = Signal(size, init=(1 << size) - 1)
        with m.If(slot.valid):
            m.d.sync += waiting.eq(Mux(slot.last, waiting.init, waiting << 1))
        counts = [Signal.like(count, name=f"count{v}", reset_less=True) for v in range(size)]
        for vertex, stored in enumerate(counts):
            with m.If(waiting[vertex]):
                m.d.sync += stored.eq(count)
        own = delay(m, ~count, 1, "own")  # inverted, to stay apart from the last vertex's register
        alike = Cat(stored == ~own for stored in counts)
        together = delay(m, delay(m, row, self._count_delay + 1, "reaches") & alike, 1, "together")
        return [lowest_one(m, together, self._encode_delay)[1]]


def _ones(m: Module, bits: Value) -> Value:
    """The number of ones in a few bits, a cycle later; as a table, which needs no adders."""
    places = range(len(bits).bit_length())
    patterns = range(1 << len(bits))
    tables = (sum((p.bit_count() >> place & 1) << p for p in patterns) for place in places)
    return delay(m, Cat(Const(t, len(patterns)).bit_select(bits, 1) for t in tables), 1, "ones")


class _Distances(NamedTuple):
    """A row. A distance has one bit more than a weight: set, it means none is known that fits."""

    reaches: Value
    distances: list[Value]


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
        )
        super().__init__(weight_row_format(size, width), answer)

    def enter(self, m: Module, beat: Any) -> _Distances:
        return _Distances(beat.row, [Cat(beat.weights[j], ~beat.row[j]) for j in range(self.size)])

    def stage(self, m: Module, k: int, row: Any, emptying: Value, empty: Value) -> _Distances:
        reaches = delay(m, _reach_stage(m, k, row.reaches, emptying, empty), 1, "reaches")
        m.submodules[f"stage{k}"] = m = Module()
        # The pivot leaves as a row that is at distance 0 from k, and knows no other way.
        to_k = delay(m, Mux(emptying, 0, row.distances[k]), 1, "to_k")
        distances = [
            delay(m, to_k, 1, "kept") if j == k else _relax(m, given, to_k, empty)
            for j, given in enumerate(row.distances)
        ]
        return _Distances(reaches, distances)

    def leave(self, m: Module, row: Any, slot: Slot) -> list[Value]:
        unknown = named(m, Cat(distance[-1] for distance in row.distances), "unknown")
        all_ones = (1 << self.params["width"]) - 1
        saturated = Cat(Mux(d[-1], all_ones, d[:-1]) for d in row.distances)
        fields = (~unknown, unknown & row.reaches, saturated)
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
