import json
import os
import subprocess
import sys

import numpy as np
import pytest

import graphgate
from codes import dem, need_qec, surface
from graphgate.catalogue import find
from graphgate.problems.decode import DecodeProblem
from graphgate.readers.shots import models
from graphgate.readers.shots.recipes import surface_code
from graphgate.support.wording import settings
from graphgate_sim import progress
from harness import ROOT, cli, shared

SMALL = find("decode", "trellis").trials[0]
FLAGS = settings(SMALL).split()


@pytest.fixture
def experiment(tmp_path, monkeypatch):
    """In the working folder: `shots.b8` and `actual.01`, of the first trial's model."""
    need_qec()
    monkeypatch.chdir(tmp_path)
    sampler = dem(models.read_model(SMALL["model"]).text).compile_sampler(seed=0)
    how = {"det_out_format": "b8", "obs_out_format": "01"}
    sampler.sample_write(300, det_out_file="shots.b8", obs_out_file="actual.01", **how)
    return tmp_path


@pytest.mark.usefixtures("verilator")
def test_run_writes_the_predictions_and_counts_the_mistakes(experiment, capsys):
    words = ["run", "decode", "shots.b8", *FLAGS, "--actual", "actual.01"]
    status, out, _ = cli(capsys, *words, "--out", "said.01", "--plot", "shot.svg")
    said, actual = ((experiment / f"{name}.01").read_text().split() for name in ("said", "actual"))
    mistakes = sum(ours != true for ours, true in zip(said, actual, strict=True))
    assert (status, len(out.splitlines())) == (0, 2) and 0 < mistakes < 150
    assert out.startswith(f"{mistakes} mistakes in 300 shots")
    assert "sent to the boundary" in (experiment / "shot.svg").read_text()
    results = [json.loads(line)["result"] for line in cli(capsys, *words, "--json")[1].splitlines()]
    assert ["".join(str(int(k in r["flips"])) for k in (0, 1)) for r in results] == said
    assert sum(result["mistake"] for result in results) == mistakes


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "decode needs --model"),
        ([*FLAGS, "--out", "said.txt"], "must end in .01, .b8 or .dets"),
        ([*FLAGS, "--out", "actual.01", "--actual", "actual.01"], "a file that is also read"),
        ([*FLAGS, "--out", "shots.b8"], "--out names"),
        ([*FLAGS, "--actual", "shots.b8"], "another model"),
        (["--model", "example:1", "--actual", "actual.01"], "another model"),
        ([*FLAGS, "--format", "csv"], "unknown format of shots"),
    ],
)
def test_bad_usage_is_refused_and_writes_nothing(experiment, capsys, words, message):
    before = {path: path.read_bytes() for path in experiment.iterdir()}
    status, _, said = cli(capsys, "run", "decode", "shots.b8", *words)
    assert status == 2 and message in said
    assert {path: path.read_bytes() for path in experiment.iterdir()} == before


@pytest.mark.usefixtures("verilator")
def test_a_large_batch_shows_how_far_it_has_come(monkeypatch):
    monkeypatch.setattr(DecodeProblem, "batch", 20)
    shots, steps = np.random.default_rng(0).random((50, 36)) < 0.2, []
    with progress.shown_by(lambda text: steps.append((str(text), text)) or progress.nullcontext()):
        runs = graphgate.run_batch("decode", shots, **SMALL)
    assert (steps[-1][0], str(steps[-1][1])) == ("20 of 50 inputs", "50 of 50 inputs")
    assert runs[-1].result == graphgate.run("decode", shots[-1].tolist(), **SMALL).result


@pytest.mark.parametrize("shots", [[0, 1], [[2] * 36], [[0] * 36, [0]], [["a"] * 36]])
def test_an_array_of_another_form_is_refused(shots):
    with pytest.raises(graphgate.InputError, match="detectors"):
        graphgate.run_batch("decode", shots, **SMALL)


def test_a_model_in_which_no_detector_matters_still_has_an_answer():
    need_qec()
    model = dem("error(0.1) D0\nerror(0.7) L1")
    assert graphgate.run("decode", [1], model=model, sim="amaranth").result.flips == [1]


def test_generate_says_what_it_picked_and_keeps_the_model(tmp_path, capsys):
    need_qec()
    surface(3, 3, 0.01).to_file(tmp_path / "mine.dem")
    words = ["generate", "decode", "--no-test", "--name", "ip"]
    status, _, said = cli(capsys, *words, "--model", tmp_path / "mine.dem", "-o", tmp_path / "a")
    params = json.loads((tmp_path / "a/ip.json").read_text())["params"]
    assert status == 0 and f"picked --window {params['window']} --ages" in said
    assert params["model"] == models.read_model(tmp_path / "a/ip.dem").digest
    assert str(tmp_path) not in (tmp_path / "a/ip.v").read_text()


def test_a_picture_shows_the_rounds_of_a_model_that_has_coordinates(tmp_path):
    need_qec()
    model, picture = surface(3, 3, 0.01), tmp_path / "shot.svg"
    graphgate.run("decode", [1, 0, 1] * 8, model=model, sim="amaranth", plot=picture)
    assert "round 4" in picture.read_text()


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_a_board_refuses_shots_for_another_model(monkeypatch):
    shot, other = [1, 0, 0] * 12, models.read_model("example:9").text.replace("0.04", "0.041")
    need_qec()
    with graphgate.virtual_board("decode", "trellis", **SMALL) as board:
        run = graphgate.run("decode", shot, model=SMALL["model"], port=board.path)
        assert (run.backend, run.params["window"]) == ("board", SMALL["window"])
        with pytest.raises(graphgate.InputError, match=f"with --model {run.params['model']}, not"):
            graphgate.run("decode", shot, model=dem(other), port=board.path)
        monkeypatch.setattr(models, "_known", {})
        with pytest.raises(graphgate.InputError, match="has a decoder for another model"):
            graphgate.run("decode", shot, model=dem(other), port=board.path)


def test_all_but_stims_files_works_without_the_extra(tmp_path, capsys, monkeypatch):
    for name in ("stim", "pymatching", "sinter"):
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.setattr(models, "_known", {})
    assert cli(capsys, "list", "decode")[0] == 0
    assert cli(capsys, "generate", "decode", *FLAGS, "-o", tmp_path)[0] == 0
    model = tmp_path / "decode_trellis.dem"
    status, _, said = cli(capsys, "generate", "decode", "--model", model, "-o", tmp_path)
    assert status == 2 and "pip install 'graphgate[qec]'" in said


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_sinter_collects_in_two_processes_on_one_build(tmp_path):
    need_qec()
    import sinter

    surface_code(3, 3, 0.02).to_file(tmp_path / "d3.stim")
    command = [os.path.join(os.path.dirname(sys.executable), "sinter"), "collect", "--quiet"]
    command += ["--custom_decoders_module_function", "graphgate.qec:sinter_decoders"]
    command += ["--circuits", "d3.stim", "--decoders", "graphgate", "pymatching"]
    command += ["--processes", "2", "--max_shots", "20000", "--save_resume_filepath", "stats.csv"]
    cache = {"GRAPHGATE_CACHE": str(tmp_path / "cache")}
    subprocess.run(command, cwd=tmp_path, env=os.environ | cache, check=True)
    stats = {
        each.decoder: each for each in sinter.read_stats_from_csv_files(tmp_path / "stats.csv")
    }
    assert stats["graphgate"].errors == pytest.approx(stats["pymatching"].errors, rel=0.15)
    assert len(list(tmp_path.glob("cache/model/*/design.v"))) == 1


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
@pytest.mark.parametrize(("name", "published"), [("d3", 7572), ("d5", 7188)])
def test_a_real_chips_shots_get_as_few_mistakes_as_published(name, published):
    need_qec()
    files = {"model": shared(f"shots/{name}.dem"), "actual": shared(f"shots/{name}-actual.01")}
    runs = graphgate.run_batch("decode", shared(f"shots/{name}.b8"), **files)
    assert len(runs) == 50_000
    assert sum(run.result.is_mistake for run in runs) <= 1.02 * published


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_the_example_of_make_qec_runs():
    need_qec()
    said = subprocess.check_output([sys.executable, ROOT / "examples/surface_code.py"], text=True)
    assert "PyMatching" in said and "mistakes" in said


@pytest.mark.slow
@pytest.mark.usefixtures("fpga_tools")
def test_a_sweep_measures_the_model_that_its_file_holds_now(tmp_path):
    need_qec()
    hashes = []
    for chance in ("0.1", "0.2"):
        (model := tmp_path / "a.dem").write_text(f"error({chance}) D0 L0\nerror(0.1) D0 D1")
        [line, refused] = graphgate.sweep(
            "decode", model=model, window=[1, 99], device="ice40-up5k"
        )
        assert line["luts"] > 0 and "window must be" in refused["error"]
        hashes.append(line["params"]["model"])
    assert hashes[0] != hashes[1] == models.read_model(model).digest
