"""What the bank machine needs to know of an algorithm."""

import enum
from dataclasses import dataclass
from typing import Any, ClassVar

from amaranth import Const, Module, Signal, Value
from amaranth.lib import data

from ..core import Core
from ..packets import Field, PacketFormat
from ..params import Parameter, ParameterError, bits_for_index
from ..parts.pipeline import Pipeline, Stage, Stages
from ..status import Status
from .relays import Relays
from .visit import Visit

BANKS = Parameter("lanes", "the banks, and the items in a beat: a power of two", 2, 64)


@dataclass(frozen=True)
class Controls:
    """What a rule sees of the machine's centre, and what it may drive there."""

    #: Its stage `announce` has the `row`, the input's `beat`, whether that is `taken`, whether the
    #: row is `admitted`, and whether it is the sweep's `final` one; and whether the phase is
    #: `receiving`, or the row is `answering`. The banks get them in `deal`.
    sweep: Pipeline
    relays: Relays
    #: The packet's last address. It is valid once `begun`, from a cycle after the first beat.
    last: Value
    begun: Value
    #: To drive: admit no row; let no message arrive, as if for a row; refuse with this status.
    pause: Signal
    gap: Signal
    fault: Signal


class Rule(Core):
    """A subclass gives the layouts, and the methods that raise `NotImplementedError`.

    A message has the address `to` in its lowest bits, and a `kind`.
    """

    #: The phases in order, with the first after a reset at the head.
    PHASES: ClassVar[tuple[enum.Enum, ...]]
    #: What a case can report: a `Status`, which ends the work, or a name for `next_phase` to read.
    SIGNS: ClassVar[tuple[Status | str, ...]]

    #: What every bank needs of the sweep's stage `announce`, besides its own part of the beat.
    DEALT: ClassVar[tuple[str, ...]] = ("row",)

    #: Whether messages are so wide that they should cross the network split; see `BankNetwork`.
    SPLIT: ClassVar[bool] = False

    message_layout: data.StructLayout
    word_layout: data.StructLayout
    #: The input's field that states the last address.
    last_field: Field

    def __init__(
        self,
        input_format: PacketFormat,
        output_format: PacketFormat,
        counters: dict[str, int] | None = None,
    ) -> None:
        if self.lanes & (self.lanes - 1):
            raise ParameterError(f"lanes must be a power of two, not {self.lanes}")
        super().__init__(input_format, output_format, counters)

    @property
    def lanes(self) -> int:
        return self.params["lanes"]

    @property
    def bank_bits(self) -> int:
        return self.lanes.bit_length() - 1

    @property
    def rows(self) -> int:
        return -(-self.size // self.lanes)

    @property
    def address_bits(self) -> int:
        return self.bank_bits + bits_for_index(self.rows)

    @property
    def stages(self) -> Stages:
        """Those of a bank. A sweep's message is made in `deal`. Block RAM leaves no time for logic
        in `settle`. A rule compares and adds in `compute`, and has its cases in `decide`.
        """
        return Stages(deal=1, fetch=1, settle=1, compute=1, decide=1, **self.way_out, leave=1)

    @property
    def way_out(self) -> dict[str, int]:
        """The stages from the write to the network, with their cycles, for `outgoing`."""
        return {"write": 0}

    @property
    def answer_stage(self) -> str:
        """The stage that has a row's `answers`, one for each field of the output."""
        return "compute"

    @property
    def leaves_gaps(self) -> bool:
        """Whether the rule drives `Controls.gap`."""
        return False

    def steer(self, m: Module, controls: Controls) -> None:
        """Add the rule's own logic at the centre, before the banks are built."""

    def gather(self, m: Module, controls: Controls, banks: list[Pipeline]) -> None:
        """The same, once they are."""

    def swept(self, m: Module, visit: Visit, sweep: Any) -> tuple[Any, Value]:
        """A sweep's message for a bank, and whether its item in the beat is `stray`: too large.

        A bank with nothing to do visits that message's word too, and nothing comes of it.
        """
        raise NotImplementedError

    def cases(self, m: Module, visit: Visit) -> None:
        """What each kind of message does in each phase.

        It takes effect only if `counts`: if the word was up to date. A beat's item always counts,
        so its case must not use the word.
        """
        raise NotImplementedError

    def outgoing(self, m: Module, visit: Visit) -> None:
        """A last look at whether a bank `sends`, and at what is `sent`. It may declare both anew.

        In `decide`, `proposed` is the message of the case, whether or not it is sent.
        """

    def answers(self, stage: Stage) -> list[Value]:
        """In `answer_stage`, the bank's element of each field of the output."""
        raise NotImplementedError

    def next_phase(self, m: Module, ending: Value, signs: dict[Any, Value]) -> tuple[Value, Value]:
        """Whether the phase that is `ending` begins again, and a status that it found, or 0."""
        return Const(0), Const(0)

    def stride(self) -> Value:
        """The rows from one of this phase's sweep to the next: a power of two."""
        return Const(1)

    def counted(self, name: str) -> Value:
        """The register behind one of `counters`."""
        raise NotImplementedError
