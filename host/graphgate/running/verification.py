"""The trial that every core must pass, as exported Verilog."""

import random
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from graphgate_sim.design import Design
from graphgate_sim.simulate import best_simulator
from graphgate_sim.simulators import cocotb_driver

from ..catalogue import Entry, find
from ..catalogue.registry import blaming_plugins
from ..support.errors import InputError, ToolError
from ..support.files import PathLike, replacing
from .backends import simulator_named
from .designs import design_of
from .trial import Check, Player, Trial, in_amaranth

DEFAULT_CASES = 40


@blaming_plugins()
def verify(
    problem: str,
    arch: str,
    *,
    sim: str | None = None,
    seed: int = 0,
    cases: int = DEFAULT_CASES,
    waves: PathLike | None = None,
    **params: Any,
) -> list[Check]:
    """Test a core's exported Verilog. `params` replace those of its first trial in the catalogue.

    `seed` seeds the inputs and the stalls, and the core too if it has a seed. `waves` is a VCD to
    write: of the failure, or else of the first part.
    """
    if cases < 1:
        raise InputError(f"cases must be at least 1, not {cases}")
    entry = find(problem, arch)
    core = entry.build(trial_params(entry, params, seed))
    design, simulator = design_of(core), simulator_named(sim)
    if reason := simulator != "amaranth" and cocotb_driver.missing(simulator):
        raise ToolError(reason)
    with nullcontext() if waves is None else replacing(waves) as draft:
        return put_on_trial(entry, design, simulator, seed=seed, cases=cases, waves=draft)


def trial_params(entry: Entry, params: dict[str, Any], seed: int) -> dict[str, Any]:
    first = dict(entry.trials[0])
    if entry.sized_by in params:  # the trial's capacities were chosen for its own size
        first = {name: first[name] for name in first.keys() - entry.defaults.keys()}
    elif entry.maker and params.keys() - {"copies"}:  # they suit each other, too
        first = {entry.sized_by: first[entry.sized_by]}
    return {**first, **({"seed": seed} if seed and "seed" in entry.parameters else {}), **params}


def put_on_trial(
    entry: Entry,
    design: Design,
    simulator: str,
    *,
    seed: int = 0,
    cases: int = DEFAULT_CASES,
    native: bool = False,
    hostile: bool = True,
    waves: Path | None = None,
    of_source: Player = in_amaranth,
) -> list[Check]:
    """Put a core through `cases` inputs, then stalls, bad packets and resets.

    On Verilator a sweep of many more inputs follows, played without cocotb, and a comparison with
    Amaranth's simulation, which `of_source` runs. With `native` the first parts are played without
    cocotb too, which is quicker. Last comes the part with `hostile` memories, which needs
    a second build.
    """
    trial = Trial(entry, design, simulator, random.Random(seed), cases, of_source)
    checks = list(trial.run([trial.plain()], native))
    if checks[0].failure is None:
        checks += trial.run(trial.harder_parts(), native)
    for later in (trial.sweep, trial.rough_sweep, trial.twin) if simulator == "verilator" else ():
        if not any(check.failure for check in checks):
            checks += later()
    of_verilog = best_simulator() if simulator == "amaranth" else simulator
    if hostile and of_verilog != "amaranth" and not any(check.failure for check in checks):
        checks += trial.hostile(of_verilog)
    if waves:
        trial.record(waves)
    return checks
