"""Export to one deterministic Verilog-2005 file with AXI4-Stream ports."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Fragment, Module, Signal, Value
from amaranth.back import verilog
from amaranth.hdl._ir import PortDirection

from .core import Core
from .params import ParameterError, bits_for_index
from .reserved import RESERVED_WORDS


@dataclass(frozen=True)
class Port:
    name: str
    is_input: bool
    value: Any
    doc: str

    @property
    def width(self) -> int:
        return len(Value.cast(self.value))


def axis_ports(core: Core) -> list[Port]:
    """The exported ports, apart from `clk` and `rst`."""
    i, o = core.i, core.o
    return [
        Port("s_axis_tdata", True, i.p.data, "one beat of the problem"),
        Port("s_axis_tvalid", True, i.valid, "the beat is offered"),
        Port("s_axis_tready", False, i.ready, "the core takes the beat"),
        Port("s_axis_tlast", True, i.p.last, "the packet's last beat"),
        Port("m_axis_tdata", False, o.p.data, "one beat of the answer"),
        Port("m_axis_tvalid", False, o.valid, "the beat is offered"),
        Port("m_axis_tready", True, o.ready, "the receiver takes the beat"),
        Port("m_axis_tlast", False, o.p.last, "the answer's last beat"),
        Port("m_axis_tuser", False, o.p.status, "the status, on the last beat"),
        *(
            Port(name, False, getattr(core, name), "a counter, read with the answer's last beat")
            for name in core.counters
        ),
    ]


def probe_bits(core: Core) -> Value:
    """An elaborated core's probes side by side, each just wide enough for its states."""
    parts = []
    for probe in core.probes.values():
        width = bits_for_index(len(probe.states))
        parts.append(Cat(probe.value, *[0] * width)[:width])
    return Cat(*parts, 0)


def check_name(name: str, ports: Collection[str] = ()) -> None:
    """Refuse what cannot be both the name of a file and that of a module with these `ports`."""
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,99}", name):
        raise ParameterError(
            f"the module name {name!r} must be 1 to 100 letters, digits and underscores, "
            "and not begin with a digit"
        )
    if name in RESERVED_WORDS:
        raise ParameterError(f"the module name {name!r} is a reserved word in Verilog")
    if name in ports or re.fullmatch(r"clk|rst|rounds|[sm]_axis_t[a-z]+", name):
        raise ParameterError(f"the module name {name!r} is the name of a port")


def to_verilog(core: Core, name: str, *, probes: bool = False) -> str:
    """The core as the module `name`. With `probes`, a port `activity` carries `probe_bits`."""
    m = Module()
    m.submodules.core = Fragment.get(core, None)
    ports = axis_ports(core)
    if probes:
        ports.append(Port("activity", False, probe_bits(core), "the probes"))
    return convert(m, name, ports)


def convert(m: Module, name: str, ports: list[Port]) -> str:
    """Any design in the `sync` domain as portable Verilog, with `ports`.

    Unless the design makes that domain itself, it gets the ports `clk` and `rst` too.
    """
    check_name(name)
    pins = {}
    for port in ports:
        pin = Signal(port.width, name=port.name)
        m.d.comb += port.value.eq(pin) if port.is_input else pin.eq(port.value)
        pins[port.name] = (pin, PortDirection.Input if port.is_input else PortDirection.Output)
    with _builtin_yosys():
        text = verilog.convert(m, name, ports=pins, emit_src=False, strip_internal_attrs=True)
    return portable(text)


@contextmanager
def _builtin_yosys() -> Iterator[None]:
    """The same Yosys on every machine, and so the same text."""
    before = os.environ.get("AMARANTH_USE_YOSYS")
    os.environ["AMARANTH_USE_YOSYS"] = "builtin"
    try:
        yield
    finally:
        if before is None:
            del os.environ["AMARANTH_USE_YOSYS"]
        else:
            os.environ["AMARANTH_USE_YOSYS"] = before


_TRIGGER = re.compile(r"^  reg (\\\$auto\$verilog_backend\S+) += 0;$", re.MULTILINE)
_ZERO_MEMORY = re.compile(
    r"^  initial begin\n(?:    (\S+ ?)\[(\d+)\] = (\d+)'[hd]0+;\n)+  end$", re.MULTILINE
)
_NO_BITS = re.compile(r"^  wire \[-1:0\] \S+ ?;\n", re.MULTILINE)
_WAIVED = ("WIDTH", "CASEINCOMPLETE")


def portable(text: str) -> str:
    """Mend Yosys's output for the simulators and linters that users run."""
    # Under -g2012 an initialiser raises no event, so Icarus never runs the `always @*` blocks that
    # wait on Yosys's trigger register. An `initial` statement does raise one.
    text = _TRIGGER.sub(r"  reg \1 ;\n  initial \1 = 0;", text)
    text = _ZERO_MEMORY.sub(_zero_loop, text)
    text = _NO_BITS.sub("", text)  # Yosys declares a signal of no bits, and never uses it
    off, on = (
        "".join(f"/* verilator lint_{to} {rule} */\n" for rule in _WAIVED) for to in ("off", "on")
    )
    return off + text + on


def _zero_loop(match: re.Match[str]) -> str:
    """One loop in place of a line for each word of a memory that starts as zeros.

    The zeros only keep X out of simulations. No core relies on them, and Yosys takes minutes to
    unroll such a loop.
    """
    memory, last, width = match.groups()
    index = f"\\{memory.strip().lstrip(chr(92))}$word "
    return (
        f"`ifndef SYNTHESIS\n  integer {index};\n"
        f"  initial for ({index} = 0; {index} <= {last}; {index} = {index} + 1)\n"
        f"    {memory}[{index}] = {width}'d0;\n`endif"
    )
