"""Connected components on a tree machine: Hochschild, Mayr and Siegel 2.3."""

import operator
from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring

from ..checks import relies_on
from ..core import FixedLengthCore
from ..packets import label_format, row_format
from ..params import bits_for_index, size_up_to
from ..parts import delay, named, union
from ..parts.rows import count_rows
from ..parts.sequencer import Sequencer, Step, length
from ..parts.words import Words, when
from .second_phase import SecondPhase
from .switches import Switches


class TreeMachine(FixedLengthCore):
    """Connected components on a tree of switches (Hochschild, Mayr and Siegel 2.3).

    Each leaf has a cell for each of its sets of cousins. The leaves in row i try to store i. One
    whose cell is taken tells i, which answers with a vertex of that leaf's subtree to connect to
    instead. So the row splits into subtrees that work in parallel, one height after another. After
    the last row, `SecondPhase` recalls the cells through the switches and merges labels.
    """

    parameters = (size_up_to(256),)
    fixed_schedule = True

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(row_format(size), label_format(size))
        self._top = bits_for_index(size)
        self._heights = range(1, self._top + 1)

    def _steps(self) -> list[Step]:
        """At each height: the leaves try, a complaint travels, and its answer comes back.

        A leaf has only one first cousin, so nobody complains at height 1.
        """
        return [
            ((what, h), cycles)
            for h in reversed(self._heights)
            for what, cycles in (("try", 1), ("complain", 2 * h - 1), ("answer", 2 * h - 1))
            if h > 1 or what == "try"
        ]

    def row_cycles(self) -> int:
        return 1 + length(self._steps())

    def _second_phase(self) -> SecondPhase:
        return SecondPhase(self.size, latency=2 * self._top, both_ways=True)

    def build_cycles(self) -> int:
        return self.size * self.row_cycles() + self._second_phase().cycles

    def build(self, m: Module, i: Any, o: Any) -> None:
        size, names, heights = self.size, Words.names(self.size).tied(m, "name"), self._heights
        m.submodules.second = second = self._second_phase()
        m.submodules.switches = switches = Switches(size)
        m.submodules.steps = steps = Sequencer(self._steps())
        wiring.connect(m, second.o, wiring.flipped(o))
        row = count_rows(m, size, steps.finishing)
        m.d.comb += [
            i.ready.eq(second.idle & ~steps.busy),
            steps.start.eq(i.valid & i.ready),
            second.start.eq(steps.finishing & row.is_last),
        ]
        trying, complaining, answering = (
            named(m, steps.during(*((what, h) for h in heights)), what)
            for what in ("try", "complain", "answer")
        )
        recallers, recalls = self._recall(m, second, switches)
        turn = {
            h: named(m, steps.during(("try", h), ("complain", h)) | recalls[h], f"turn{h}")
            for h in heights
        }

        #: For each height, the leaves whose cell is full, and the cousin that each one names.
        self.cells = {h: self._cell(names, h) for h in heights}
        full = named(m, union(when(turn[h], self.cells[h][0]) for h in heights), "full")
        cousin = Words.one_of((turn[h], self.cells[h][1]) for h in heights).named(m, "cousin")
        active = Signal(size, reset_less=True)
        wanted = Words.registers(size, self._top, "wanted")  # in the subtree whose turn it is
        across = union(when(turn[h], wanted.planes[h - 1] ^ names.planes[h - 1]) for h in heights)
        tries = named(m, when(trying, active & across), "tries")
        contends = named(m, tries & full & ~cousin.same(wanted), "contends")
        told = named(m, when(complaining, switches.arrived), "told")

        offered = Words.one_of([(trying, wanted), (complaining, switches.heard)])
        stored = offered.replaced(m, full, cousin).named(m, "stored")
        for h, (is_full, name) in self.cells.items():
            fills = named(m, when(turn[h], (tries | told) & ~full), "fills")
            name[: h - 1].write(m, fills, stored[: h - 1])
            m.d.sync += is_full.eq(when(~second.forget, is_full | fills))

        m.d.comb += [
            switches.sending.eq(contends | told | recallers & full),
            *switches.to.eq(Words.one_of([(trying, wanted), (~trying, stored)])),
            *switches.text.eq(Words.one_of([(trying, names), (~trying, stored)])),
            switches.spread.eq(answering),
        ]
        wanted.write(m, when(answering, switches.arrived), switches.heard)
        m.d.sync += active.eq(active & ~tries | contends)
        with m.If(trying):
            relies_on(m, switches.arrived == 0, "a message outlasted its height's turn")
        with m.If(steps.finishing):
            unplaced = active & ~tries & ~wanted.same(names) | contends
            relies_on(m, unplaced == 0, "a row ended before all its edges were stored")
        with m.If(~steps.busy):
            m.d.sync += active.eq(i.p.data.row & row.later)
            m.d.sync += wanted.eq(Words.told(row.number, size))

        for h in reversed(heights):
            doing = Mux(recalls[h], 3, Mux(steps.during(("answer", h)), 2, turn[h]))
            self.watch(f"switches of {1 << h}", doing, ("idle", "complain", "answer", "recall"))

    def _cell(self, names: Words, height: int) -> tuple[Value, Words]:
        """A cell needs only the bits that tell the cousins of its set apart."""
        shared = names[height - 1 : height].each(operator.invert) + names[height:]
        stored = Words.registers(self.size, height - 1, f"cell{height}_")
        return Signal(self.size, name=f"full{height}"), stored + shared

    def _recall(
        self, m: Module, second: SecondPhase, switches: Switches
    ) -> tuple[Value, dict[int, Value]]:
        """The leaves that now send a message along a cell, and whose height's turn it is.

        A lower cell's message is sent later, so that all arrive after the same number of cycles.
        """
        asked, height = [second.asked], [second.height]
        for _ in range(second.latency - 1):
            asked.append(delay(m, asked[-1], 1, "asked"))
            height.append(delay(m, height[-1], 1, "height", reset=True))
        far_ends = when(height[-1] != 0, switches.arrived)
        m.d.comb += second.picks.eq(delay(m, asked[-1] | far_ends, 1, "picks"))
        wait = {h: 2 * (self._top - h) for h in self._heights}
        recalls = {h: named(m, height[wait[h]] == h, f"recall{h}") for h in self._heights}
        return union(when(recalls[h], asked[wait[h]]) for h in self._heights), recalls
