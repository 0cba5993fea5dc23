import json
import os
import re
import subprocess
import sys
import sysconfig

import pytest

import graphgate
from graphgate.catalogue import ENTRIES


def generate(folder, size=5, **how):
    return graphgate.generate("components", "census", folder, size=size, name="cc", **how)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture
def without_graphgate(tmp_path):
    """An environment in which graphgate and Amaranth cannot be imported."""
    (hidden := tmp_path / "hidden").mkdir()
    for name in ("graphgate", "graphgate_rtl", "graphgate_sim", "amaranth"):
        (hidden / f"{name}.py").write_text("raise ImportError('not installed')")
    env = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST")}
    path = os.pathsep.join([sysconfig.get_path("scripts"), env["PATH"]])

    def run(*command):
        environment = env | {"PYTHONPATH": str(hidden), "PATH": path}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


def test_the_datasheet_describes_the_verilog(tmp_path):
    names = [file.name for file in generate(tmp_path, 12)]
    assert names == ["cc.v", "cc.md", "cc.core", "test_cc.py", "cc.vectors.json", "cc.json"]
    sheet, verilog = json.loads((tmp_path / "cc.json").read_text()), (tmp_path / "cc.v").read_text()
    assert (sheet["version"], sheet["params"], sheet["cycle_bound"]) == (1, {"size": 12}, 47)
    assert len(sheet["ports"]) == 11
    for port in sheet["ports"]:
        bits = f"[{port['width'] - 1}:0] " * (port["width"] > 1)
        line = f"{port['direction']} wire {bits}{port['name']} // {port['doc']}"
        assert line in re.sub(r",? +(?=//)", " ", re.sub(" +", " ", verilog))
    for text in ("| 11:0 | row |", "| 15:12 |  | unused |", "| 2 | LONG |", "at most 47 cycles"):
        assert text in (tmp_path / "cc.md").read_text()


def test_it_replaces_its_own_files_and_is_repeatable(tmp_path):
    generate(tmp_path / "a", 3)
    generate(tmp_path / "a")
    generate(tmp_path / "b")
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    generate(tmp_path / "a", test=False)
    assert sorted(contents(tmp_path / "a")) == ["cc.core", "cc.json", "cc.md", "cc.v"]


@pytest.mark.parametrize("name", ["cc.v", "cc.json", "test_cc.py"])
@pytest.mark.parametrize("ours_before", [False, True])
def test_it_never_overwrites_a_users_file(tmp_path, name, ours_before):
    if ours_before:
        generate(tmp_path, 3)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(graphgate.InputError, match="move it, or choose another folder"):
        generate(tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.usefixtures("icarus")
def test_its_test_passes_and_fails_alone_and_through_fusesoc(tmp_path, without_graphgate):
    verilog = generate(tmp_path / "ip")[0]
    fusesoc = ["fusesoc", "--cores-root", "ip", "run", "--target", "sim", "graphgate:cores:cc"]
    commands = ([sys.executable, "ip/test_cc.py"], fusesoc)
    for command in commands:
        done = without_graphgate(*command)
        assert (done.returncode, "PASS=2 FAIL=0" in done.stdout) == (0, True), done.stderr
    verilog.write_text(verilog.read_text().replace("heard < own", "heard > own"))
    assert all(without_graphgate(*command).returncode for command in commands)


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_its_test_runs_under_pytest_on_verilator(tmp_path, without_graphgate):
    generate(tmp_path / "ip")
    done = without_graphgate("env", "SIM=verilator", "pytest", "ip")
    assert "1 passed" in done.stdout, done.stdout


@pytest.mark.slow
@pytest.mark.usefixtures("icarus")
@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.title)
def test_every_cores_bundle_passes_its_own_test(entry, tmp_path, without_graphgate):
    graphgate.generate(entry.problem.name, entry.arch, tmp_path, name="ip", **entry.trials[0])
    done = without_graphgate(sys.executable, "test_ip.py")
    assert (done.returncode, "PASS=2" in done.stdout) == (0, True), done.stdout[-3000:]


@pytest.mark.slow
@pytest.mark.usefixtures("icarus")
def test_fusesoc_covers_a_wrapper_and_its_driver(tmp_path, without_graphgate):
    generate(tmp_path / "ip", bus="wishbone")
    run = ["fusesoc", "--cores-root", "ip", "run", "--target"]
    done = without_graphgate(*run, "sim", "graphgate:cores:cc")
    assert (done.returncode, "PASS=3 FAIL=0" in done.stdout) == (0, True), done.stderr
    assert "driver" in without_graphgate(*run[:3], "core", "show", "graphgate:cores:cc").stdout
