"""A two-by-two switch of the bank network, with a queue at each of its inputs."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..parts.pipeline import Flag, Pipeline, Stages
from ..parts.queues import LUT_WORDS, ShortQueue

#: A message's `head` moves in the first stage, and its `tail` in the second.
_STAGES = Stages(choose=1, follow=1)


def channel(head: int, tail: int) -> wiring.Signature:
    """A message is its `head`, in a cycle with `valid`, and its `tail` in the next cycle.

    The tail keeps wide data out of the switches' decisions. It may have no bits.
    """
    tails = {"tail": Out(tail)} if tail else {}
    return wiring.Signature({"valid": Out(1), "head": Out(head), **tails, "room": In(1)})


class Switch(wiring.Component):
    """The lowest bit of a message's head names its output, and is taken off.

    Its contract, which is proved, is what a line of any number of switches needs. Let a sender
    raise `valid` only `slack` cycles after `room` was high. Then:

    1. The switch sends only `SLACK` cycles after `room` was high, so it is such a sender itself.
    2. Each message leaves once, unchanged, by the output that it names.
    3. While both outputs have room, a switch that holds a message sends one within `DELAY` cycles.
    4. A switch that holds no message has room at both inputs.

    By 3 the last switches drain, by 4 and 3 those before them do, and so on back to the first.
    """

    SLACK = _STAGES.start("follow")
    DELAY = ShortQueue.DELAY + SLACK

    def __init__(self, head: int, tail: int, *, slack: int, depth: int = LUT_WORDS) -> None:
        self._head, self._tail, self._slack, self._depth = head, tail, slack, depth
        super().__init__(
            {"i": In(channel(head, tail)).array(2), "o": Out(channel(head - 1, tail)).array(2)}
        )

    def elaborate(self, platform: Any) -> Module:
        m, queues = Module(), []
        for side, given in enumerate(self.i):
            queue = ShortQueue(self._head, slack=self._slack, depth=self._depth, tail=self._tail)
            m.submodules[f"queue{side}"] = queue
            m.d.comb += [
                queue.i.valid.eq(given.valid),
                queue.i.payload.eq(given.head),
                given.room.eq(queue.room),
            ]
            if self._tail:
                m.d.comb += queue.tail_in.eq(given.tail)
            queues.append(queue)

        # Straight or crossed, as one input wishes. If both have a message, they lead by turns.
        p = Pipeline(m, "moves", _STAGES)
        choose, follow = p.choose, p.follow
        first, second = (queue.o for queue in queues)
        turn = Signal()
        m.d.sync += turn.eq(~turn)
        first_leads = first.valid & (turn | ~second.valid)
        choose.crossed = Mux(first_leads, first.payload[0], ~second.payload[0])
        crossed = choose.crossed
        for side, source in enumerate((first, second)):
            way = source.payload[0]
            has_room = Mux(way, self.o[1].room, self.o[0].room)
            m.d.comb += source.ready.eq((way == crossed ^ side) & has_room)

        pairs = ((first, second), (second, first))
        wanted = [
            Cat(each.valid & (each.payload[0] == side) for each in pair)
            for side, pair in enumerate(pairs)
        ]
        choose.moving = Flag(
            [
                o.room & Mux(crossed, wish[1], wish[0])
                for o, wish in zip(self.o, wanted, strict=True)
            ]
        )
        choose.heads = [Mux(crossed, b.payload[1:], a.payload[1:]) for a, b in pairs]
        if self._tail:
            tails = [queue.tail_out for queue in queues]
            follow.tails = [Mux(follow.crossed, tails[1 - side], tails[side]) for side in (0, 1)]
        for side, o in enumerate(self.o):
            m.d.comb += [o.valid.eq(follow.moving[side]), o.head.eq(follow.heads[side])]
            if self._tail:
                m.d.comb += o.tail.eq(p.end.tails[side])
        return m
