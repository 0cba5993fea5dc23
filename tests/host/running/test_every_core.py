"""Every core in the catalogue goes through the same test suite."""

import re

import pytest
from amaranth import Signal

from graphgate.catalogue import ENTRIES, find
from graphgate.running.verification import put_on_trial
from graphgate_sim.design import Design
from graphgate_sim.models.survey import SURVEYED
from harness import assert_verifies, solve


def name(entry, params):
    return "-".join([entry.problem.name, entry.arch, *map(str, params.values())])


#: `make test` has about one core of each family on Verilator, whose builds are slow. `.ci/run` has
#: every core on both simulators.
ON_VERILATOR = (
    *("wide-frontier", "components banked", "min-forest banked", "runs", "trellis", "divide"),
    "union-find",
    *("shortest-paths warshall", "min-forest funnel", "components lt-r"),
)


#: These differ from a core that `make test` has on Icarus only in their program or their last step.
RELATIVES = (
    *(f"components {arch}" for arch in ("lt-s", "lt-a", "lt-ra", "lt-p")),
    *(f"components {arch}" for arch in SURVEYED),
    *(f"spanning-forest {arch}" for arch in ("lt-s", "lt-ra", "banked")),
    *("bipartite depths", "matching augment", "orient peel", "tree coin-tossing", "tree rake-sort"),
    *(f"{problem} funnel" for problem in ("components", "cycle", "euler", "planar")),
    *("expression rake-compress", "expression isolate", "tree shunt", "closure warshall"),
)


def is_a_variant(entry):
    if entry.arch in ("folded", "two-stage", "m-contract"):
        return entry.problem.name not in ("orient", "tree")
    return entry.title in RELATIVES


def first_trials():
    for entry in ENTRIES:
        quick = {
            "verilator": entry.arch in ON_VERILATOR or entry.title in ON_VERILATOR,
            "icarus": not is_a_variant(entry),
        }
        for simulator, is_quick in quick.items():
            title = f"{simulator}-{name(entry, entry.trials[0])}"
            yield pytest.param(
                entry, simulator, id=title, marks=[pytest.mark.slow] * (not is_quick)
            )


@pytest.mark.parametrize(("entry", "simulator"), list(first_trials()), indirect=["simulator"])
def test_first_trial(entry, simulator):
    """Hostile memories need a second build, which on Verilator is left to `test_all_trials`."""
    assert_verifies(entry, entry.trials[0], simulator, cases=8, hostile=simulator == "icarus")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entry", "params"),
    [pytest.param(e, params, id=name(e, params)) for e in ENTRIES for params in e.trials],
)
def test_all_trials(entry, params, simulator):
    assert_verifies(entry, params, simulator, seed=1, cases=20)


@pytest.mark.slow
@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: name(entry, {}))
def test_every_small_input(entry):
    largest = {"rank": 6, "ruling-set": 6, "tree": 6, "expression": 6, "ancestors": 6}
    usual = 4 if getattr(entry.problem, "directed", False) else 5
    sizes = range(1, largest.get(entry.problem.name, usual) + 1)

    def cases(core):
        return [case for size in sizes for case in entry.problem.every_case(core, size)]

    _, replies = solve(entry.problem.name, entry.arch, entry.trials[0], cases, overlap=True)
    assert len(replies) >= len(sizes)


@pytest.mark.parametrize(
    ("arch", "shift", "message"),
    [("lt-r", -1, r"counted \d+ rounds, and not \d+"), ("random-mate", 999, "and not at most")],
)
def test_a_core_that_miscounts_its_rounds_fails(arch, shift, message):
    entry = find("components", arch)

    class Miscounting(entry.core):
        def elaborate(self, platform):
            port, self.rounds = self.rounds, Signal(32)
            m = super().elaborate(platform)
            m.d.comb += port.eq(self.rounds + shift)
            self.rounds = port
            return m

    design = Design(Miscounting(size=3, lanes=1))
    [check] = put_on_trial(entry, design, "amaranth", cases=1)
    assert re.search(message, check.failure)
