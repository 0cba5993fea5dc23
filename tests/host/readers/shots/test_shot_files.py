import gzip

import numpy as np
import pytest

from codes import MODELS, dem, need_qec, oddities, surface
from graphgate import InputError
from graphgate.readers.shots import files
from graphgate.readers.shots.graph import BOUNDARY
from graphgate.readers.shots.models import read_model
from graphgate.readers.shots.recipes import surface_code


@pytest.fixture(autouse=True)
def _qec():
    need_qec()


def edges_of(graph):
    names = np.append(graph.watched, BOUNDARY)
    ends = zip(names[graph.low].tolist(), names[graph.high].tolist(), graph.flips, strict=True)
    return dict(zip(ends, graph.chances.tolist(), strict=True))


def test_odd_errors_mean_what_they_say():
    graph = read_model(oddities())
    wanted = {(-1, 0, 0): 0.02, (-1, 0, 1): 0.1 + 0.12 - 2 * 0.1 * 0.12, (0, 1, 0): 0.07}
    wanted |= {(1, 2, 0): 0.5, (2, 3, 2): 0.07, (-1, 3, 0): 0.04}
    assert edges_of(graph) == pytest.approx(wanted, rel=1e-3)
    assert (graph.detectors, graph.watched.tolist()) == (10, [0, 1, 2, 3])
    assert (graph.inverted.tolist(), graph.usual_flips) == ([True, True, False, True], 0b11)


@pytest.mark.parametrize("name", ["rotated", "unrotated", "patches"])
def test_the_edges_are_those_that_pymatching_reads(name):
    import pymatching

    model = MODELS[name]()
    graph = read_model(model)
    theirs = {
        (*sorted((u, -1 if v is None else v)), sum(1 << k for k in facts["fault_ids"])): facts
        for u, v, facts in pymatching.Matching.from_detector_error_model(model).edges()
        if u in graph.watched
    }
    chances = {edge: facts["error_probability"] for edge, facts in theirs.items()}
    assert edges_of(graph) == pytest.approx(chances, rel=1e-3)


def test_a_circuit_its_model_and_that_unrolled_have_one_hash(tmp_path):
    model = surface(3, 30, 0.01)
    assert "repeat" in str(model)
    surface_code(3, 30, 0.01).to_file(tmp_path / "a.stim")
    (tmp_path / "b.dem.gz").write_bytes(gzip.compress(str(model).replace("\n", "\r\n").encode()))
    given = (tmp_path / "a.stim", tmp_path / "b.dem.gz", model.flattened(), "surface:3:30:0.01")
    assert {read_model(each).digest for each in given} == {read_model(model).digest}
    assert read_model("surface:3:30:0.011").digest != read_model(model).digest


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.dem", "error(0.1) D0 L0\nerror(0.1) D0 D1 D2", "hyperedge: one error flips D0 D1 D2"),
        ("a.dem", "error(0.1) D5 L0\nerror(0.1) D0 D1 D2 D3 D4 D5", "hyperedge"),
        ("a.dem", "error(0.1) D0 D1", "has no observable"),
        ("a.dem", "", "has no detector"),
        ("a.dem", "error(0.1) D0 L24", "25 observables, and the limit is 24"),
        ("a.dem", "error(0.1) D250000 L0", "250,001 detectors, and the limit is 250,000"),
        ("a.dem", "repeat 999999999999 {\nerror(0.1) D0 L0\n}", "once its repeats are unrolled"),
        ("a.dem", "repeat 1 {\n" * 9999, "nested more than 32 deep"),
        ("a.dem", "error(2) D0 L0", "not an error model of Stim's"),
        ("a.stim", "M 0\nREPEAT 999999999 {\nM 0\nDETECTOR rec[-1]\n}", "999,999,999 detectors"),
        ("a.stim", "H 0\nM 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]", "finds no model"),
        ("a.csv", "from,to\n1,2", "not an error model or a circuit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_model_is_refused_with_its_cause(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_model(tmp_path / name)


def test_a_model_in_which_no_detector_matters_has_an_empty_graph():
    graph = read_model(dem("error(0.1) D0\nerror(0.7) L0"))
    assert (len(graph.watched), len(graph.weights), graph.usual_flips) == (0, 0, 1)


@pytest.mark.parametrize("format", files.FORMATS)
def test_shots_and_flips_are_read_and_written_as_stim_does(tmp_path, format):
    import stim

    rows, path = np.random.default_rng(0).random((20, 11)) < 0.3, tmp_path / f"a.{format}"
    numbers = (rows @ (1 << np.arange(11))).tolist()
    stim.write_shot_data_file(data=rows, path=path, format=format, num_detectors=11)
    assert files.read_rows(path, None, 11, 1) == numbers
    files.write_flips(path, numbers, 11)
    assert (stim.read_shot_data_file(path=path, format=format, num_observables=11) == rows).all()
    assert files.read_rows(path, None, 5, 11, of_flips=True) == numbers


@pytest.mark.parametrize(
    ("name", "data"),
    [("a.01", b"\xef\xbb\xbf101\r\n010"), ("a.dets", b"shot D0 D2 L0\r\nshot D1\r\n\r\n")],
)
def test_shots_as_an_editor_saves_them(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    assert files.read_rows(tmp_path / name, None, 3, 1) == [5, 2]


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.01", b"0" * 11 + b"\n010", "line 2: the shot has 3 bits and the model 11 .* cut"),
        ("a.01", b"0" * 12, "line 1: the shot has 12 bits .* another model"),
        ("a.01", b"0120", "not of '2'"),
        ("a.01", b"\n", "no shots"),
        ("a.b8", bytes(5), "2 bytes per shot, and the last shot has only 1"),
        ("a.b8", b"\0\x08", "has bits past them"),
        ("a.dets", b"shot D11\n", "The model has 11 detectors"),
        ("a.dets", b"shot D1\nsho", "The model has"),
        ("a.txt", b"0" * 11, "must end in .01, .b8 or .dets, or give --format"),
    ],
)
def test_bad_shots_are_refused_with_their_cause(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=message):
        files.read_rows(tmp_path / name, None, 11, 1)
