"""From a depth-first forest and its highest back edges to blocks."""

from typing import Any

from amaranth import Elaboratable, Module, Mux, Signal

from ..checks import relies_on
from ..parts import first_one_index, named
from ..parts.words import Words, when
from .edge_set import EdgeSet


class BlockLabels(Elaboratable):
    """Labels the edge from each vertex to its parent with the block that holds it.

    It walks the forest. On leaving v, the vertices labelled v are those below it whose block is
    still open. If one has a back edge that passes v's parent, they all take the parent's label;
    otherwise they are a block, which hangs from the parent.

    Members
    -------
    start : in; `forest` (tree edges in slot 0, back edges in slot 1) is steady from now on
    label : out; the child of the block's topmost tree edge
    bridge, cut : out; the masks of the children of bridges, and of the articulation points
    """

    def __init__(self, forest: EdgeSet) -> None:
        self._forest, size = forest, forest.size
        self.start = Signal()
        self.label = Words.registers(size, len(forest.other), "block")
        self.bridge = Signal(size, reset_less=True)
        self.cut = Signal(size, reset_less=True)

    @staticmethod
    def cycles(size: int) -> int:
        """From `start` until the outputs are valid."""
        return 5 * size + 1

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        size, tree, back = self._forest.size, self._forest.slot(0), self._forest.slot(1)
        names = Words.names(size).tied(m, "name")
        left = Signal(size, reset_less=True)  # the walk has been here and gone back up
        tied = Signal(size, reset_less=True)  # its back edge ends above the walk
        carries = Signal(size, reset_less=True)  # a block hangs from it
        current = Signal(len(names), reset_less=True)
        inside, escapes = Signal(), Signal()

        at = named(m, names.equals(current), "at")
        parent = named(m, tree.other.heard(at), "parent", registered=True)
        has_parent = named(m, (tree.present & at).any(), "has_parent", registered=True)
        group = named(m, self.label.equals(current), "group", registered=True)
        below = Mux(inside, tree.present & tree.other.equals(current), ~tree.present)
        more, child = first_one_index(m, named(m, below & ~left, "children", registered=True))
        still_tied = named(m, tied & ~(group & back.other.equals(parent)), "still_tied")
        top = named(m, names.equals(parent), "top")
        merged = self.label.replaced(m, group, parent)

        with m.FSM():
            with m.State("idle"), m.If(self.start):
                m.d.sync += [*self.label.eq(names), tied.eq(back.present)]
                m.d.sync += [mask.eq(0) for mask in (left, carries, self.bridge, self.cut)]
                m.next = "look"
            with m.State("look"):
                m.next = "step"
            with m.State("step"):
                with m.If(more):
                    m.d.sync += [current.eq(child), inside.eq(1)]
                    m.next = "look"
                with m.Elif(inside):
                    m.d.sync += [tied.eq(still_tied), escapes.eq((group & still_tied).any())]
                    m.next = "leave"
                with m.Else():
                    m.next = "idle"
            with m.State("leave"):
                m.d.sync += [left.eq(left | at), current.eq(parent), inside.eq(has_parent)]
                with m.If(escapes):
                    m.d.sync += self.label.eq(merged)
                with m.Elif(has_parent):
                    m.d.sync += [
                        self.bridge.eq(self.bridge | when(~(group & ~at).any(), at)),
                        self.cut.eq(self.cut | top & (tree.present | carries)),
                        carries.eq(carries | top),
                    ]
                m.next = "look"
        timer = Signal(range(self.cycles(size) + 1))
        m.d.sync += timer.eq(Mux(self.start, self.cycles(size), timer - (timer != 0)))
        with m.If(timer == 1):
            relies_on(m, left.all(), "the walk that labels the blocks outlasted its timer")
        return m
