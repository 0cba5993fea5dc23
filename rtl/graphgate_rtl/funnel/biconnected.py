"""Biconnected components on the funnel (Hochschild, Mayr and Siegel 3.5)."""

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value

from ..packets import block_format
from ..parts import named
from ..parts.words import Words, when
from .announcer import Announcer
from .blocks import BlockLabels
from .filter import Filter
from .pipeline import Funnel

_RETURN_CYCLES = 2  # the states "step" and "look"
_CALL_CYCLES = _RETURN_CYCLES + Announcer.LATENCY  # the same, with a broadcast between


class DepthFirstFilter(Filter):
    """Keeps a depth-first forest in slot 0, and each vertex's highest back edge in slot 1.

    An unvisited vertex notes the first and the last neighbour to be visited. A gangmember whose
    neighbours have all been visited is a leaf and needs no visit, so there are fewer visits to
    gangmembers than to leaders.
    """

    steps = ("count degrees", "search")
    empty_leaders = 0

    def cycles(self, leaders: int) -> int:
        visits = min(2 * leaders - 1, self.size)
        counting = leaders + _CALL_CYCLES - 1
        return counting + (_CALL_CYCLES + _RETURN_CYCLES) * visits

    def build(self, m: Module) -> None:
        size, leaders = self.size, self.held.leaders
        tree, back = self.kept.slot(0), self.kept.slot(1)
        m.submodules.announcer = bus = Announcer(self.held)
        visited, children = Signal(size, reset_less=True), Signal(size, reset_less=True)
        current = Signal.like(bus.name, name="current")
        searching, inside = Signal(), Signal()

        unvisited = Words.registers(size, self.span.bit_length(), "unvisited_neighbours")
        counted = unvisited.stepped(m, bus.adjacent, down=searching)
        m.d.sync += unvisited.eq(Words(when(~self.start, plane) for plane in counted.planes))

        notes = named(m, when(searching, bus.adjacent & ~visited), "notes")
        self.kept.other.write(m, Cat(notes, notes & ~tree.present), bus.name)
        noted = Cat(tree.present | notes, back.present | notes & tree.present)
        m.d.sync += [
            self.kept.present.eq(when(~self.start, noted)),
            visited.eq(when(~self.start, visited | when(searching, bus.speaker))),
        ]
        with m.If(searching & bus.heard):
            m.d.sync += [current.eq(bus.name), inside.eq(1)]

        at = named(m, self.names.equals(current), "at", registered=True)
        below = tree.present & tree.other.equals(current) & (leaders | unvisited.nonzero())
        m.d.sync += children.eq(~visited & Mux(inside, below, leaders))
        with m.FSM() as fsm:
            with m.State("idle"), m.If(self.start):
                m.d.comb += bus.each.eq(leaders)
                m.next = "look"
            with m.State("look"), m.If(bus.quiet):
                m.d.sync += searching.eq(1)
                m.next = "step"
            with m.State("step"):
                m.d.comb += bus.first.eq(children)
                m.next = "look"
                with m.If(~children.any()):
                    with m.If(inside):
                        m.d.sync += [
                            current.eq(tree.other.heard(at)),
                            inside.eq((tree.present & at).any()),
                        ]
                    with m.Else():
                        m.d.sync += searching.eq(0)
                        m.next = "idle"
        finishing = fsm.ongoing("step") & ~children.any() & ~inside
        m.d.comb += self.working.eq(~fsm.ongoing("idle") & ~finishing)
        m.d.comb += self.doing.eq(Mux(fsm.ongoing("idle") & ~self.start, 2, searching))


class BiconnectedFunnel(Funnel):
    """Biconnected components, on a funnelled pipeline (Hochschild, Mayr and Siegel 3.5).

    Each unit searches its input depth first, skipping gangmember leaves, and keeps the tree edges
    and each vertex's highest back edge. A last stage labels the tree edges of the final forest
    with their blocks. A block's vertices are the endpoints of the tree edges with its label.
    """

    filter = DepthFirstFilter

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(block_format(size, "a depth-first forest"), slots=2)

    def finish_cycles(self) -> int:
        return BlockLabels.cycles(self.size)

    def answer(self, m: Module, last: Any, start: Value) -> Mapping[str, Words | Value]:
        m.submodules.blocks = blocks = BlockLabels(last.kept)
        m.d.comb += blocks.start.eq(start)
        tree = last.kept.slot(0)
        return {
            "parent": tree.other.only(tree.present),
            "block": blocks.label.only(tree.present),
            "present": Words([tree.present]),
            "bridge": Words([blocks.bridge]),
            "cut": Words([blocks.cut]),
        }
