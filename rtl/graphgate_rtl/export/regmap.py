"""The register map. One description serves the RTL, the datasheet and the C driver."""

import zlib
from dataclasses import dataclass

from ..core import Core
from ..parts.copies import Copies
from .aligned import Aligned

VERSION = 1
WORD_BITS = 32
WORD_BYTES = WORD_BITS // 8
#: Of a byte's address.
ADDRESS_BITS = 8
#: The words that each queue holds.
DEPTH = 256


@dataclass(frozen=True)
class Flag:
    name: str
    bit: int
    doc: str


@dataclass(frozen=True)
class Register:
    name: str
    offset: int
    access: str
    doc: str
    flags: tuple[Flag, ...] = ()


STATUS_FLAGS = (
    Flag("IN_ROOM", 0, "the input queue is at most half full"),
    Flag("OUT_READY", 1, "the output queue has a word"),
    Flag("DONE", 2, "the output queue has all the rest of an answer, and nothing after it"),
    Flag("BUSY", 3, "a packet has been begun, and its answer not read to the end"),
    Flag("OVERFLOW", 8, "a word was written to a full queue, and lost"),
    Flag("UNDERFLOW", 9, "an empty queue was read, and gave 0"),
    Flag("PARTIAL", 10, "a write did not select all four bytes, and was ignored"),
)
#: The flags that stay set until 1 is written to them.
ERRORS = ("OVERFLOW", "UNDERFLOW", "PARTIAL")
_RESET = Flag("RESET", 0, "resets the core, the queues and the errors, but not IRQ_ENABLE")

_COMMON = (
    Register("ID", 0x00, "read", "the identity: a checksum of the core's kind and parameters"),
    Register("STATUS", 0x04, "read, write", "flags; write 1 to clear an error", STATUS_FLAGS),
    Register("CONTROL", 0x08, "write", "actions", (_RESET,)),
    Register("IRQ_ENABLE", 0x0C, "read, write", "the flags of STATUS that raise irq"),
    Register("IN_LEVEL", 0x10, "read", f"the words in the input queue, of {DEPTH}"),
    Register("OUT_LEVEL", 0x14, "read", f"the words in the output queue, of {DEPTH}"),
    Register("DATA_IN", 0x18, "write", "the packet's next four bytes, lowest first"),
    Register("DATA_OUT", 0x1C, "read", "takes the answer's next four bytes, lowest first"),
    Register("LAST_IN", 0x20, "write", "the packet's last word, if it has four bytes"),
    Register("LAST_IN_1", 0x24, "write", "the packet's last word, if it has one byte"),
    Register("LAST_IN_2", 0x28, "write", "the packet's last word, if it has two bytes"),
    Register("LAST_IN_3", 0x2C, "write", "the packet's last word, if it has three bytes"),
    Register("BEATS", 0x30, "read", "the beats of the latest answer"),
    Register("CYCLES", 0x34, "read", "its cycles in the core, waits for the bus included"),
)
_FIRST_COUNTER = 0x40


def counter_register(name: str) -> str:
    return f"COUNTER_{name.upper()}"


def registers(core: Core) -> tuple[Register, ...]:
    counters = (
        Register(counter_register(name), _FIRST_COUNTER + WORD_BYTES * k, "read", f"its {name}")
        for k, name in enumerate(core.counters)
    )
    return (*_COMMON, *counters)


def identity(core: Core) -> int:
    """The register `ID`. Copies of a core have its identity, since they take the same driver."""
    one = core.inner if isinstance(core, Aligned) else core
    one = one.first if isinstance(one, Copies) else one
    widths = (core.input_format.width, core.output_format.width)
    usual = {(name, one.defaults()[name]) for name in one.later_parameters}
    facts = (VERSION, type(one).__name__, sorted(one.params.items() - usual), widths)
    return zlib.crc32(repr(facts).encode())
