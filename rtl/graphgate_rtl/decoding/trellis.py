"""The scores of the trellis: for each set of reserved defects, the best gain so far."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..parts import named
from ..parts.pipeline import Pipeline, Stages
from .gains import steps
from .schedule import Choice, Contest, Schedule, Way, spare_bits
from .tables import Tables


class Trellis(wiring.Component):
    """Takes the steps that `GainLookup` gives. `latency` cycles after a shot's end, `done` is high
    for a cycle, and `flips` is the answer. It never stalls.

    A score is a total gain, which wraps, above the flips that go with it. So of two equal gains
    the one with the greater flips wins, in whatever order the rivals meet.
    """

    def __init__(self, tables: Tables, window: int, ages: int, pace: int) -> None:
        self._observables, self._pace = tables.observables, pace
        self._width = tables.observables + tables.bits + spare_bits(window, ages)
        self._schedule = Schedule(window, ages, pace)
        self.latency = self._schedule.written[0]
        super().__init__(
            {"i": In(steps(tables, window, pace)), "done": Out(1), "flips": Out(tables.observables)}
        )

    def elaborate(self, platform: Any) -> Module:
        m, written, split = Module(), self._schedule.written, self._observables
        p = Pipeline(m, "steps", Stages(step=self.latency), valid=self.i.defect)
        p.step.alone = self.i.alone
        for port, word in enumerate(self.i.words):
            setattr(p.step, f"port{port}_", word)

        # A shot's end clears the scores on its way past them, and so does a reset.
        clearing = [self.i.end]
        for cycle in range(max(written.values())):
            clearing.append(Signal(name=f"clearing{cycle + 1}", init=1))
            m.d.sync += clearing[-1].eq(clearing[-2])
        just_reset = Signal(init=1)
        m.d.sync += just_reset.eq(0)
        clearing[0] = named(m, self.i.end | just_reset, "clearing0")

        scores = {s: Signal(self._width, name=f"score{s}", reset_less=True) for s in written}
        for state, score in scores.items():
            setattr(p.step.ahead(written[state]), f"score{state}_", score)

        def old(state: int, cycle: int) -> Value:
            """The score that the defect before left, for as long as it is wanted."""
            return getattr(p.step.ahead(max(cycle, written[state])), f"score{state}_")

        def offered(way: Way, cycle: int) -> Value:
            """The score by this way, from a register, in this cycle."""
            if isinstance(way, Contest):
                return named(m, better(way, cycle - 1), "better", registered=True)
            if way.partner is None:
                return old(way.source, cycle)
            port, phase = divmod(way.partner, self._pace)
            word = getattr(p.step.ahead(cycle - 1 - phase), f"port{port}_")
            score = old(way.source, cycle - 1)
            paired = Cat(score[:split] ^ word[:split], score[split:] + word[split:])
            return named(m, paired[: self._width], "paired", registered=True)

        def better(contest: Contest, cycle: int) -> Value:
            left, right = (offered(side, cycle) for side in contest)
            return Mux((left - right)[self._width - 1], right, left)

        for state, way in self._schedule.ways.items():
            cycle = written[state]
            new = offered(way, cycle) if isinstance(way, Choice) else better(way, cycle)
            with m.If(clearing[cycle]):
                m.d.sync += scores[state].eq(0)
            with m.Elif(p.step.ahead(cycle).valid):
                m.d.sync += scores[state].eq(new)

        ends = Pipeline(m, "ends", Stages(step=self.latency), valid=self.i.end)
        m.d.comb += [self.done.eq(ends.end.valid), self.flips.eq(scores[0][:split] ^ p.end.alone)]
        return m
