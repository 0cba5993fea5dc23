"""The trial that every core must pass, as exported Verilog."""

import random
from typing import Any

from graphgate_sim.design import Design

from ..catalogue import Entry, find
from ..support.errors import InputError
from .backends import simulator_named
from .designs import design_of
from .trial import Check, Trial

DEFAULT_CASES = 40


def verify(
    problem: str,
    arch: str,
    *,
    sim: str | None = None,
    seed: int = 0,
    cases: int = DEFAULT_CASES,
    **params: Any,
) -> list[Check]:
    """Test a core's exported Verilog. `params` replace those of its first trial in the catalogue.

    `seed` seeds the inputs and the stalls, and the core too if it has a seed.
    """
    if cases < 1:
        raise InputError(f"cases must be at least 1, not {cases}")
    entry = find(problem, arch)
    core = entry.build(trial_params(entry, params, seed))
    return put_on_trial(entry, design_of(core), simulator_named(sim), seed=seed, cases=cases)


def trial_params(entry: Entry, params: dict[str, Any], seed: int) -> dict[str, Any]:
    first = dict(entry.trials[0])
    if "size" in params:  # the trial's capacities were chosen for its own size
        first = {name: first[name] for name in first.keys() - entry.core.defaults().keys()}
    return {**first, **({"seed": seed} if seed and "seed" in entry.parameters else {}), **params}


def put_on_trial(
    entry: Entry,
    design: Design,
    simulator: str,
    *,
    seed: int = 0,
    cases: int = DEFAULT_CASES,
    native: bool = False,
) -> list[Check]:
    """Put a core through `cases` inputs, then stalls, bad packets and resets.

    On Verilator a sweep of many more inputs follows, played without cocotb, and a comparison with
    Amaranth's simulation. With `native` the first part is played so too: quicker, but it sees less.
    """
    trial = Trial(entry, design, simulator, random.Random(seed), cases)
    checks = list(trial.run([trial.plain()], native))
    if checks[0].failure is None:
        checks += trial.run(trial.harder_parts())
    for later in (trial.sweep, trial.rough_sweep, trial.twin) if simulator == "verilator" else ():
        if not any(check.failure for check in checks):
            checks += later()
    return checks
