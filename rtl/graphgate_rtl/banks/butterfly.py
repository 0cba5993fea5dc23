"""The bank network: it takes each message to the bank that owns its address."""

from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Shape, Signal, Value
from amaranth.hdl import ShapeLike
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..parts import delay, named, reduce_tree
from ..parts.queues import LUT_WORDS, ShortQueue
from ..stream import Queue

_SWITCH_DELAY = 1


class _Offer(NamedTuple):
    """A message on its way. Its lowest bit says which way it leaves the next switch."""

    valid: Value
    bits: Value


class BankNetwork(wiring.Component):
    """A butterfly of two-by-two switches between `banks` banks, a power of two.

    The low bits of a message are the number of the bank that it goes to. A bank takes a message in
    every cycle and never waits: for each one it either sends one on, or *retires* it. New messages
    are admitted one for each bank at a time, and at most `capacity` are alive at once.

    Each bank sends into a backlog that can hold all of those. So a bank is never blocked, the last
    switches always drain, and by induction so does every stage: there is no deadlock.

    Members
    -------
    send : in, for each bank; a message to deliver
    arrive : out, for each bank
    hold : in, a bit for each bank; nothing arrives there in the next cycle
    room : out; `admit` may be raised
    admit : in; `banks` more messages are alive, and each will be sent or retired
    retire : in, a bit for each bank; one message fewer is alive
    empty : out; none is alive. It follows `retire` by `count_delay` + 1 cycles
    """

    def __init__(
        self, banks: int, message: ShapeLike, *, capacity: int, depth: int = LUT_WORDS
    ) -> None:
        assert banks >= 2 and not banks & (banks - 1) and not capacity & (capacity - 1)
        self._banks, self._capacity, self._depth = banks, capacity, depth
        self._width, self._stages = Shape.cast(message).width, banks.bit_length() - 1
        self.count_delay = self.count_delay_for(banks)
        port = stream.Signature(message, always_ready=True)
        super().__init__(
            {
                "send": In(port).array(banks),
                "arrive": Out(port).array(banks),
                "hold": In(banks),
                "room": Out(1),
                "admit": In(1),
                "retire": In(banks),
                "empty": Out(1),
            }
        )

    @staticmethod
    def delay_for(banks: int) -> int:
        """From `send` to `arrive`, for a message that meets no other."""
        stages = banks.bit_length() - 1
        return Queue.DELAY + stages * (ShortQueue.DELAY + _SWITCH_DELAY)

    @staticmethod
    def count_delay_for(banks: int) -> int:
        return (banks.bit_length() - 1) // 2

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        queues: list[Any] = []
        for bank, port in enumerate(self.send):
            m.submodules[f"backlog{bank}"] = backlog = Queue(self._width, self._capacity)
            m.d.comb += [backlog.i.valid.eq(port.valid), backlog.i.payload.eq(port.payload)]
            # Block RAM lies where it must. Through this queue no switch waits for one that is far.
            m.submodules[f"entry{bank}"] = entry = ShortQueue(self._width, depth=self._depth)
            m.d.comb += [
                backlog.o.ready.eq(entry.room),
                entry.i.valid.eq(backlog.o.valid & entry.room),
                entry.i.payload.eq(backlog.o.payload),
            ]
            queues.append(entry)

        # Stage s settles bit s of the bank's number, which the message then no longer carries.
        for stage in range(self._stages - 1):
            width = self._width - stage - 1
            ahead = [ShortQueue(width, slack=_SWITCH_DELAY, depth=self._depth) for _ in queues]
            offers = self._stage(m, stage, queues, [queue.room for queue in ahead])
            for place, (queue, offer) in enumerate(zip(ahead, offers, strict=True)):
                m.submodules[f"queue{stage}_{place}"] = queue
                m.d.comb += [queue.i.valid.eq(offer.valid), queue.i.payload.eq(offer.bits)]
            queues = ahead

        offers = self._stage(m, self._stages - 1, queues, list(~self.hold))
        for bank, (port, offer) in enumerate(zip(self.arrive, offers, strict=True)):
            m.d.comb += [
                port.valid.eq(offer.valid),
                Value.cast(port.payload).eq(offer.bits << self._stages | bank),
            ]
        self._count(m)
        return m

    def _stage(self, m: Module, stage: int, queues: list[Any], rooms: list[Value]) -> list[_Offer]:
        """A switch for each pair of places whose numbers differ only in bit `stage`."""
        offers: dict[int, _Offer] = {}
        for low in range(self._banks):
            if not low >> stage & 1:
                pair = (low, low | 1 << stage)
                sent = _switch(m, [queues[k].o for k in pair], [rooms[k] for k in pair])
                offers |= dict(zip(pair, sent, strict=True))
        return [offers[place] for place in range(self._banks)]

    def _count(self, m: Module) -> None:
        free = Signal(range(self._capacity + 1), init=self._capacity)
        # A reset must clear the partial sums too, so the tree's registers are its own.
        counts: list[Value] = list(self.retire)
        while len(counts) > 1:
            groups = [counts[k : k + 4] for k in range(0, len(counts), 4)]
            sums = [reduce_tree(m, group, lambda a, b: a + b, name="retired") for group in groups]
            counts = [delay(m, total, len(counts) >= 4, "retired", reset=True) for total in sums]
        m.d.sync += free.eq(free + counts[0] - (self.admit << self._stages))
        m.d.comb += [self.room.eq(free[self._stages :].any()), self.empty.eq(free[-1])]


def _switch(m: Module, inputs: list[Any], rooms: list[Value]) -> list[_Offer]:
    """Straight or crossed, as one input wishes. If both have a message, they lead by turns."""
    first, second = inputs
    turn = Signal()
    m.d.sync += turn.eq(~turn)
    first_leads = first.valid & (turn | ~second.valid)
    crossed = named(m, Mux(first_leads, first.payload[0], ~second.payload[0]), "crossed")
    for side, source in enumerate(inputs):
        way = source.payload[0]
        m.d.comb += source.ready.eq((way == crossed ^ side) & Mux(way, rooms[1], rooms[0]))

    offers = []
    for side, (straight, across) in enumerate(((first, second), (second, first))):
        wanted = Cat(each.valid & (each.payload[0] == side) for each in (straight, across))
        moving = rooms[side] & Mux(crossed, wanted[1], wanted[0])
        bits = Mux(crossed, across.payload[1:], straight.payload[1:])
        valid = delay(m, moving, _SWITCH_DELAY, "moved", reset=True)
        offers.append(_Offer(valid, delay(m, bits, _SWITCH_DELAY, "message")))
    return offers
