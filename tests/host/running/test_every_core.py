"""Every core in the catalogue goes through the same trial."""

import pytest

from graphgate.catalogue import ENTRIES
from harness import assert_verifies, solve


def name(entry, params):
    return "-".join([entry.problem.name, entry.arch, *map(str, params.values())])


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: name(entry, entry.trials[0]))
def test_first_trial(entry, simulator):
    assert_verifies(entry, entry.trials[0], simulator, cases=8)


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
    largest = {"rank": 6, "ruling-set": 6, "tree": 6, "expression": 6}
    usual = 4 if getattr(entry.problem, "directed", False) else 5
    sizes = range(1, largest.get(entry.problem.name, usual) + 1)

    def cases(core):
        return [case for size in sizes for case in entry.problem.every_case(core, size)]

    _, replies = solve(entry.problem.name, entry.arch, entry.trials[0], cases, overlap=True)
    assert len(replies) >= len(sizes)
