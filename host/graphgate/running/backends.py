"""Simulators as backends."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphgate_boards.errors import BoardError, UnusableBoard
from graphgate_rtl.export.wasm import ExportError
from graphgate_sim.design import Design
from graphgate_sim.errors import SimulationError
from graphgate_sim.monitor import Reply
from graphgate_sim.simulate import SIMULATORS, best_simulator, missing, simulate

from ..support.errors import InputError, ToolError, unknown
from .runs import Backend


@contextmanager
def tool_errors() -> Iterator[None]:
    """Give the errors of the simulators and the boards as those of the API."""
    try:
        yield
    except UnusableBoard as error:
        raise InputError(str(error)) from None
    except (SimulationError, BoardError, ExportError) as error:
        raise ToolError(str(error)) from None


def simulator_named(name: str | None) -> str:
    """`name` if it can run here; the best that can, for None."""
    if name is None:
        return best_simulator()
    if name not in SIMULATORS:
        raise unknown("simulator", name, SIMULATORS)
    if reason := missing(name):
        raise ToolError(reason)
    return name


def simulation(
    design: Design, simulator: str, *, waves: Path | None = None, overlap: bool = False
) -> Backend:
    def exchange(packets: list[list[int]]) -> list[Reply]:
        scenario = design.scenario(packets, overlap=overlap)
        with tool_errors():
            return simulate(design, [scenario], simulator, waves=waves, native=True)[0]

    return Backend(simulator, exchange, is_one_off=waves is not None)
