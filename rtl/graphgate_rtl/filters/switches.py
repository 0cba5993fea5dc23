"""The tree machine's network."""

from typing import Any

from amaranth import Cat, Const, Elaboratable, Module, Signal, Value

from ..params import bits_for_index
from ..parts import named
from ..parts.words import Words, when


def _doubled(plane: Value, lanes: int) -> Value:
    """Each switch's bit, once for each of its children."""
    return Cat(plane[k // 2] for k in range(lanes))


class Switches(Elaboratable):
    """A binary tree of switches over `size` leaves, with a register each way in each switch.

    A message climbs to the lowest switch above both its ends and descends from there, so between
    h-th cousins it takes 2h - 1 cycles. Where two meet on the way up, the right one is dropped.

    Members
    -------
    sending : in; the mask of the leaves that send, each to another leaf
    to, text : in; each one's destination, and the name that it tells
    spread : in; deliver to all the sender's cousins of the destination's set
    arrived, heard : out; the mask of the leaves that receive, and the names that they are told
    """

    def __init__(self, size: int) -> None:
        self._bits = bits = bits_for_index(size)
        self.sending, self.spread, self.arrived = Signal(size), Signal(), Signal(size)
        self.to, self.text, self.heard = (
            Words.registers(size, bits, name) for name in ("to", "text", "heard")
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        arrived, message = self._level(m, 1, self.sending, self.text + self.to)
        m.d.comb += [self.arrived.eq(arrived), *self.heard.eq(message[: self._bits])]
        return m

    def _level(self, m: Module, height: int, valid: Value, rising: Words) -> tuple[Value, Words]:
        """All the switches of one height: from what their children send to what they receive."""
        bits, children = self._bits, len(valid)
        count = -(-children // 2)
        sides = Words([valid]) + rising
        left = Words(plane[::2] for plane in sides.planes)
        right = Words(Cat(plane[1::2], Const(0, children % 2)) for plane in sides.planes)
        met = right.replaced(m, left.planes[0], left).named(m, f"met{height}_")
        sent, message = met.planes[0], met[1:]

        if height < bits:
            here = message[bits + height :].same(Words.constants(range(count), bits - height))
            turns = named(m, sent & here, f"turns{height}")
            climbs = Signal(count, name=f"climbs{height}")
            m.d.sync += climbs.eq(sent & ~turns)
            above = message.named(m, f"up{height}_", registered=True)
            descends, falling = self._level(m, height + 1, climbs, above)
            message = message.replaced(m, descends, falling).named(m, f"falls{height}_")
        else:
            turns, descends = sent, Const(0, count)

        rightward = message.planes[bits + height - 1]
        routed, both = turns | descends, when(self.spread, descends)
        to_left, to_right = Signal(count, name="to_left"), Signal(count, name="to_right")
        m.d.sync += [to_left.eq(routed & ~rightward | both), to_right.eq(routed & rightward | both)]
        down = message.named(m, f"down{height}_", registered=True)
        delivered = Cat((to_left, to_right)[k % 2][k // 2] for k in range(children))
        return delivered, Words(_doubled(plane, children) for plane in down.planes)
