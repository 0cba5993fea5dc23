"""Export to one deterministic Verilog-2005 file with AXI4-Stream ports."""

import gc
import os
import re
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from amaranth import Cat, ClockDomain, Fragment, Instance, Module, Signal, Value
from amaranth.back import rtlil, verilog

from ..checks import checking
from ..core import Core
from ..internals import PortDirection, driven_bits, rtlil_to_verilog
from ..params import ParameterError, bits_for_index
from ..parts.stamps import Library, stamping
from .ports import PLAIN, Clocking, Port, axis, top_module
from .reserved import RESERVED_WORDS, VERILATORS_OWN
from .tidy import tidy
from .wasm import ExportError, known_cause

Forecast = Callable[[float], None]
_SECONDS_PER_BIT, _SECONDS_PER_PIN = 75e-6, 10e-6
_CONVERTING = threading.Lock()  # the choice of Yosys is a variable of the whole process


def axis_ports(core: Core) -> list[Port]:
    """The exported ports, apart from `clk` and `rst`."""
    i, o = core.i, core.o
    counter = ("a counter, read with the answer's last beat", "Counters")
    return [
        *axis(
            "s_axis",
            "one packet is one problem",
            i,
            tdata=(i.p.data, "one beat of the problem"),
            tlast=(i.p.last, "the packet's last beat"),
        ),
        *axis(
            "m_axis",
            "one packet is one answer",
            o,
            tdata=(o.p.data, "one beat of the answer"),
            tlast=(o.p.last, "the answer's last beat"),
            tuser=(o.p.status, "the status, on the last beat"),
        ),
        *(Port(name, False, getattr(core, name), *counter) for name in core.counters),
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
    if name in VERILATORS_OWN:
        raise ParameterError(f"the module name {name!r} is one that Verilator keeps for itself")
    if name in ports or re.fullmatch(r"clk|rst|rounds|[sm]_axis_t[a-z]+", name):
        raise ParameterError(f"the module name {name!r} is the name of a port")


def to_verilog(
    core: Core, name: str, *, probes: bool = False, forecast: Forecast | None = None
) -> str:
    """The core as the module `name`. With `probes`, a port `activity` carries `probe_bits`.

    `forecast` is told, early on, about how many seconds it will take.
    """
    m = Module()
    with exporting(name, core) as library:
        m.submodules.core = Fragment.get(core, None)
        ports = axis_ports(core)
        if probes:
            ports.append(Port("activity", False, probe_bits(core), "the probes"))
        return convert(m, name, ports, library=library, forecast=forecast)


@contextmanager
def exporting(name: str, core: Core) -> Iterator[Library]:
    """Around the elaboration and the conversion of `core`, as the module `name` or inside it."""
    # Amaranth makes millions of objects that all live to the end. Searching them for garbage, again
    # and again, would take a third of the time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with checking(), stamping(name, core) as library:
            yield library
    finally:
        if was_collecting:
            gc.enable()


def convert(
    m: Module,
    name: str,
    ports: list[Port],
    clocking: Clocking = PLAIN,
    library: Library | None = None,
    forecast: Forecast | None = None,
) -> str:
    """Any design in the `sync` domain as portable Verilog, with a clock, a reset and `ports`."""
    check_name(name, [port.name for port in clocking.ports + ports])
    m.domains.sync = domain = ClockDomain()
    pins = {"clk": (domain.clk, PortDirection.Input), "rst": (domain.rst, PortDirection.Input)}
    for port in ports:
        pin = Signal(port.width, name=port.name)
        m.d.comb += port.value.eq(pin) if port.is_input else pin.eq(port.value)
        pins[port.name] = (pin, PortDirection.Input if port.is_input else PortDirection.Output)
    try:
        with checking():
            fragment = Fragment.get(m, None)
            if forecast:
                forecast(_seconds(fragment))
            modules = [rtlil.convert(fragment, name, ports=pins, emit_src=False)]
        modules += library.texts if library else []
        with _CONVERTING, _builtin_yosys():
            text = rtlil_to_verilog("\n".join(modules), strip_internal_attrs=True)
    except verilog.YosysError as error:
        cause = known_cause(str(error)) or str(error).strip().rpartition("\n")[2] or "it was killed"
        raise ExportError(f"Yosys could not write the Verilog: {cause}") from None
    inner, logic = tidy(text, name)
    return f"{top_module(name, inner, clocking, ports)}\n{logic}"


def _seconds(fragment: Fragment) -> float:
    """Within a factor of two, on a CPU of 2025."""
    if isinstance(fragment, Instance):
        return _SECONDS_PER_PIN * sum(len(value) for value, _ in fragment.ports.values())
    inner = sum(_seconds(each) for each, *_ in fragment.subfragments)
    return inner + _SECONDS_PER_BIT * driven_bits(fragment)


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
