import itertools
import random

import numpy as np
import pytest

from codes import MODELS, need_qec, surface
from graphgate import InputError
from graphgate.catalogue import find
from graphgate.decoders.sampling import sample
from graphgate.inputs.shots.arrays import shots_with
from graphgate.readers.shots.models import read_model
from graphgate_rtl.decoding.beats import Beats
from graphgate_rtl.decoding.loops import Loop, longest_loop
from graphgate_rtl.decoding.schedule import Schedule, choices_of, fastest_pace, spare_bits
from harness import solve

ENTRY = find("decode", "trellis")


def defects_per_beat(core, shot):
    numbers = shot.graph.watched[shot.defects]
    return np.bincount(numbers // core.params["lanes"], minlength=core.length).tolist()


@pytest.mark.usefixtures("verilator")
@pytest.mark.parametrize(
    "params",
    [ENTRY.trials[0], *(pytest.param(each, marks=pytest.mark.slow) for each in ENTRY.trials[1:])],
)
def test_every_shot_takes_just_the_cycles_foretold_and_the_fullest_meets_the_bound(params):
    cases = ENTRY.problem.cases(ENTRY.build(params), random.Random(0))
    shots = [shot for _, shot in itertools.islice(cases, 150)]
    core, replies = solve("decode", "trellis", params, shots)
    cycles = [reply.cycles for reply in replies]
    assert cycles == [core.cycles(defects_per_beat(core, shot)) for shot in shots]
    assert cycles[0] == max(cycles) == core.cycle_bound(core.length)


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
@pytest.mark.parametrize("name", MODELS)
def test_any_graph_like_model_decodes_in_hardware_with_what_the_generator_picks(name):
    need_qec()
    graph = read_model(MODELS[name]())
    shots = shots_with(graph, sample(graph, 500, 0, 2)[0])
    _, replies = solve("decode", "trellis", {"model": graph}, shots, overlap=True)
    assert len({reply.beats[0] for reply in replies}) == 1 << graph.observables


@pytest.mark.parametrize(("window", "ages"), [(3, 6), (4, 4), (5, 7), (6, 9)])
def test_rival_scores_never_lie_further_apart_than_the_spare_bits_allow(window, ages):
    """Gains of 0 or 1 in any pattern are harder than any that a graph has."""
    choices, rng = choices_of(window, ages), np.random.default_rng(0)
    scores, widest = {state: np.zeros(2000, int) for state in choices}, 0
    for _ in range(40):
        gains = rng.random((window, 2000)) < np.linspace(0, 1, 2000)
        rivals = {
            state: [scores[s] + (0 if bit is None else gains[bit]) for s, bit in ways]
            for state, ways in choices.items()
        }
        widest = max(widest, *(np.ptp(each, axis=0).max() for each in rivals.values()))
        scores = {state: np.max(each, axis=0) for state, each in rivals.items()}
    assert 2 <= widest <= 1 << spare_bits(window, ages) - 1


def test_a_defect_takes_three_cycles_however_large_the_window():
    assert [fastest_pace(*rung) for rung in ((3, 4), (8, 36), (13, 22))] == [2, 3, 3]
    assert Schedule(9, 14, 3).written[0] == 8


@pytest.mark.parametrize(
    ("items", "loop"),
    [
        ("abcde", Loop()),
        ("x" + "aab" * 9 + "y", Loop(1, 3, 9)),
        ("abab" + "c" * 30, Loop(4, 1, 30)),
    ],
)
def test_the_longest_loop_is_found(items, loop):
    assert longest_loop(items) == loop


def rom_words(core):
    return sum(map(len, core.tables.rows)), len(Beats(core.tables, core.params["lanes"]).stored)


@pytest.mark.parametrize("lanes", [1, 7, 16])
def test_rounds_that_repeat_share_their_rom(lanes):
    params = {**ENTRY.trials[0], "lanes": lanes}
    short, long = (ENTRY.build(params | {"model": f"example:{n}"}) for n in (28, 2800))
    assert rom_words(short) == rom_words(long)


@pytest.mark.slow
def test_a_thousand_rounds_get_the_core_of_ten():
    need_qec()
    short, long = (ENTRY.build({"model": surface(5, rounds, 0.003)}) for rounds in (10, 1000))
    for name in ("window", "ages", "span", "bits", "pace"):
        assert short.params[name] == long.params[name]
    assert rom_words(long)[0] <= 1.2 * rom_words(short)[0]


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"ages": 3}, "ages must be at least the window, 4, not 3"),
        ({"window": 24, "ages": 300}, "more than 1,024 states"),
        ({"window": 8, "ages": 11, "pace": 2}, "needs a pace of at least 3"),
        ({"size": 35}, "size is the model's 36 detectors"),
        ({"span": 0}, "span must be an integer from 1"),
        ({"model": "0123456789abcdef"}, "only the hash of a model"),
        ({"model": "example:x"}, "nor a recipe like example:4"),
        ({"model": 7}, "--model takes a file"),
    ],
)
def test_bad_parameters_are_refused_by_name(params, message):
    with pytest.raises(InputError, match=message):
        ENTRY.build(ENTRY.trials[0] | params)
