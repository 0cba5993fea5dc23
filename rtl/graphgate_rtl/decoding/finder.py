"""From the detectors' bits to the defects, one at a time."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..parts import first_one, first_one_index, named, reduce_tree
from ..parts.pipeline import Pipeline, Stages
from ..parts.queues import LUT_WORDS, ShortQueue
from ..stream import beats
from .beats import Beats
from .rom import rom

STAGES = Stages(take=1, mask=1, push=0)


def events(shot: Beats) -> wiring.Signature:
    """A `defect` in a `lane` of the stored beat `place`, or a shot's `end`. `rank` counts the
    watched detectors of earlier beats."""
    widths = {"lane": shot.lane_bits, "place": shot.place_bits, "rank": shot.rank_bits}
    return wiring.Signature({k: Out(w) for k, w in {"defect": 1, "end": 1, **widths}.items()})


class DefectFinder(wiring.Component):
    """Takes a beat per clock, and gives a defect no sooner than `pace` cycles after any event.

    Only the beats that have a defect or end a shot enter its queue, so the others pass while
    earlier defects are still being given out.
    """

    def __init__(self, shot: Beats, pace: int) -> None:
        self._shot, self._pace = shot, pace
        super().__init__({"i": In(beats(shot.lanes)), "o": Out(events(shot))})

    def cycles(self, defects: Sequence[int], arrivals: Sequence[int] | None = None) -> int:
        """The cycle of `o.end`, for a shot with so many `defects` in each beat.

        The beats are offered from cycle 0 on, or no sooner than in their cycles of `arrivals`.
        """
        pushed, free, issued = -1, 0, -self._pace
        popped: list[int] = []
        for beat, count in enumerate(defects):
            pushed = max(pushed + 1, STAGES.latency + (arrivals[beat] if arrivals else 0))
            if len(popped) >= LUT_WORDS:
                pushed = max(pushed, popped[-LUT_WORDS] + 1)
            if count or beat == len(defects) - 1:
                popped.append(max(pushed + ShortQueue.DELAY, free))
                free = popped[-1] + 1
            if count:
                issued = max(free, issued + self._pace) + self._pace * (count - 1)
                free = issued + 1
        return free + 1

    def elaborate(self, platform: Any) -> Module:
        m, shot = Module(), self._shot
        widths = {"defects": shot.lanes, "place": shot.place_bits, "rank": shot.rank_bits}
        m.submodules.queue = queue = ShortQueue(data.StructLayout({**widths, "any": 1, "last": 1}))
        p = Pipeline(m, "beats", STAGES, valid=self.i.valid, moving=queue.room)
        m.d.comb += self.i.ready.eq(queue.room)
        p.take.bits, p.take.last = self.i.p.data, self.i.p.last
        p.take.place = self._place(m, self.i.valid & queue.room)

        masks = [
            {
                "watched": sum(1 << each.number for each in beat),
                "inverted": sum(each.inverted << each.number for each in beat),
                "count": len(beat),
            }
            for beat in shot.stored
        ]
        shape = {"watched": shot.lanes, "inverted": shot.lanes, "count": shot.lanes.bit_length()}
        known = rom(m, "masks", data.StructLayout(shape), masks).read_port()
        m.d.comb += [known.addr.eq(p.take.place), known.en.eq(queue.room)]
        p.mask.defects = (p.mask.bits ^ known.data.inverted) & known.data.watched
        p.mask.count = known.data.count

        # Ranks run on from shot to shot, and wrap: only their differences are used.
        rank, word = Signal(shot.rank_bits), queue.i.payload
        passing = named(m, p.push.valid & queue.room, "passing")
        m.d.comb += [
            word.defects.eq(p.push.defects),
            word.place.eq(p.push.place),
            word.rank.eq(rank),
            word.any.eq(p.push.defects.any()),
            word.last.eq(p.push.last),
            queue.i.valid.eq(passing & (word.any | word.last)),
        ]
        with m.If(passing):
            m.d.sync += rank.eq(rank + p.push.count)
        self._give_out(m, queue.o)
        return m

    def _place(self, m: Module, taken: Value) -> Value:
        """Where the beat that is offered is stored."""
        loop, place = self._shot.loop, Signal(self._shot.place_bits)
        turn = Signal(range(max(2, loop.times)))
        with m.If(taken):
            with m.If(self.i.p.last):
                m.d.sync += [place.eq(0), turn.eq(0)]
            with m.Elif((place == loop.start + loop.period - 1) & (turn != loop.times - 1)):
                m.d.sync += [place.eq(loop.start), turn.eq(turn + 1)]
            with m.Else():
                m.d.sync += place.eq(place + 1)
        return place

    def _give_out(self, m: Module, words: stream.Interface) -> None:
        """A beat's defects, lowest first, and then the shot's end if it was the last beat."""
        defects, place, rank = (
            Signal.like(words.p[name], name=name, reset_less=True)
            for name in ("defects", "place", "rank")
        )
        has_defect, has_end, resting = Signal(), Signal(), Signal(self._pace - 1)
        m.d.comb += words.ready.eq(~has_defect & ~has_end)
        m.d.sync += [
            resting.eq(resting[1:]),
            self.o.defect.eq(0),
            self.o.end.eq(0),
            self.o.lane.eq(first_one_index(m, defects)[1]),
            self.o.place.eq(place),
            self.o.rank.eq(rank),
        ]
        with m.If(words.ready):
            m.d.sync += [
                defects.eq(words.p.defects),
                place.eq(words.p.place),
                rank.eq(words.p.rank),
            ]
            with m.If(words.valid):
                m.d.sync += [has_defect.eq(words.p.any), has_end.eq(words.p.last)]
        with m.Elif(~has_defect):
            m.d.sync += [self.o.end.eq(1), has_end.eq(0), resting.eq(-1)]
        with m.Elif(~resting[0]):
            m.d.sync += [
                self.o.defect.eq(1),
                defects.eq(defects & ~first_one(m, defects)),
                has_defect.eq(_several(m, defects)),
                resting.eq(-1),
            ]


def _several(m: Module, bits: Value) -> Value:
    """Whether two bits or more are set."""

    def both(a: Value, b: Value) -> Value:
        return Cat(a[0] | b[0], a[1] | b[1] | a[0] & b[0])

    return reduce_tree(m, [Cat(bit, 0) for bit in bits], both, name="ones")[1]
