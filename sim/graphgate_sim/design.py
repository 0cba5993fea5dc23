"""What a simulator is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from graphgate_rtl.core import Core
from graphgate_rtl.export.verilog import to_verilog
from graphgate_rtl.export.wasm import ExportError

from .errors import SimulationError
from .monitor import Scenario
from .progress import expect, step

TOP = "dut"
SMALLER = "a smaller core, or another --arch, is quicker"
# Verilator and the C++ compiler take about three times as long as the Verilog did.
_WITH_COMPILING = 4


def export(core: Core, probes: bool, quicker: str = SMALLER) -> str:
    def forecast(seconds: float) -> None:
        expect("the first build of this core", _WITH_COMPILING * seconds, quicker)

    try:
        with step("generating Verilog"):
            return to_verilog(core, TOP, probes=probes, forecast=forecast)
    except ExportError as error:
        raise SimulationError(str(error)) from None


@dataclass
class Design:
    """A core, and the way to its Verilog as the module `TOP`.

    `exporter` lets a caller supply cached text, or a netlist that stands in for the core.
    """

    core: Core
    probes: bool = False
    exporter: Callable[[Core, bool], str] = field(default=export, repr=False)
    #: For the command line of a simulator of the Verilog.
    plusargs: tuple[str, ...] = ()
    #: Whether to look for a combinational loop, on which Amaranth's simulator would never settle.
    may_loop: bool = False

    @cached_property
    def verilog(self) -> str:
        return self.exporter(self.core, self.probes)

    @cached_property
    def bound(self) -> Callable[[int], int]:
        """The core's `cycle_bound`, remembered: some cores build their parts to work it out."""
        return cache(self.core.cycle_bound)

    def scenario(self, packets: list[list[int]], **manner: Any) -> Scenario:
        """A scenario whose watchdog is the core's own cycle bound."""
        return Scenario(packets, [self.bound(len(packet)) for packet in packets], **manner)
