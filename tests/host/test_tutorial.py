"""The tutorial's commands, run as a reader would run them."""

import os
import re
import shutil
import subprocess
import sysconfig

import pytest

import graphgate
from harness import ROOT, require

STEPS = re.split(r"^## \d\. ", (ROOT / "docs" / "tutorial.md").read_text(), flags=re.MULTILINE)


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Runs a step's commands, and finds the lines that it shows in what each one prints."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    folders = (tmp_path, sysconfig.get_path("scripts"), os.environ["PATH"])
    monkeypatch.setenv("PATH", os.pathsep.join(map(str, folders)))

    def run(step, port=""):
        blocks = "".join(re.findall(r"```console\n(.*?)```", STEPS[step], re.DOTALL))
        commands = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", blocks, re.MULTILINE)
        assert len(commands) >= 2
        for command, shown in commands:
            words = command.replace("/dev/ttyUSB1", port).split()
            done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
            assert done.returncode == 0 and shown in done.stdout, (command, done)

    return run


def test_it_has_the_four_steps_that_are_run_here():
    assert len(STEPS[1:]) == 4


def test_an_answer(follow):
    follow(1)


@pytest.mark.usefixtures("icarus")
def test_verilog(follow):
    follow(2)


@pytest.mark.slow
@pytest.mark.usefixtures("verilator")
def test_a_system_with_a_cpu(follow):
    found = shutil.which("riscv64-unknown-elf-gcc")
    require(None if found else "no RISC-V compiler: see docs/buses.md")
    follow(3)


@pytest.mark.slow
@pytest.mark.usefixtures("verilator", "fpga_tools")
def test_a_board(follow, tmp_path):
    (tmp_path / "iceprog").write_text('#!/bin/sh\ncp "$1" loaded\n')
    (tmp_path / "iceprog").chmod(0o755)
    with graphgate.virtual_board("components", "union-find", size=16) as board:
        follow(4, board.path)
    assert (tmp_path / "loaded").read_bytes() == (tmp_path / "build/board/top.bin").read_bytes()
