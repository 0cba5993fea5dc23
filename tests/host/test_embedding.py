"""The examples of a core inside a user's design."""

import re
import runpy
import shutil
import subprocess
import sys

import pytest

import graphgate
from harness import ROOT, require


@pytest.mark.usefixtures("icarus")
def test_in_verilog(tmp_path):
    core = graphgate.generate("components", "census", tmp_path, size=8, name="components8")[0]
    subprocess.check_call(
        ["iverilog", core, *(ROOT / "examples/verilog").glob("*.v")], cwd=tmp_path
    )
    said = subprocess.check_output(["vvp", "a.out"], cwd=tmp_path, text=True, timeout=120)
    want = ["ring: connected = 1", "one cut: connected = 1", "two cuts: connected = 0"]
    assert said.splitlines()[:3] == want


def test_in_amaranth(capsys):
    runpy.run_path(str(ROOT / "examples/count_components.py"), run_name="__main__")
    assert capsys.readouterr().out == "3 edges on 10 vertices: 7\n9 edges on 10 vertices: 1\n"


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_in_a_soc(tmp_path):
    require(
        None if shutil.which("riscv64-unknown-elf-gcc") else "no RISC-V compiler: see docs/buses.md"
    )
    said = subprocess.check_output(
        [sys.executable, ROOT / "examples/soc/run.py", tmp_path], text=True
    )
    core, dma, software = map(int, re.findall(r"(\d+) cycles", said))
    assert said.endswith("they agree\n") and 0 < dma < core < software
    assert 64 < int(re.search(r"(\d+) pairs", said)[1]) < 64 * 64
