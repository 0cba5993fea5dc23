"""The bank network: it takes each message to the bank that owns its address."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Shape, Signal, Value
from amaranth.hdl import ShapeLike
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..parts import delay, reduce_tree
from ..parts.queues import LUT_WORDS
from ..parts.resets import ResetBy
from ..stream import Queue
from .switch import Switch

_COMPACT = 8  # banks


class BankNetwork(wiring.Component):
    """A butterfly of two-by-two switches between `banks` banks, a power of two.

    The low bits of a message are the number of the bank that it goes to. A bank takes a message in
    every cycle and never waits: for each one it either sends one on, or *retires* it. New messages
    are admitted one for each bank at a time, and at most `capacity` are alive at once.

    Each bank sends into a backlog that can hold all of those. So a bank is never blocked, the last
    switches always drain, and by the contract of `Switch` so do the others: there is no deadlock.

    With `split`, only the bank's number is a message's head in the switches, and the rest its tail.
    That keeps the clock up for wide messages, and takes one more cycle. With `resets`, one for each
    bank, the switches and the backlogs obey those alone.

    Members
    -------
    send : in, for each bank; a message to deliver
    arrive : out, for each bank
    hold : in, a bit for each bank; nothing arrives there in the next cycle, or with `split` in two
    room : out; `admit` may be raised
    admit : in; `banks` more messages are alive, and each will be sent or retired
    retire : in, a bit for each bank; one message fewer is alive
    empty : out; none is alive. It follows `retire` by `count_delay` + 1 cycles
    """

    def __init__(
        self,
        banks: int,
        message: ShapeLike,
        *,
        capacity: int,
        depth: int = LUT_WORDS,
        split: bool = False,
        resets: Sequence[Value] = (),
    ) -> None:
        assert banks >= 2 and not banks & (banks - 1) and not capacity & (capacity - 1)
        self._banks, self._capacity, self._depth = banks, capacity, depth
        self._width, self._stages = Shape.cast(message).width, banks.bit_length() - 1
        self._split, self._resets = split, resets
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
    def delay_for(banks: int, split: bool = False) -> int:
        """From `send` to `arrive`, for a message that meets no other."""
        stages = banks.bit_length() - 1
        return Queue.DELAY + stages * Switch.DELAY + split

    @staticmethod
    def count_delay_for(banks: int) -> int:
        """A register behind each sum of four banks, or groups; in a large network, of two too."""
        return (banks.bit_length() - (banks <= _COMPACT)) // 2

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        head = self._stages + 1 if self._split else self._width  # no signal may be left empty
        tail, places = self._width - head, range(self._banks)

        # Stage s settles bit s of the bank's number, which the message then no longer carries. It
        # has a switch for each pair of places whose numbers differ only in that bit.
        inputs: list[dict[int, Any]] = [{} for _ in range(self._stages)]
        outputs: list[dict[int, Any]] = [{} for _ in range(self._stages)]
        for stage in range(self._stages):
            for low in (place for place in places if not place >> stage & 1):
                slack = Switch.SLACK if stage else 0
                switch = Switch(head - stage, tail, slack=slack, depth=self._depth)
                m.submodules[f"switch{stage}_{low}"] = self._beside(low, switch)
                for side, place in enumerate((low, low | 1 << stage)):
                    inputs[stage][place], outputs[stage][place] = switch.i[side], switch.o[side]
                    if stage:
                        wiring.connect(m, outputs[stage - 1][place], switch.i[side])

        for bank in places:
            send, first, last = self.send[bank], inputs[0][bank], outputs[-1][bank]
            backlog = Queue(self._width, self._capacity)
            m.submodules[f"backlog{bank}"] = self._beside(bank, backlog)
            valid, rest = last.valid, last.head
            if tail:
                m.d.comb += first.tail.eq(delay(m, backlog.o.payload[head:], 1, "tail"))
                valid = delay(m, valid, 1, "valid", reset=not self._resets)  # those last longer
                rest = Cat(delay(m, rest, 1, "head"), last.tail)
            m.d.comb += [
                backlog.i.valid.eq(send.valid),
                backlog.i.payload.eq(send.payload),
                backlog.o.ready.eq(first.room),
                first.valid.eq(backlog.o.valid & first.room),
                first.head.eq(backlog.o.payload[:head]),
                last.room.eq(~self.hold[bank]),
                self.arrive[bank].valid.eq(valid),
                Value.cast(self.arrive[bank].payload).eq(rest << self._stages | bank),
            ]
        self._count(m)
        return m

    def _beside(self, bank: int, part: Any) -> Any:
        return ResetBy(self._resets[bank], part) if self._resets else part

    def _count(self, m: Module) -> None:
        free = Signal(range(self._capacity + 1), init=self._capacity)
        # A reset must clear the partial sums too, so the tree's registers are its own.
        counts: list[Value] = list(self.retire)
        while len(counts) > 1:
            groups = [counts[k : k + 4] for k in range(0, len(counts), 4)]
            sums = [reduce_tree(m, group, lambda a, b: a + b, name="retired") for group in groups]
            is_kept = len(counts) >= 4 or self._banks > _COMPACT
            counts = [delay(m, total, is_kept, "retired", reset=True) for total in sums]
        m.d.sync += free.eq(free + counts[0] - (self.admit << self._stages))
        m.d.comb += [self.room.eq(free[self._stages :].any()), self.empty.eq(free[-1])]
