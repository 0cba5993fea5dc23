"""Hosts that lack something: a simulator, address space, or a home to write to."""

import os
import resource
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import graphgate
from graphgate_sim.simulate import best_simulator
from graphgate_sim.simulators import verilator
from harness import ROOT

GENERATE = "generate components --arch census --size 3 --no-test -o ip"
REPORT = "report components --arch census --size 3 --device xc7"


@pytest.mark.parametrize(
    ("platform", "machine", "wanted"),
    [
        ("linux", "x86_64", True),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
        ("linux", "aarch64", False),
        ("darwin", "x86_64", False),
        ("freebsd14", "amd64", False),
    ],
)
def test_the_verilator_wheel_is_required_only_where_there_is_one(platform, machine, wanted):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    [marker] = (each.marker for each in map(Requirement, listed) if each.name == "verilator")
    assert marker.evaluate({"sys_platform": platform, "platform_machine": machine}) == wanted


@pytest.mark.parametrize(
    ("python", "machine", "wanted"),
    [("3.14", "x86_64", True), ("3.15", "x86_64", False), ("3.12", "aarch64", False)],
)
def test_so_is_cocotb(python, machine, wanted):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    host = {"sys_platform": "linux", "platform_machine": machine, "python_version": python}
    markers = [each.marker for each in map(Requirement, listed) if "cocotb" in each.name]
    assert [marker.evaluate(host) for marker in markers] == [wanted] * 2


@pytest.mark.usefixtures("verilator")
def test_without_cocotb_only_verify_and_icarus_are_lost(tmp_path, monkeypatch):
    for module in ("cocotb", "cocotb_tools", "cocotbext"):
        monkeypatch.setitem(sys.modules, module, None)
    assert graphgate.generate("spanning-forest", "funnel", tmp_path, size=3)
    how = {"arch": "census", "size": 3}
    assert graphgate.run("components", [(0, 1)], sim="verilator", **how).backend == "verilator"
    with pytest.raises(graphgate.ToolError, match="needs cocotb"):
        graphgate.verify("components", **how)
    monkeypatch.setitem(sys.modules, "verilator", None)
    monkeypatch.setattr(verilator, "missing", lambda: "it is not installed")
    assert best_simulator() == "amaranth"


@pytest.fixture
def without_the_wheel(monkeypatch):
    monkeypatch.setitem(sys.modules, "verilator", None)


def on_path(folder, monkeypatch, script):
    (folder / "verilator").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "verilator").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.usefixtures("verilator")
def test_a_verilator_on_the_path_serves(tmp_path, monkeypatch, request):
    home = verilator._home()
    request.getfixturevalue("without_the_wheel")
    script = '[ "$1" = --version ] && exec echo Verilator 5.048\n'  # the wheel's does not say
    script += f'VERILATOR_ROOT="{home}" exec "{home}/bin/verilator_bin" "$@"'
    on_path(tmp_path, monkeypatch, script)
    assert (verilator.missing(), verilator._home()) == (None, home)
    (tmp_path / "a.v").write_text("module a; endmodule\n")
    verilator.verilate(["--cc", "a.v"], tmp_path)
    assert (tmp_path / "obj_dir" / "Va.h").exists()


@pytest.mark.usefixtures("without_the_wheel", "icarus")
def test_an_old_verilator_gives_way_to_icarus(tmp_path, monkeypatch):
    on_path(tmp_path, monkeypatch, "echo Verilator 5.006 2023-01-22")
    assert "Verilator 5.006 is too old" in verilator.missing()
    assert best_simulator() == "icarus"


@pytest.mark.usefixtures("without_the_wheel")
def test_generate_needs_no_simulator(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert best_simulator() == "amaranth"
    files = graphgate.generate("spanning-forest", "funnel", tmp_path, size=3)
    assert "a simulation" in files[-2].read_text()


def complaint(words, folder, before=None, **variables):
    env = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "YOWASP_"))} | variables
    command = [sys.executable, "-m", "graphgate", *words.split()]
    done = subprocess.run(
        command, cwd=folder, env=env, preexec_fn=before, capture_output=True, text=True
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    assert not (folder / "ip").exists()
    return done.stderr


def limit_memory():
    resource.setrlimit(resource.RLIMIT_AS, (4_000_000 * 1024,) * 2)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems ignore the limit")
def test_a_memory_limit_is_named(tmp_path):
    assert "ulimit -v" in complaint(GENERATE, tmp_path, limit_memory)


@pytest.mark.skipif(sys.platform != "linux", reason="the cache is elsewhere")
def test_a_home_that_cannot_be_written_is_named(tmp_path):
    (home := tmp_path / "home").write_text("a file, in which not even root can make a folder")
    assert "XDG_CACHE_HOME" in complaint(GENERATE, tmp_path, HOME=str(home))


@pytest.mark.slow
@pytest.mark.usefixtures("fpga_tools")
def test_the_same_for_the_fpga_tools(tmp_path):
    """The Verilog is in the cache, so it is the tools that fail."""
    (home := tmp_path / "home").write_text("")
    cache = {"GRAPHGATE_CACHE": str(tmp_path / "cache")}
    warm = [sys.executable, "-m", "graphgate", "verify", *REPORT.split()[1:-2], "--cases", "1"]
    subprocess.check_call(warm, env=os.environ | cache)
    assert "ulimit -v" in complaint(REPORT, tmp_path, limit_memory, **cache)
    assert "YOWASP_CACHE_DIR" in complaint(REPORT, tmp_path, HOME=str(home), **cache)
