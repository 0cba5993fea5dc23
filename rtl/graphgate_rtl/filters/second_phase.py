"""From stored links to labels: the phase that Hochschild, Mayr and Siegel leave to a CPU."""

from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..checks import relies_on
from ..internals import maybe_unused
from ..packets import label_format
from ..parts import named
from ..parts.pipeline import Flag, Pipeline, Stages
from ..stream import Queue, answers
from .labels import LabelTree, Pace


class SecondPhase(wiring.Component):
    """Labels the components of a graph that is stored as one link for each vertex and height.

    A link of height h joins two vertices in different halves of a block of 2^h. The blocks of a
    height are apart, so they merge their links in parallel, and the heights take n - 1 steps in
    all, lowest first. Only the vertices of left halves have links, unless `both_ways`.

    Members
    -------
    start : a pulse while `idle`, when the links are stored, or will be before any is asked for
    asked, height : while `height` is h > 0, `asked` has one vertex of each block of 2^h
    picks : `asked` as it was `latency` cycles ago, with the far end of each link asked for added
    forget : `asked` goes through all vertices, whose links are no longer needed. This also happens
        after a reset, before `idle` first rises.
    o : the labels, in the format of `label_format`
    """

    def __init__(self, size: int, *, latency: int, both_ways: bool = False) -> None:
        self.size, self.latency = size, latency
        self.tree = tree = LabelTree(size)
        maybe_unused(tree)
        maybe_unused(self)
        #: The steps of each height, and their pace; last those of reading the labels out.
        self.levels = [
            (1 << height - (not both_ways), tree.pace(height)) for height in range(1, tree.top + 1)
        ] + [(size, Pace(1, 1))]
        # Of a step: it moves `asked` on, the links come back, and the tree merges or reads them.
        self._stages = Stages(decide=1, move=1, ask=latency, merge=tree.read_delay, label=1)
        super().__init__(
            {
                "start": In(1),
                "idle": Out(1),
                "asked": Out(size),
                "height": Out(range(tree.top + 1)),
                "forget": Out(1),
                "picks": In(size),
                "o": Out(answers(label_format(size).layout)),
            }
        )

    @property
    def cycles(self) -> int:
        """From the cycle after `start` to the last beat on `o`, both counted."""
        steps = sum((count - 1) * pace.spacing + pace.settling for count, pace in self.levels)
        return steps + self._stages.latency + Queue.DELAY

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.tree = tree = self.tree
        m.submodules.labels = labels = Queue(tree.top + 1, self.size)
        reading = tree.top  # the level that reads the labels out
        level = Signal(range(reading + 1), init=reading)
        step = Signal(range(1 << tree.top))
        pause = Signal(range(max(pace.settling for _, pace in self.levels) + 1))
        running = Signal(init=1)
        wanted = Signal()  # there is an answer to give: this is not the pass after a reset
        unsent = Signal()  # the labels of the previous answer are still queued

        last = named(m, step == Array(count - 1 for count, _ in self.levels)[level], "last")
        held = (level == reading) & (step == 0) & unsent
        go = named(m, running & (pause == 0) & ~held, "go")
        with m.If(pause != 0):
            m.d.sync += pause.eq(pause - 1)
        with m.If(go & ~last):
            spacing = Array(pace.spacing - 1 for _, pace in self.levels)[level]
            m.d.sync += [step.eq(step + 1), pause.eq(spacing)]
        with m.If(go & last):
            settling = Array(pace.settling - 1 for _, pace in self.levels)[level]
            m.d.sync += [step.eq(0), pause.eq(settling), level.eq(level + 1)]
            with m.If(level == reading):
                m.d.sync += [level.eq(0), running.eq(0), unsent.eq(wanted)]
        with m.If(self.o.valid & self.o.ready & self.o.p.last):
            m.d.sync += unsent.eq(0)

        # A level begins with the first vertex of every block, and moves them all up by one a step.
        p = Pipeline(m, "steps", self._stages, valid=go)
        decide, move, ask, end = p.decide, p.move, p.ask, p.end
        decide.is_first, decide.begins = step == 0, [level <= k for k in range(reading - 1)]
        begins = [Const(0), *move.begins]
        starts = Cat(1, *(begins[(v & -v).bit_length() - 1] for v in range(1, self.size)))
        with m.If(move.valid):
            m.d.sync += self.asked.eq(Mux(move.is_first, starts, Cat(Const(0), self.asked)))

        decide.reads = Flag(go & (level == reading))
        decide.height = Flag(Mux(go & ~decide.reads, level + 1, 0)[: len(self.height)])
        decide.finished = Flag(decide.reads & last)
        m.d.comb += [
            self.height.eq(ask.height),
            self.forget.eq(ask.reads),
            tree.picks.eq(self.picks),
            tree.height.eq(p.merge.height),
        ]
        with m.If(ask.finished):
            m.d.sync += self.idle.eq(1)
        with m.If(self.start):
            m.d.sync += [self.idle.eq(0), running.eq(1), wanted.eq(1)]
            relies_on(m, self.idle, "the second phase began before its end")

        ask.answers, p.label.label = Flag(ask.reads & wanted), tree.label
        m.d.comb += [
            tree.restart.eq(p.merge.ahead(1).finished),
            labels.i.valid.eq(end.answers),
            labels.i.payload.eq(Cat(end.label, end.finished)),
            Cat(self.o.p.data.label, self.o.p.last).eq(labels.o.payload),
            self.o.valid.eq(labels.o.valid),
            labels.o.ready.eq(self.o.ready),
        ]
        return m
