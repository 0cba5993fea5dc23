"""Sparse representations and planarity on the funnel (Hochschild, Mayr and Siegel 4.3)."""

from collections.abc import Mapping
from typing import Any, ClassVar

from amaranth import Cat, Module, Mux, Signal, Value

from ..checks import relies_on
from ..packets import SPARSITY, list_format
from ..params import Parameter
from ..parts import delay, named
from ..parts.words import Words, everyone, when
from .announcer import Announcer
from .edge_set import EdgeSet
from .filter import Filter
from .pipeline import SIZE, Funnel


class PeelingFilter(Filter):
    """Stores every edge at an endpoint, at most 2c a vertex, or finds the graph not c-sparse.

    Gangmembers of degree at most 2c fall asleep together. The other vertices follow one at a time,
    each once it has at most 2c neighbours awake. An edge goes to the end that slept first, which
    stores it when it hears the other end speak. A c-sparse graph has fewer gangmembers of high
    degree than leaders, and always a vertex that can sleep: either failure is a witness.
    """

    steps = ("count degrees", "peel")
    empty_leaders = 0

    def cycles(self, leaders: int) -> int:
        speakers = min(2 * leaders - 1, self.size)
        counting = speakers + 1 + 2 * Announcer.LATENCY
        return counting + (1 + Announcer.LATENCY) * speakers + 1

    def build(self, m: Module) -> None:
        size, leaders, kept = self.size, self.held.leaders, self.kept
        m.submodules.announcer = bus = Announcer(self.held)
        awake = Signal(size, reset_less=True)
        allowance = Signal(size, reset_less=True)  # loses a leader for each gangmember that speaks
        peeling = Signal()

        low = named(m, self._low(m, bus.adjacent, peeling), "low")

        # A vertex stores only edges to leaders, unless there are more of those than slots.
        used, lists = min(kept.slots, self.span), kept.other + Words([kept.present])
        entry = Words.told(Cat(bus.name, 1), size)
        pushed = Words.side_by_side([entry, lists.lanes(0, (used - 1) * size)])
        stores = named(m, when(peeling, bus.adjacent & ~awake), "stores")
        m.d.sync += lists.eq(
            lists.lanes(0, used * size).replaced(m, stores.replicate(used), pushed)
        )

        with m.FSM() as fsm:
            with m.State("idle"), m.If(self.start):
                m.d.comb += bus.each.eq(leaders)
                m.d.sync += [kept.present.eq(0), allowance.eq(leaders & leaders << 1)]
                m.next = "leaders"
            with m.State("leaders"), m.If(bus.quiet):
                m.d.comb += bus.each.eq(~leaders & ~low)
                m.d.sync += awake.eq(leaders | ~low)
                m.next = "gangmembers"
            with m.State("gangmembers"):
                with m.If(bus.speaker.any()):
                    m.d.sync += allowance.eq(allowance & allowance << 1)
                    with m.If(~allowance.any()):
                        m.d.comb += [bus.stop.eq(1), self.witness.eq(1)]
                        m.d.sync += awake.eq(0)
                with m.If(bus.quiet):
                    m.d.sync += peeling.eq(1)
                    m.next = "peel"
            with m.State("peel"):
                m.d.sync += awake.eq(awake & ~bus.speaker)
                with m.If(bus.quiet):
                    m.d.comb += bus.first.eq(awake & low)
                    with m.If(~(awake & low).any()):
                        m.d.comb += self.witness.eq(awake.any())
                        m.d.sync += peeling.eq(0)
                        m.next = "idle"
        m.d.comb += self.working.eq(~fsm.ongoing("idle"))
        m.d.comb += self.doing.eq(Mux(fsm.ongoing("idle") & ~self.start, 2, peeling))
        self._check_edges(m)

    def _low(self, m: Module, adjacent: Value, peeling: Value) -> Value:
        """The mask of the vertices with at most 2c neighbours awake. Among few leaders, all are."""
        if self.span <= self.kept.slots:
            return everyone(self.size)
        degree = Words.registers(self.size, min(2 * self.span, self.size).bit_length(), "degree")
        counted = degree.stepped(m, adjacent, down=peeling)
        m.d.sync += degree.eq(Words(when(~self.start, plane) for plane in counted.planes))
        return degree.at_most(self.kept.slots)

    def _check_edges(self, m: Module) -> None:
        def checksum(edges: EdgeSet) -> Value:
            """The parity of the edges, and the XOR of all their ends, wherever each is stored."""
            ends = zip(self.names.tiled(edges.slots).planes, edges.other.planes, strict=True)
            return Cat(edges.present.xor(), *((edges.present & (a ^ b)).xor() for a, b in ends))

        has_ended = delay(m, self.working, 1, "worked", reset=True) & ~self.working
        is_whole = self.kept.flag | (checksum(self.kept) == checksum(self.held))
        relies_on(m, ~has_ended | is_whole, "a filter lost an edge, and saw no witness")


class OrientFunnel(Funnel):
    """A 2c-representation, on a funnelled pipeline (Hochschild, Mayr and Siegel 4.3).

    Each edge is stored at one of its endpoints, at most 2c at a vertex, where c is `sparsity`.
    That always succeeds if no subgraph has more than c edges a vertex, and may otherwise; so the
    answer 0 proves that the graph is not c-sparse.
    """

    parameters: ClassVar[tuple[Parameter, ...]] = (SIZE, SPARSITY)
    filter = PeelingFilter

    def __init__(self, *, size: int, sparsity: int = 3) -> None:
        self.check(size=size, sparsity=sparsity)
        super().__init__(list_format(size, 2 * sparsity), slots=2 * sparsity)

    def answer(self, m: Module, last: Any, start: Value) -> Mapping[str, Words | Value]:
        slots = [last.kept.slot(s) for s in range(last.kept.slots)]
        return {
            "answer": ~last.kept.flag,
            "present": Words(slot.present for slot in slots),
            "neighbours": sum((slot.other.only(slot.present) for slot in slots), Words([])),
        }


class PlanarFunnel(OrientFunnel):
    """The hardware half of the planarity test of Hochschild, Mayr and Siegel 4.3.

    A planar graph is 3-sparse, so this is `orient` with c = 3. The answer 0 refutes planarity.
    The answer 1 does not prove it: the matrix has then been cut to at most 6n edges, and a
    sequential test of those, on the host, decides.
    """

    parameters = (SIZE,)

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        Funnel.__init__(self, list_format(size, 6), slots=6)
