"""The broadcast with which a vertex finds its neighbours, wherever their edges are stored."""

from typing import Any

from amaranth import Elaboratable, Module, Signal

from ..params import bits_for_index
from ..parts import delay, first_one, named, union
from ..parts.words import Words, when
from .edge_set import EdgeSet


class Announcer(Elaboratable):
    """Vertices broadcast their name and their slots of `held`, one vertex a clock.

    If k vertices are called in cycle t, they are heard in cycles t + 3 to t + k + 2, lowest first.

    Members
    -------
    each : in, a mask, for one cycle; all these vertices will speak
    first : in, a mask, for one cycle; the lowest of these vertices will speak
    stop : in; those still waiting will not speak after all
    speaker : out; the mask of the vertex that will be heard in two cycles, if any
    heard : out; high while a vertex is heard
    name : out; that vertex
    adjacent : out; the mask of its neighbours, and 0 while nobody is heard
    quiet : out; all who were called in earlier cycles have been heard
    """

    #: From a call to `quiet`, beyond one cycle a speaker.
    LATENCY = 3

    def __init__(self, held: EdgeSet) -> None:
        self._held, size = held, held.size
        self.each = Signal(size)
        self.first = Signal(size)
        self.stop = Signal()
        self.speaker = Signal(size)
        self.heard = Signal()
        self.name = Signal(bits_for_index(size), reset_less=True)
        self.adjacent = Signal(size)
        self.quiet = Signal()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        held, names = self._held, Words.names(self._held.size).tied(m, "name")
        waiting = Signal(held.size)
        queue = named(m, when(~self.stop, waiting) | self.each, "queue")
        asked = named(m, queue | self.first, "asked")
        turn = first_one(m, asked)
        m.d.sync += [self.speaker.eq(turn), waiting.eq(queue & ~turn)]
        speaking = delay(m, asked.any(), 1, "speaking", reset=True)
        on_bus = delay(m, speaking, 1, "on_bus", reset=True)

        name = named(m, names.heard(self.speaker), "name", registered=True)
        holders = named(m, held.present & held.other.equals(name), "holders")
        hearers = [held.at_vertices(holders)]
        for slot in map(held.slot, range(held.slots)):
            said = (slot.other + Words([slot.present])).heard(self.speaker)
            said = named(m, said, "said", registered=True)
            hearers.append(when(said[-1], names.equals(said[:-1])))
        m.d.sync += [
            self.heard.eq(on_bus),
            self.name.eq(name),
            self.adjacent.eq(when(on_bus, union(hearers))),
        ]
        m.d.comb += self.quiet.eq(~(speaking | on_bus | self.heard))
        return m
