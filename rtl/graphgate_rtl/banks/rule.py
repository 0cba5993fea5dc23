"""What the bank machine needs to know of an algorithm."""

import enum
from typing import Any, ClassVar

from amaranth import Const, Module, Value
from amaranth.lib import data

from ..core import Core
from ..packets import Field, PacketFormat
from ..params import Parameter, ParameterError, bits_for_index
from ..parts.pipeline import Stages
from ..status import Status
from .visit import Visit

BANKS = Parameter("lanes", "the banks, and the items in a beat: a power of two", 2, 64)


class Rule(Core):
    """A subclass gives the layouts, and the methods that raise `NotImplementedError`.

    A message has the address `to` in its lowest bits, and a `kind`.
    """

    #: The phases in order, with the first after a reset at the head.
    PHASES: ClassVar[tuple[enum.Enum, ...]]
    #: What a case can report: a `Status`, which ends the work, or a name for `next_phase` to read.
    SIGNS: ClassVar[tuple[Status | str, ...]]
    #: The stages from the write to the network, with their cycles; `outgoing` works in them.
    OUTGOING: ClassVar[dict[str, int]] = {"write": 0}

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
        return Stages(deal=1, fetch=1, settle=1, compute=1, decide=1, **self.OUTGOING, leave=1)

    def swept(self, m: Module, visit: Visit, row: Value, beat: Any) -> tuple[Any, Value]:
        """A sweep's message for a bank, and whether its item in `beat` is `stray`: too large."""
        raise NotImplementedError

    def cases(self, m: Module, visit: Visit) -> None:
        """What each kind of message does in each phase.

        It takes effect only if `counts`: if the word was up to date.
        """
        raise NotImplementedError

    def outgoing(self, m: Module, visit: Visit) -> None:
        """A last look at whether a bank `sends`, and at what is `sent`. It may declare both anew.

        In `decide`, `proposed` is the message of the case, whether or not it is sent.
        """

    def answer_of(self, word: Any) -> Value:
        raise NotImplementedError

    def next_phase(self, m: Module, ending: Value, signs: dict[Any, Value]) -> tuple[Value, Value]:
        """Whether the phase that is `ending` begins again, and a status that it found, or 0."""
        return Const(0), Const(0)

    def stride(self) -> Value:
        """The rows from one of this phase's sweep to the next: a power of two."""
        return Const(1)

    def length_status(self, row: Value, last_row: Value, is_last: Value) -> Value:
        """What is wrong with a packet whose beat number `row` `is_last`, or is not; or 0."""
        return Const(0)

    def counted(self, name: str) -> Value:
        """The register behind one of `counters`."""
        raise NotImplementedError
