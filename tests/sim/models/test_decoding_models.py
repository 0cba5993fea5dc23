import itertools

import networkx as nx
import numpy as np
import pytest

from codes import MODELS, need_qec
from graphgate.decoders.gains import Gains
from graphgate.decoders.matching import Matcher
from graphgate.decoders.sampling import sample
from graphgate.readers.shots.graph import BOUNDARY
from graphgate.readers.shots.models import read_model
from graphgate_sim.models.decoding import match, states
from graphgate_sim.models.decoding_arrays import ArrayTrellis

WHOLE = (7, 28)  # all the states for 8 defects


def gain_of(tables, low, high):
    row = tables.rows[tables.watched[high].row]
    return row[high - low - 1] >> tables.observables if high - low <= len(row) else 0


def test_with_every_defect_in_the_window_it_is_the_heaviest_matching():
    tables, rng = Gains(read_model("example:6"), 17).tables(8), np.random.default_rng(0)
    for count in [*range(9)] * 5:
        defects = sorted(rng.choice(18, count, replace=False).tolist())
        graph, pairs = nx.Graph(), itertools.combinations(defects, 2)
        graph.add_weighted_edges_from((*pair, gain_of(tables, *pair)) for pair in pairs)
        best = sum(graph.edges[edge]["weight"] for edge in nx.max_weight_matching(graph))
        found = match(tables, *WHOLE, defects)
        assert found.gain == best == sum(gain_of(tables, *pair) for pair in found.pairs)
        assert nx.is_matching(graph, set(found.pairs))


def test_gains_follow_from_shortest_paths_in_every_round():
    graph, network = read_model("example:120"), nx.Graph()
    network.add_weighted_edges_from(np.stack([graph.low, graph.high, graph.weights], 1).tolist())
    alone = nx.single_source_dijkstra_path_length(network, BOUNDARY)
    gains = Gains(graph, 9).exact() >> graph.observables
    for high in range(0, 360, 7):
        far = nx.single_source_dijkstra_path_length(network, high)
        lows = range(high - 1, high - 10, -1)
        wanted = [alone[high] + alone[low] - far[low] if low >= 0 else 0 for low in lows]
        assert gains[high].tolist() == wanted


@pytest.mark.parametrize("name", [name for name in MODELS if name != "oddities"])
def test_with_every_defect_in_the_window_it_answers_as_pymatching(name):
    """PyMatching reads the whole model by itself here, so the pruning is under test too."""
    need_qec()
    import pymatching

    model = MODELS[name]()
    graph, shots = read_model(model), model.compile_sampler(seed=1).sample(2000)[0]
    shots = shots[graph.defects(shots).sum(axis=1) <= 8]
    matching, defects = pymatching.Matching.from_detector_error_model(model), graph.defects(shots)
    exact = matching.decode_batch(shots) @ (1 << np.arange(graph.observables))
    tables = Gains(graph, len(graph.watched)).tables(16)
    differ = ArrayTrellis(tables, *WHOLE).flips(defects) != exact
    assert len(shots) > 1500 and exact.any()
    # Only a tie may be settled otherwise: a few equal edges make some.
    for row in defects[differ]:
        ours, ranks = match(tables, *WHOLE, np.flatnonzero(row).tolist()), np.flatnonzero(row)
        matcher = Matcher(graph).matching
        theirs = [sorted(pair) for pair in matcher.decode_to_matched_dets_array(row).tolist()]
        gain = sum(gain_of(tables, *pair) for pair in theirs if pair[0] >= 0)
        assert abs(ours.gain - gain) <= len(ranks)
    assert differ.mean() < 0.02


@pytest.mark.parametrize(("window", "ages", "bits"), [(1, 1, 2), (4, 10, 3), (7, 9, 16)])
def test_the_arrays_give_the_plain_answer(window, ages, bits):
    graph = read_model("example:9")
    tables = Gains(graph, 7).tables(bits)
    defects = np.concatenate([sample(graph, 40, 0, noise)[0] for noise in (0.3, 1, 9)])
    plain = [match(tables, window, ages, np.flatnonzero(row).tolist()).flips for row in defects]
    assert ArrayTrellis(tables, window, ages).flips(defects).tolist() == plain
    assert len(set(plain)) == 4


def test_the_states_are_the_sets_of_ages_within_the_limit():
    assert sorted(map(sorted, states(3, 4))) == [[], [1], [1, 2], [1, 3], [2], [3]]
    assert len(states(8, 36)) == 256
