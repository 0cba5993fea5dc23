"""The way in: choose a simulator, and play scenarios on it."""

from pathlib import Path

from .design import Design
from .errors import SimulationError
from .monitor import ProtocolError, Reply, Scenario
from .simulators import cocotb_driver, icarus, native_driver, verilator

SIMULATORS = ("verilator", "icarus", "amaranth")


def missing(simulator: str) -> str | None:
    """Why `simulator` cannot run here, or None if it can."""
    if simulator == "icarus":  # only cocotb drives it
        return icarus.missing() or cocotb_driver.missing(simulator)
    return verilator.missing() if simulator == "verilator" else None


def best_simulator() -> str:
    return next(simulator for simulator in SIMULATORS if missing(simulator) is None)


def simulate(
    design: Design,
    scenarios: list[Scenario],
    simulator: str,
    *,
    waves: Path | None = None,
    native: bool = False,
) -> list[list[Reply]]:
    """The replies to each scenario, played one after another with no reset between.

    With `native`, Verilator plays them from C++, not from cocotb.
    """
    if simulator not in SIMULATORS:
        raise ValueError(f"simulator must be one of {', '.join(SIMULATORS)}, not {simulator!r}")
    if reason := missing(simulator):
        raise SimulationError(reason)
    try:
        if simulator == "amaranth":
            from .simulators import amaranth_driver

            return amaranth_driver.play(design, scenarios, waves)
        if simulator == "verilator" and native:
            return native_driver.play(design, scenarios, waves)
        if reason := cocotb_driver.missing(simulator):
            raise SimulationError(reason)
        return cocotb_driver.play(design, scenarios, simulator, waves)
    except ProtocolError as error:
        raise SimulationError(f"on {simulator}, {error}") from None
