"""The generic funnel: rows in, filter units, and the last unit's output as the answer."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

from amaranth import Const, Module, Mux, Signal, Value

from ..core import FixedLengthCore
from ..internals import maybe_unused
from ..packets import PacketFormat, row_format, weight_row_format
from ..params import Parameter, bits_for_index, size_up_to
from ..parts import named
from ..parts.rows import count_rows
from ..parts.words import Words
from .edge_set import EdgeSet
from .filter import Filter
from .unit import FoldedUnit, SetStream, Unit, pipeline_cycles

SIZE = size_up_to(256)
_FOLDED_DOC = """

    Here one unit runs all the stages (HMS 3.6), and a set for each stage waits on a stack. The time
    grows by a factor of log n as the logic shrinks by one.
    """


class Funnel(FixedLengthCore):
    """A funnelled pipeline (Hochschild, Mayr and Siegel 3.3) of ceil(log2 n) filter units.

    Row i becomes the set of its edges to later vertices. Unit k filters the union of two sets from
    unit k - 1, once in 2^(k+1) rows, and the last unit's output stands for the whole graph.

    A subclass names its `filter`, and says in `answer` what to send of the last unit's output.
    """

    parameters: ClassVar[tuple[Parameter, ...]] = (SIZE,)
    fixed_schedule = True
    filter: ClassVar[type[Filter]]
    #: Run every stage on one unit.
    folded: ClassVar[bool] = False
    #: Answer with a single beat, not one a vertex.
    one_beat: ClassVar[bool] = False
    #: The same core with all the stages on one unit (HMS 3.6). Every subclass gets its own.
    Folded: ClassVar[type["Funnel"]]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if not cls.folded:
            names = {"__module__": cls.__module__, "__qualname__": f"{cls.__qualname__}.Folded"}
            doc = (cls.__doc__ or "").rstrip() + _FOLDED_DOC
            cls.Folded = type("Folded", (cls,), {"folded": True, "__doc__": doc, **names})

    def __init__(self, output_format: PacketFormat, *, slots: int = 1, width: int = 0) -> None:
        """An edge set has `slots` edges a vertex, and `width` bits of weight an edge."""
        self._slots, self._width = slots, width
        rows = weight_row_format(self.size, width) if width else row_format(self.size)
        super().__init__(rows, output_format)

    def make_filter(self, held: EdgeSet, span: int) -> Filter:
        return self.filter(held, span)

    def row_witness(self, m: Module, edges: EdgeSet, taken: Value) -> Value:
        """The `flag` of one row's set, for what must be seen before any edge is dropped."""
        return Const(0)

    def answer(self, m: Module, last: Any, start: Value) -> Mapping[str, Words | Value]:
        """Each field of the answer: `Words` give beat v the word of v, a value is for all beats.

        `last` is the last unit's filter. Its output is steady from the cycle in which `start` is
        high, and the fields are read from `finish_cycles` later.
        """
        raise NotImplementedError

    def finish_cycles(self) -> int:
        return 0

    def _units(self, rows: SetStream) -> list[Any]:
        if self.folded:
            return [FoldedUnit(rows, self.make_filter)]
        units: list[Unit] = []
        for k in range(bits_for_index(self.size)):
            units.append(Unit(units[-1].o if units else rows, self.make_filter, k))
        return units

    @cached_property
    def _filter_cycles(self) -> int:
        units = self._units(
            SetStream(EdgeSet.registers(self.size, self._slots, self._width, "row"))
        )
        for unit in units:  # built only to be asked their times
            maybe_unused(unit)
            maybe_unused(unit.filter)
        return units[0].cycles() if self.folded else pipeline_cycles(units, self.size)

    def build_cycles(self) -> int:
        return self._filter_cycles + self.finish_cycles() + (1 if self.one_beat else self.size)

    def build(self, m: Module, i: Any, o: Any) -> None:
        #: Once elaborated, the units in order; tests read their outputs.
        self.units = self._units(self._read(m, i))
        for k, unit in enumerate(self.units):
            m.submodules[f"unit{k}"] = unit
            doing = Mux(unit.busy & ~unit.done, unit.filter.doing + 1, 0)
            self.watch(f"unit {k}", doing, ("idle", *unit.filter.steps, "wait"))
        self._write(m, self.units[-1], o)

    def _read(self, m: Module, i: Any) -> SetStream:
        size = self.size
        taken = named(m, i.valid & i.ready, "taken")
        row = count_rows(m, size, taken)
        weights = [i.p.data.weights[v] for v in range(size)] if self._width else []
        edges = EdgeSet(
            present=named(m, i.p.data.row & row.later, "edges"),
            other=Words.told(row.number, size),
            weight=Words.of(weights, self._width),
            leaders=row.diagonal,
            flag=Signal(name="row_flag"),
        )
        m.d.comb += edges.flag.eq(self.row_witness(m, edges, taken))
        return SetStream(edges.padded(self._slots), i.valid, i.ready, i.p.last)

    def _write(self, m: Module, unit: Any, o: Any) -> None:
        wait = self.finish_cycles()
        waited = Signal(bits_for_index(wait + 1))
        vertex = Signal(1 if self.one_beat else self.size, init=1)  # one-hot
        start = named(m, unit.o.valid & (waited == 0) & vertex[0], "finish")
        for name, value in self.answer(m, unit.filter, start).items():
            field = Value.cast(o.p.data[name])
            m.d.comb += field.eq(value.heard(vertex) if isinstance(value, Words) else value)
        m.d.comb += [
            o.valid.eq(unit.o.valid & (waited == wait)),
            o.p.last.eq(vertex[-1]),
            unit.o.ready.eq(o.valid & o.ready & o.p.last),
        ]
        with m.If(unit.o.valid & ~o.valid):
            m.d.sync += waited.eq(waited + 1)
        with m.If(o.valid & o.ready):
            m.d.sync += vertex.eq(vertex.rotate_left(1))
        with m.If(unit.o.ready):
            m.d.sync += waited.eq(0)
        self.watch("answer", Mux(o.valid, 2, unit.o.valid), ("idle", "finish", "write"))
