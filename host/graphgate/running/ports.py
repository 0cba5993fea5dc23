"""A board on a serial port as a backend, and a simulated board to stand in for one."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from amaranth import Module

from graphgate_boards.gateware.top import BoardTop
from graphgate_boards.gateware.uart import MIN_DIVISOR
from graphgate_boards.link import Link, connect
from graphgate_boards.protocol import DEFAULT_BAUD
from graphgate_rtl.core import Core
from graphgate_rtl.export.verilog import Port, convert
from graphgate_sim.design import TOP
from graphgate_sim.monitor import Reply
from graphgate_sim.progress import step
from graphgate_sim.simulators import serial_bridge

from ..catalogue import Entry, find
from ..problems.base import Instance
from ..readers.shots import UnknownModel
from ..support.errors import InputError, ToolError
from ..support.wording import printable
from .backends import tool_errors
from .choose import needs_of, too_much
from .runs import Backend

# A board may hold a core from an earlier release, with a looser bound than today's.
_BOUND_MARGIN = 4
_VIRTUAL_PATIENCE = 2048


@dataclass(frozen=True)
class Attached:
    """A board that has described itself, and the catalogue's twin of its core."""

    link: Link
    entry: Entry
    core: Core

    def refuse_other(self, problem: str, arch: str | None, params: Mapping[str, Any]) -> None:
        """Raise `InputError` unless the board's core is the one asked for."""
        has = f"the board on {self.link.name} has {self.entry.title}"
        if problem != self.entry.problem.name:
            raise InputError(f"{has}, and cannot answer {problem}")
        if arch not in (None, self.entry.arch):
            raise InputError(f"{has}, not --arch {arch}")
        built = {"copies": 1, **self.core.params}
        for name, value in params.items():
            if self.entry.maker and name == self.entry.maker.option:
                value = self.entry.maker.hash(value)
            if name not in built:
                raise InputError(f"{has}, which has no option --{name}")
            if value != built[name]:
                raise InputError(f"{has} with --{name} {built[name]}, not {value}")

    def refuse_larger(self, instances: Sequence[Instance]) -> None:
        for name, need in needs_of(self.entry, instances).items():
            if need > self.core.params[name]:
                raise too_much(
                    name,
                    f"the input needs --{name} {need}, and the board on {self.link.name} has "
                    f"{self.entry.title} with --{name} {self.core.params[name]}",
                )

    def _exchange(self, packets: list[list[int]]) -> list[Reply]:
        with step("talking to the board"):
            bounds = [_BOUND_MARGIN * self.core.cycle_bound(len(packet)) for packet in packets]
            answers = self.link.exchange_all(packets, bounds)
        return [
            Reply(a.beats, a.status, 0, a.last_in, a.first_out, a.last_out, a.counters)
            for a in answers
        ]

    @property
    def backend(self) -> Backend:
        return Backend("board", self._exchange)


@contextmanager
def attach(port: str, baud: int | None = None) -> Iterator[Attached]:
    with tool_errors(), connect(port, DEFAULT_BAUD if baud is None else baud) as link:
        about = link.about
        try:
            entry = find(about["problem"], about["arch"])
            if entry.maker:  # a board names its file by the hash alone, and never by a path
                entry.maker.content(about["params"][entry.sized_by])
            core = entry.build(about["params"])
            widths = (8 * about["in_bytes"], 8 * about["out_bytes"])
            if widths != (core.input_format.width, core.output_format.width):
                raise InputError("its packets have another layout")
        except UnknownModel:
            model = printable(about["params"]["model"])
            raise InputError(
                f"the board on {port} has a decoder for another model, whose hash is {model}; "
                "its build's folder has that model"
            ) from None
        except (InputError, KeyError, TypeError) as error:
            reason = printable(str(error))
            raise ToolError(f"this graphgate does not know the core on {port}: {reason}") from None
        yield Attached(link, entry, core)


@contextmanager
def virtual_board(problem: str, arch: str, **params: Any) -> Iterator[serial_bridge.Terminal]:
    """Simulate the whole board top at its UART pins. The `path` of what it yields is its port.

    Only the UART's bit time and the keep-alive time are shorter than on a real board.
    """
    verilog = virtual_top(problem, arch, params)
    serving = serial_bridge.serve(verilog, divisor=MIN_DIVISOR, asleep=_VIRTUAL_PATIENCE + 64)
    with tool_errors(), serving as terminal:
        yield terminal


def virtual_top(problem: str, arch: str, params: Mapping[str, Any]) -> str:
    """The Verilog of a virtual board."""
    entry = find(problem, arch)
    problem, core = entry.problem.name, entry.build(params)
    hz = MIN_DIVISOR * DEFAULT_BAUD
    about = {"problem": problem, "arch": arch, "board": "virtual", "clock_hz": hz}
    m = Module()
    m.submodules.top = top = BoardTop(
        core, about, clock_hz=hz, divisor=MIN_DIVISOR, patience=_VIRTUAL_PATIENCE
    )
    with step("generating Verilog"), tool_errors():
        return convert(m, TOP, [Port("rx", True, top.rx, ""), Port("tx", False, top.tx, "")])
