"""The decoder as a core."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from amaranth import Module
from amaranth.lib import wiring

from ..core import FixedLengthCore
from ..internals import maybe_unused
from ..packets import Field, PacketFormat
from ..params import Parameter, ParameterError
from ..parts.queues import ShortQueue
from . import gains
from .beats import Beats
from .finder import DefectFinder
from .schedule import fastest_pace, states_of
from .tables import MOST_DETECTORS, MOST_SPAN, Tables
from .trellis import Trellis

MOST_STATES = 1024
_ANSWERS = 8


class TrellisDecoder(FixedLengthCore):
    """Decodes a quantum error-correcting code: one packet is the detectors of one shot, and its
    answer says which observables flipped.

    The core finds the detectors that fired, the defects, and pairs them with each other or with
    the boundary at the least weight, among the pairings whose partners lie within its window and
    its span. A crowded shot may get a worse pairing, and never an overflow. A shot takes a cycle
    per beat, or `pace` cycles per defect if that is more. The error model is in its ROM.
    """

    parameters = (
        Parameter("size", "the number of detectors, which the model gives", 1, MOST_DETECTORS),
        Parameter("model", "the error model: Stim's .dem, or a .stim circuit", is_file=True),
        Parameter("window", "how many earlier defects a defect may be paired with", 1, 24),
        Parameter("ages", "the most that the ages of the waiting defects add up to", 1, 300),
        Parameter("span", "how many detectors apart two partners may be", 1, MOST_SPAN),
        Parameter("bits", "the bits of a gain", 2, 16),
        Parameter("pace", "the cycles per defect; more need fewer copies of the ROM", 2, 24),
        Parameter("lanes", "the detectors per beat", 1, 64),
    )
    # One more packet may have all its beats but still go on, and its answer needs a place too.
    in_flight = _ANSWERS - 1

    def __init__(self, tables: Tables, *, window: int, ages: int, pace: int, lanes: int) -> None:
        known = {"size": tables.detectors, "model": tables.model, "window": window, "ages": ages}
        self.check(**known, span=tables.span, bits=tables.bits, pace=pace, lanes=lanes)
        check_trellis(window, ages)
        if pace < (least := fastest_pace(window, ages)):
            raise ParameterError(f"window {window} needs a pace of at least {least} cycles")
        self.tables, self._shot = tables, Beats(tables, lanes)
        detectors = Field("detectors", lanes, f"bit k of beat b is detector {lanes} b + k")
        flips = Field("flips", tables.observables, "bit k is 1 if observable k flipped")
        super().__init__(
            PacketFormat(
                f"{self.length} beats; bits past detector {self.size - 1} are ignored", (detectors,)
            ),
            PacketFormat("one beat", (flips,), most=1),
        )

    @property
    def length(self) -> int:
        return len(self._shot.every)

    def _finder(self) -> DefectFinder:
        return maybe_unused(DefectFinder(self._shot, self.params["pace"]))

    def _trellis(self) -> Trellis:
        shape = (self.params[name] for name in ("window", "ages", "pace"))
        return maybe_unused(Trellis(self.tables, *shape))

    @cached_property
    def _timing(self) -> tuple[DefectFinder, int]:
        return self._finder(), gains.STAGES.latency + self._trellis().latency + ShortQueue.DELAY

    def cycles(self, defects: Sequence[int], arrivals: Sequence[int] | None = None) -> int:
        """Exactly the cycles of a shot with so many `defects` in each beat, on an idle core.

        With `arrivals`, each beat is offered no sooner than in its own cycle, counted from 0.
        """
        finder, after_end = self._timing
        return finder.cycles(defects, arrivals) + after_end + self.OUTPUT_DELAY + 1

    @cached_property
    def most_defects(self) -> list[int]:
        """In each beat."""
        return [len(beat) for beat in self._shot.every]

    @cached_property
    def _slowest(self) -> int:
        return self.cycles(self.most_defects)

    def build_cycles(self) -> int:
        return self._slowest - self.OUTPUT_DELAY

    def build(self, m: Module, i: Any, o: Any) -> None:
        window, pace = self.params["window"], self.params["pace"]
        m.submodules.finder = finder = self._finder()
        m.submodules.lookup = lookup = gains.GainLookup(self.tables, self._shot, window, pace)
        m.submodules.trellis = trellis = self._trellis()
        m.submodules.answers = answers = ShortQueue(self.tables.observables, depth=_ANSWERS)
        wiring.connect(m, finder.o, lookup.i)
        wiring.connect(m, lookup.o, trellis.i)
        m.d.comb += [
            finder.i.valid.eq(i.valid),
            finder.i.p.data.eq(i.p.data.detectors),
            finder.i.p.last.eq(i.p.last),
            i.ready.eq(finder.i.ready),
            answers.i.valid.eq(trellis.done),
            answers.i.payload.eq(trellis.flips),
            o.valid.eq(answers.o.valid),
            o.p.data.flips.eq(answers.o.payload),
            o.p.last.eq(1),
            answers.o.ready.eq(o.ready),
        ]
        self.watch("input", i.valid & i.ready, ("idle", "beat"))
        for name, stage in (("finder", finder.o), ("trellis", lookup.o)):
            self.watch(name, stage.defect | stage.end << 1, ("idle", "defect", "end"))


def check_trellis(window: int, ages: int) -> None:
    if ages < window:
        raise ParameterError(f"ages must be at least the window, {window}, not {ages}")
    # A larger window has only more states, and counting them all could take long.
    if any(len(states_of(part, ages)) > MOST_STATES for part in range(1, window + 1)):
        raise ParameterError(
            f"window {window} with ages {ages} has more than {MOST_STATES:,} states; lower either"
        )
