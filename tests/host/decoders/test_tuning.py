import numpy as np
import pytest

import graphgate
from codes import MODELS, need_qec, repetition, surface
from graphgate.decoders.matching import Matcher
from graphgate.decoders.sampling import sample
from graphgate.decoders.tuning import distance, shortened
from graphgate.readers.shots.models import read_model
from graphgate.support.errors import WeakDecoder
from graphgate_sim.models.decoding_arrays import ArrayTrellis

SLOW = pytest.mark.slow


@pytest.fixture(autouse=True)
def _qec():
    need_qec()


def answers(graph, defects, **params):
    core = graphgate.core("decode", "trellis", model=graph, **params)
    return ArrayTrellis(core.tables, core.params["window"], core.params["ages"]).flips(defects)


def short_chains(graph, faults):
    """The defects and the flips of every walk of up to so many errors, each effect once."""
    near = {}
    for low, high, flips in np.stack([graph.low, graph.high, graph.flips], 1).tolist():
        near.setdefault(low, []).append((high, flips))
        near.setdefault(high, []).append((low, flips))
    found = walks = {(start, start, 0) for start in near}
    for _ in range(faults):
        walks = {(a, c, flips ^ more) for a, b, flips in walks for c, more in near[b]} - found
        found = found | walks
    starts, ends, flips = np.array(sorted(walk for walk in found if walk[0] < walk[1])).T
    defects = np.zeros((len(flips), len(graph.watched) + 1), bool)  # the boundary is last
    defects[np.arange(len(flips)), starts] = defects[np.arange(len(flips)), ends] = True
    return defects[:, :-1], flips ^ graph.usual_flips


@pytest.mark.parametrize(
    ("model", "code_distance"),
    [
        (MODELS["rotated"], 3),
        (MODELS["repetition"], 5),
        pytest.param(lambda: repetition(15, 15, 0.01), 15, marks=SLOW),
        pytest.param(lambda: surface(5, 5, 0.003, "unrotated_memory_z"), 5, marks=SLOW),
        *(pytest.param(lambda d=d: surface(d, d, 0.003), d, marks=SLOW) for d in (5, 7, 9)),
    ],
)
def test_the_defaults_correct_every_short_chain_that_pymatching_does(model, code_distance):
    graph = read_model(model())
    assert distance(graph) == code_distance
    defects, actual = short_chains(graph, (code_distance - 1) // 2)
    theirs = Matcher(graph).flips(defects) == actual
    assert (answers(graph, defects) == actual)[theirs].all() and theirs.mean() > 0.95
    narrow = answers(graph, defects, window=2, span=1, bits=6)
    assert (narrow != actual)[theirs].any()


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[SLOW] * (n in ("rotated, X", "unrotated"))) for n in MODELS]
)
def test_the_defaults_make_about_as_few_mistakes_as_matching_on_stims_shots(name):
    model = MODELS[name]()
    graph, (shots, flips, _) = read_model(model), model.compile_sampler(seed=2).sample(20_000)
    defects, actual = graph.defects(shots), flips @ (1 << np.arange(graph.observables))
    theirs = (Matcher(graph).flips(defects) != actual).sum()
    assert (answers(graph, defects) != actual).sum() <= 1.05 * theirs + 20
    assert 0 < theirs < 0.6 * (actual != graph.usual_flips).sum()


def test_our_random_shots_are_distributed_as_stims():
    model = MODELS["oddities"]()
    graph = read_model(model)
    theirs = graph.defects(model.compile_sampler(seed=0).sample(40_000)[0])
    ours = sample(graph, 40_000, 0)[0]
    shares = [np.bincount(each @ [1, 2, 4, 8], minlength=16) / 40_000 for each in (ours, theirs)]
    assert shares[0] == pytest.approx(shares[1], abs=0.015)


def test_a_long_run_is_sampled_as_a_short_one():
    long, short = (shortened(read_model(f"example:{rounds}"), 7) for rounds in (500, 8))
    assert len(long.watched) == 24 and long.pruned_text() == short.pruned_text()


def test_a_core_that_is_much_worse_than_matching_gets_a_warning():
    with pytest.warns(WeakDecoder, match="this core is much worse than matching"):
        graphgate.core("decode", "trellis", model=MODELS["repetition"](), window=1)


@SLOW
def test_distance_eleven_gets_a_warning():
    with pytest.warns(WeakDecoder, match="even the largest core is much worse"):
        graphgate.core("decode", "trellis", model="surface:11:11:0.003")
