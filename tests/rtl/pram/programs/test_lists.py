"""The rankers and the ruling set: rounds, growth, bad lists and unlucky coins."""

import dataclasses
import itertools
import math
import random

import pytest

from graphgate.catalogue import entries_for, find
from graphgate.inputs.list import LinkedLists, hard_lists, shuffled_list
from graphgate.running.designs import design_of
from graphgate_rtl.pram.programs.ranking import Ranker
from graphgate_rtl.status import Status
from graphgate_sim.models.lists import lists_of
from graphgate_sim.simulate import simulate
from harness import assert_verifies, solve, solve_on

RANKERS = ["wyllie", "random-mate", "optimal-random-mate", "deterministic"]
LIST_CORES = [*(find("rank", arch) for arch in RANKERS), *entries_for("ruling-set")]


def lists(successors):
    return LinkedLists(range(len(successors)), successors)


def shuffled(size):
    return lists(shuffled_list(size, random.Random(size)))


def hard(size, lanes):
    return [lists(successors) for _, successors in hard_lists(size, lanes, random.Random(0))]


def round_bound(arch, size, lanes):
    """The paper's queues hold log n cells, and ours `queue`.

    Each bound is below the round at which its core would give up and finish by another rule.
    """
    log, queue = math.ceil(math.log2(size)), -(-size // lanes)
    return {
        "wyllie": log,
        "random-mate": 3 * math.ceil(math.log(size, 4 / 3)),  # Theorem 2.1: fails once in n^2
        # A top leaves with a chance of 1/4 or more, so 4 queue are expected at worst. Theorem 2.2
        # allows 16 queue, but with up to 16 lanes a single walker would keep that too.
        "optimal-random-mate": 7 * queue,
        "deterministic": 6 * queue - 1,  # Theorem 2.3, though here Wyllie's rounds count as well
    }[arch]


class Walker(Ranker):
    """A linear algorithm: walk from the tail of a single list to its head, a cell per round."""

    def rank(self, lists):
        p, cells = lists.p, lists.cells
        tail = p.shared("tail", range(self.size))
        with lists.each() as i, p.when(~cells.read(i).succ.valid):
            p.set(tail, i)
        here = p.keep(tail)
        with p.loop(most=self.size) as walking:
            me = cells.read(here)
            with p.when(me.pred.valid):
                cells.write(me.pred, rank=me.rank + 1)
                p.set(here, me.pred.cell)
                p.count_round()
                walking.again()


TELLING = {
    "wyllie": {"size": 64, "lanes": 1},
    "random-mate": {"size": 64, "lanes": 1},
    "optimal-random-mate": {"size": 128, "lanes": 8},
    "deterministic": {"size": 64, "lanes": 8},
}


def rounds_on_single_lists(entry, params, simulator):
    _, replies = solve_on(entry, params, hard(**params)[:3], simulator)
    return [reply.counters["rounds"] for reply in replies]


@pytest.mark.usefixtures("icarus")
@pytest.mark.parametrize("arch", RANKERS)
def test_rounds_are_within_bounds_that_a_linear_algorithm_breaks(arch):
    entry, params = find("rank", arch), TELLING[arch]
    linear = dataclasses.replace(entry, core=Walker)
    bound = round_bound(arch, **params)
    assert max(rounds_on_single_lists(entry, params, "icarus")) <= bound
    assert min(rounds_on_single_lists(linear, {**params, "lanes": 1}, "icarus")) > bound


@pytest.mark.slow
@pytest.mark.parametrize("arch", RANKERS)
def test_rounds_on_long_lists(arch):
    params = {"size": 10_000, "lanes": 8}
    rounds = rounds_on_single_lists(find("rank", arch), params, "verilator")
    assert max(rounds) <= round_bound(arch, **params)


@pytest.mark.slow
@pytest.mark.parametrize(("arch", "most"), [("wyllie", 19_000), ("optimal-random-mate", 24_000)])
def test_cycles_on_eight_lanes(arch, most):
    assert max(compute_cycles(arch, 4096, 8, [4096])) <= most


@pytest.mark.slow
def test_wyllie_with_a_lane_a_cell_takes_exactly_log_n_rounds():
    sizes = (2, 3, 4, 5, 9, 16)
    _, replies = solve("rank", "wyllie", {"size": 16, "lanes": 16}, map(shuffled, sizes))
    assert [reply.counters["rounds"] for reply in replies] == [1, 2, 2, 3, 4, 4]


@pytest.mark.slow
def test_deterministic_on_long_chains_of_tops():
    _, replies = solve("rank", "deterministic", {"size": 48, "lanes": 12}, hard(48, 12), "icarus")
    assert max(r.counters["rounds"] for r in replies) <= round_bound("deterministic", 48, 12)


def compute_cycles(arch, capacity, lanes, sizes):
    _, replies = solve("rank", arch, {"size": capacity, "lanes": lanes}, map(shuffled, sizes))
    return [reply.compute_cycles for reply in replies]


@pytest.mark.slow
@pytest.mark.parametrize("arch", ["wyllie", "optimal-random-mate"])
def test_eight_lanes_take_a_third_of_the_cycles(arch):
    [one], [eight] = (compute_cycles(arch, 4096, lanes, [4096]) for lanes in (1, 8))
    assert 3 * eight <= one


@pytest.mark.slow
@pytest.mark.parametrize("arch", ["optimal-random-mate", "deterministic"])
def test_the_optimal_rankers_do_linear_work(arch):
    [small], [large] = (compute_cycles(arch, size, 8, [size]) for size in (1024, 16384))
    assert large / 16384 <= 1.15 * small / 1024


@pytest.mark.parametrize("entry", LIST_CORES, ids=lambda entry: entry.arch)
def test_every_way_to_point_four_cells(entry):
    core = entry.build(entry.trials[0])
    pointings = list(itertools.product([None, *range(4)], repeat=4))
    pack = core.input_format.pack
    packets = [[pack(next=s or 0, tail=int(s is None)) for s in each] for each in pointings]
    design = design_of(core)
    [replies] = simulate(design, [design.scenario(packets)], "verilator", native=True)
    for successors, reply in zip(pointings, replies, strict=True):
        targets = [cell for cell in successors if cell is not None]
        if len(set(targets)) < len(targets):
            assert reply.status == Status.SHARED
        elif sum(map(len, lists_of(successors))) < 4:
            assert reply.status == Status.CYCLE
        else:
            entry.problem.answer(core, lists(list(successors)), reply)


@pytest.mark.slow
@pytest.mark.parametrize("arch", RANKERS[1:])
def test_the_answer_is_right_when_patience_runs_out(arch):
    entry = find("rank", arch)
    hasty = type("Hasty", (entry.core,), {"_PATIENCE": 0})
    assert_verifies(dataclasses.replace(entry, core=hasty), entry.trials[1], "icarus", cases=10)


@pytest.mark.slow
@pytest.mark.parametrize("arch", RANKERS[1:3])
def test_the_seed_changes_only_the_time(arch):
    runs = [
        solve("rank", arch, {"size": 40, "lanes": 2, "seed": seed}, [shuffled(40)] * 2, "icarus")[1]
        for seed in (1, 2)
    ]
    (first, again), (other, _) = runs
    assert first.beats == other.beats
    assert first.cycles == again.cycles != other.cycles


@pytest.mark.slow
def test_a_large_ruling_set():
    size = 2000
    inputs = hard(size, 4)
    core, replies = solve("ruling-set", "coin-tossing", {"size": size}, inputs)
    assert (core.colors, core.k) == (6, 9)
    for instance, reply in zip(inputs, replies, strict=True):
        assert reply.counters["rounds"] == 4
        for cells in lists_of(instance.successors):
            marks = "".join(str(core.output_format.get(reply.beats[c], "ruler")) for c in cells)
            assert marks[0] == "1"
            assert "11" not in marks
            assert "0" * (core.k + 1) not in marks
