"""The buses on which a CPU reaches a core's registers: AXI4-Lite and Wishbone."""

from typing import Any

from amaranth import Const, Signal

from ..core import Core
from ..params import ParameterError
from .bytestream import PackedWrapper
from .packer import STATUS_BYTES
from .ports import PLAIN, Port
from .registers import Registers
from .regmap import ADDRESS_BITS, WORD_BITS


class MappedWrapper(PackedWrapper):
    """A subclass joins its bus to the `Registers` in `connect`."""

    def __init__(self, core: Core, width: int | None = None, *, aligned: bool = False) -> None:
        if width not in (None, WORD_BITS):
            raise ParameterError(f"the bus {self.name} has words of {WORD_BITS} bits, not {width}")
        super().__init__(core, width, aligned=aligned)
        self.module.submodules.registers = registers = Registers(self.core)
        self.connect(registers)
        doc = "high while a flag of STATUS is set that IRQ_ENABLE has too"
        self.ports.append(Port("irq", False, registers.irq, doc, "Interrupt"))

    def connect(self, registers: Registers) -> None:
        raise NotImplementedError

    def input_rules(self) -> str:
        return (
            "A problem is its beats' bytes, lowest first and with no gaps. Write them to `DATA_IN` "
            "four at a time while `IN_LEVEL` shows room, and the last word to the `LAST_IN` "
            "register for its number of bytes. A packet that ends in mid-beat gets `SHORT`. A core "
            "may answer before a packet has ended, so read while you write."
        )

    def output_rules(self) -> str:
        return (
            "Read the answer from `DATA_OUT` while `OUT_LEVEL` is not 0: its beats' bytes, lowest "
            f"first and with no gaps, zeros up to a multiple of {STATUS_BYTES} bytes, then the "
            "status as a word. Once `DONE` is set, `OUT_LEVEL` counts the rest of the answer, and "
            "`BEATS` and `CYCLES` are that answer's until its status has been read."
        )


class AxiLiteWrapper(MappedWrapper):
    """Every response is OKAY. No output depends on an input of the same cycle, but the reset."""

    name = "axi-lite"

    def connect(self, registers: Registers) -> None:
        m, r = self.module, registers
        write_address, read_address = Signal(ADDRESS_BITS), Signal(ADDRESS_BITS)
        address_offered, data_offered, asked = Signal(), Signal(), Signal()
        written, write_seen, fetched, read_seen = Signal(), Signal(), Signal(), Signal()
        m.d.comb += [
            r.write_index.eq(write_address[2:]),
            r.read_index.eq(read_address[2:]),
            r.read.eq(asked & ~fetched),
        ]
        # A write's address and data are taken together, in the cycle after both are offered.
        m.d.sync += [
            r.write.eq(address_offered & data_offered & ~r.write & (~written | write_seen)),
            written.eq(r.write | (written & ~write_seen)),
            fetched.eq(r.read | (fetched & ~read_seen)),
        ]

        def channel(title: str, given: dict[str, Any], driven: dict[str, Any]) -> None:
            for name, (value, doc) in {**given, **driven}.items():
                quiet = name in driven and name.endswith(("valid", "ready"))
                group = f"AXI4-Lite: {title}"
                self.ports.append(Port(f"s_axil_{name}", name in given, value, doc, group, quiet))

        okay, offered, taken = (Const(0, 2), "always OKAY"), "it is offered", "it is taken"
        channel(
            "write address",
            {
                "awaddr": (write_address, "the register's offset in bytes"),
                "awprot": (Signal(3, name="write_protection"), "ignored"),
                "awvalid": (address_offered, offered),
            },
            {"awready": (r.write, taken)},
        )
        channel(
            "write data",
            {
                "wdata": (r.write_data, "the word to write"),
                "wstrb": (r.write_bytes, "must select all four bytes"),
                "wvalid": (data_offered, offered),
            },
            {"wready": (r.write, taken)},
        )
        channel(
            "write response",
            {"bready": (write_seen, "the response is taken")},
            {"bresp": okay, "bvalid": (written, offered)},
        )
        channel(
            "read address",
            {
                "araddr": (read_address, "the register's offset in bytes"),
                "arprot": (Signal(3, name="read_protection"), "ignored"),
                "arvalid": (asked, offered),
            },
            {"arready": (~fetched, taken)},
        )
        channel(
            "read data",
            {"rready": (read_seen, "the word is taken")},
            {"rdata": (r.read_data, "the word read"), "rresp": okay, "rvalid": (fetched, offered)},
        )


class WishboneWrapper(MappedWrapper):
    """Classic cycles of Wishbone B4. Each is acknowledged in its second clock."""

    name = "wishbone"
    clocking = PLAIN

    def connect(self, registers: Registers) -> None:
        m, r = self.module, registers
        cycle, strobe, writing, served = Signal(), Signal(), Signal(), Signal()
        asked = cycle & strobe
        m.d.comb += [
            r.write.eq(asked & ~served & writing),
            r.read.eq(asked & ~served & ~writing),
            r.read_index.eq(r.write_index),
        ]
        m.d.sync += served.eq(asked & ~served)
        group = "Wishbone B4, classic cycles"
        self.ports += [
            Port("wb_cyc", True, cycle, "a bus cycle is under way", group),
            Port("wb_stb", True, strobe, "this device is addressed", group),
            Port("wb_we", True, writing, "1 to write, 0 to read", group),
            Port("wb_adr", True, r.write_index, "the register's offset in words", group),
            Port("wb_sel", True, r.write_bytes, "a write must select all four bytes", group),
            Port("wb_dat_w", True, r.write_data, "the word to write", group),
            Port("wb_dat_r", False, r.read_data, "the word read", group),
            Port("wb_ack", False, served & asked, "the access is done", group, low_in_reset=True),
        ]
