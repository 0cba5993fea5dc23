"""`--bus video`, through the test that its bundle holds."""

import json
import random
import re

import pytest

import graphgate
from graphgate_rtl.export.packer import packed
from graphgate_sim.models.blobs import find_blobs
from graphgate_sim.simulators.verilator import verilate
from harness import cli, run_test

SMALL = {"size": 10, "height": 4, "pixels": 3}


def generate(folder, **how):
    return graphgate.generate("blobs", "runs", folder, name="ip", bus="video", **how)


def assert_passes(folder, simulator):
    done = run_test(folder, simulator)
    assert (done.returncode, "PASS=2" in done.stdout) == (0, True), done.stdout[-3000:]


def glitchy_vectors(core, rng):
    """Frames with lost beats and stray marks, each followed by one that must be right.

    Every frame has at most one blob, so the model alone gives the bytes of its answer.
    """
    g, fields = core.geometry, core.output_format
    beats = g.beats_per_row(g.columns)

    def vector(name, rows, seen, status):
        records = [fields.pack(**blob._asdict()) for blob in find_blobs(seen, 8)]
        out = [packed([*records, 0], fields.width, status).hex()]
        return {"name": name, "threshold": 7, "rows": rows, "out": out, "cycle_bound": 200}

    def row(length, *starts):
        return {"pixels": "08" * length * g.pixels, "starts": list(starts)}

    def lit(length):
        return 2 ** min(length * g.pixels, g.columns) - 1

    good = [row(beats, 0), *[row(beats)] * (g.rows - 1)]
    for _ in range(12):
        lengths = [rng.randint(1, beats + 2) for _ in range(rng.randint(0, g.rows - 2))]
        cut = rng.randint(1, beats + 1)  # the next frame starts after so many beats of a row
        rows = [row(length) for length in lengths] + [row(cut + beats, cut)]
        rows[0]["starts"].append(0)
        first_fault = next((n for n in lengths if n != beats), beats + (cut >= beats) - 0.5)
        seen = [lit(length) for length in (*lengths, cut)]
        yield vector("damaged", rows, seen, 1 if first_fault < beats else 2)
        yield vector("good again", good[1:], [lit(beats)] * g.rows, 0)
    for _ in range(8):  # more answers than there is room for verdicts
        yield vector("one beat", [row(1, 0)], [lit(1)], 1)
    yield vector("good", good, [lit(beats)] * g.rows, 0)


@pytest.mark.usefixtures("icarus")
def test_it_finds_the_next_frame_after_any_glitch(tmp_path):
    generate(tmp_path, **SMALL)
    stored = json.loads((file := tmp_path / "ip.vectors.json").read_text())
    stored["vectors"] += glitchy_vectors(graphgate.core("blobs", "runs", **SMALL), random.Random(0))
    file.write_text(json.dumps(stored))
    assert_passes(tmp_path, "icarus")
    stored["vectors"][1]["threshold"] += 1
    file.write_text(json.dumps({"vectors": stored["vectors"][:2]}))
    assert run_test(tmp_path, "icarus").returncode


@pytest.mark.slow
@pytest.mark.parametrize(
    "how",
    [
        {**SMALL, "bus_width": 8, "connectivity": 4},
        {"size": 1, "height": 1, "bus_width": 24},
        {"size": 40, "height": 9, "pixels": 32, "bus_width": 512, "copies": 2},
        {"size": 640, "height": 480},
        {**SMALL, "any_size": True, "aligned": True},
        {**SMALL, "any_size": True, "depth": 10, "moments": 2, "bus_width": 64},
        {"size": 640, "height": 480, "depth": 8, "any_size": True},
    ],
    ids=str,
)
def test_other_sizes_and_widths(how, simulator, tmp_path):
    generate(tmp_path, **how)
    assert_passes(tmp_path, simulator)


@pytest.mark.usefixtures("verilator")
def test_the_datasheet_has_the_ports_and_the_verilog_passes_lint(tmp_path, capsys):
    words = "generate blobs --size 9 --bus video --bus-width 64 --name ip --no-test -o"
    assert cli(capsys, *words.split(), tmp_path)[0] == 0
    sheet, verilog = json.loads((tmp_path / "ip.json").read_text()), (tmp_path / "ip.v").read_text()
    inputs = {"tdata": 8, "tvalid": 1, "tready": 1, "tlast": 1, "tuser": 1}
    outputs = {"tdata": 64, "tkeep": 8, "tvalid": 1, "tready": 1, "tlast": 1}
    ports = {"aclk": 1, "aresetn": 1, "threshold": 8}
    ports |= {f"s_axis_{name}": width for name, width in inputs.items()}
    ports |= {f"m_axis_{name}": width for name, width in outputs.items()}
    assert {port["name"]: port["width"] for port in sheet["ports"]} == ports
    listed = re.findall(r"put +wire [\[\]\d: ]*(\w+)", verilog.split("\n);")[0])
    assert set(listed) == ports.keys()
    assert "frames of 9 x 9 pixels" in (tmp_path / "ip.md").read_text()
    assert "%" not in verilate(
        ["--lint-only", "-Wall", "--language", "1364-2005", "ip.v"], tmp_path
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("blobs --bus vidoe", "did you mean 'video'"),
        ("blobs --bus-width 32", "goes with --bus"),
        ("blobs --bus video --bus-width 12", "a multiple of 8"),
        ("blobs --bus video --name threshold", "the name of a port"),
        ("blobs --aligned", "goes with --bus"),
        ("blobs --bus camera --any-size", "goes with --bus video"),
        ("strong --arch dfs --bus camera", "only for blobs"),
        ("strong --arch dfs --bus video", "only for blobs"),
    ],
)
def test_a_bad_request_writes_nothing(words, message, tmp_path, capsys):
    status, _, err = cli(capsys, "generate", *words.split(), "--size", 8, "-o", tmp_path / "ip")
    assert (status, message in err, (tmp_path / "ip").exists()) == (2, True, False), err
