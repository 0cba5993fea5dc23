import numpy as np
import pytest

from bench.cpu.kernels import FORMS, runs_here
from bench.decoding import in_c, paced
from bench.decoding.works import ENTRY
from codes import need_qec
from graphgate.inputs.shots.arrays import shots_with
from graphgate.readers.shots.models import read_model
from graphgate_sim.models.decoding_arrays import ArrayTrellis


@pytest.mark.parametrize(
    "form", [pytest.param(f, marks=[pytest.mark.slow] * (f != "widest")) for f in FORMS]
)
def test_the_c_gives_the_models_answers(form):
    need_qec()
    if not runs_here(form):
        pytest.skip(f"this CPU has no {form}")
    graph = read_model("surface:5:5:0.003")
    core = ENTRY.build({"model": graph, "window": 5, "ages": 7, "span": 20, "bits": 7})
    shots = np.random.default_rng(0).random((2100, 120)) < np.linspace(0, 1, 2100)[:, None] ** 3
    wanted = ArrayTrellis(core.tables, 5, 7).flips(graph.defects(shots))
    assert in_c.decoder(core, shots, form)().tolist() == wanted.tolist()


@pytest.mark.usefixtures("verilator")
def test_shots_that_come_round_by_round_take_the_cycles_foretold():
    core, graph = ENTRY.build(ENTRY.trials[0]), read_model(ENTRY.trials[0]["model"])
    arrivals = paced.arrivals_of(core, np.arange(36) // 4, 7)
    defects = np.random.default_rng(0).random((12, 27)) < np.linspace(0, 1, 12)[:, None]
    counts = [np.bincount(graph.watched[row] // 3, minlength=12).tolist() for row in defects]
    foretold = [core.cycles(each, arrivals) - arrivals[-1] for each in counts]
    assert paced.simulated(core, shots_with(graph, defects), arrivals) == foretold
    assert len(set(foretold)) > 3
