"""The bus of the gang filter, which moves an edge from where it is stored to where it is kept."""

from collections.abc import Callable
from typing import Any

from amaranth import Cat, Elaboratable, Module, Mux, Signal, Value

from ..parts import delay, named
from ..parts.words import Words, everyone, when
from .filter import Filter


class GangBus(Elaboratable):
    """Carries one edge a cycle to one of its ends, and writes the filter's `kept`.

    An edge is shown in cycle t and offered in cycle t + 2. A vertex must show nothing in a cycle in
    which it is offered an edge.

    Members
    -------
    holder : in; the mask of the vertex that shows the edge
    inward : in; the edge goes to `holder`, not to its other end
    send : in; that end keeps the edge
    optional : in; but only if it is a gangmember, with no edge or one that this edge `beats`
    own : in, in the cycle after the filter's start; every `holder` keeps the edge that it shows
    source, to, gang : out, at t + 2; the edge's ends, and the gang that `to` is in
    entering : in, at t + 2; the edge joins that gang to a tree
    leader : in, with `entering`; the mask of the gang's leader
    """

    DELAY = 2

    def __init__(
        self, owner: Filter, shown: Words, gangs: Words, beats: Callable[[Value, Value], Value]
    ) -> None:
        self._owner, self._shown, self._gangs, self._beats = owner, shown, gangs, beats
        self.holder, self.leader = Signal(owner.size), Signal(owner.size)
        self.inward, self.send, self.optional = Signal(), Signal(), Signal()
        self.own, self.entering = Signal(), Signal()
        self.source = Signal(len(owner.names))
        self.to = Signal(len(owner.names), reset_less=True)
        self.gang = Signal(len(gangs))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        owner, bits = self._owner, len(self._gangs)
        kept, names, leaders = owner.kept, owner.names, owner.held.leaders

        sender = named(m, names.heard(self.holder), "sender", registered=True)
        edge = named(
            m, Cat(plane.any() for plane in self._shown.planes), "carried", registered=True
        )
        other, weight = edge[: len(names)], edge[len(names) :]
        inward = delay(m, self.inward, 1, "inward")
        to = named(m, Mux(inward, sender, other), "address")
        addressed = named(m, names.equals(to), "addressed")

        offer = named(m, Cat(Mux(inward, other, sender), weight), "offer", registered=True)
        target = named(m, addressed, "target", registered=True)
        offered = delay(m, self.send, self.DELAY, "offered", reset=True)
        m.d.sync += self.to.eq(to)
        m.d.comb += self.source.eq(offer)
        new = Words.told(offer, owner.size)
        if owner.all_lead:
            takes = when(offered, target)
            m.d.comb += self.gang.eq(self.to)
        else:
            # The addressed vertex answers with the edge that it has, so one comparator serves all.
            rival = named(m, (self._gangs + kept.weight).heard(addressed), "rival", registered=True)
            vacant = named(m, (addressed & ~kept.present).any(), "vacant", registered=True)
            member = named(m, (addressed & ~leaders).any(), "member", registered=True)
            challenger = named(m, Cat(offer[:bits], offer[len(names) :]), "challenger")
            wanted = member & (vacant | self._beats(challenger, rival))
            optional = delay(m, self.optional, self.DELAY, "optional")
            wins = named(m, offered & (~optional | wanted), "wins")
            with m.If(wins & (to == self.to)):  # the answer misses this cycle's write
                m.d.sync += [rival.eq(challenger), vacant.eq(0)]
            m.d.comb += self.gang.eq(rival)

            # Rearrange: a gang entered at a gangmember hangs from it, so the edge that the
            # gangmember gives up moves to its leader.
            with m.If(self.entering):
                m.d.sync += [offer.eq(Cat(self.to, rival[bits:])), target.eq(self.leader)]
                m.d.sync += offered.eq(offered & member)

            # With the offer zero during `own`, one LUT a bit takes either edge.
            with m.If(owner.start):
                m.d.sync += offer.eq(0)
            new = Words(a | b for a, b in zip(new.planes, self._shown.planes, strict=True))
            takes = when(wins, target) | when(self.own, self.holder)
        takes = named(m, takes & everyone(owner.size) - 1, "takes")  # vertex 0 is never a child
        (kept.other + kept.weight).write(m, takes, new)
        m.d.sync += kept.present.eq(when(~owner.start, kept.present | takes))
        return m
