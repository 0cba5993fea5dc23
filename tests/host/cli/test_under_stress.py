"""Full disks, signals, long builds and large batches."""

import json
import os
import signal
import subprocess
import sys

import networkx as nx
import pytest

import graphgate
from graphgate import api
from graphgate.catalogue import find
from graphgate.running import runs
from graphgate.running.designs import design_of
from graphgate.support.errors import nearest
from graphgate_sim import progress
from harness import ROOT, cli
from processes import COMMAND, child_of, has_ended, started

SLOW = pytest.mark.slow
ISLANDS = ROOT / "examples/islands.txt"


def on_a_small_disk(folder, size, *words, **variables):
    """The command, with a file system of `size` on `folder` that only it sees."""
    folder.mkdir()
    mounting = ["unshare", "-Urm", "sh", "-c", f'mount -t tmpfs -o size={size} x "$0" && "$@"']
    if sys.platform != "linux" or subprocess.call([*mounting, folder, "true"]):
        pytest.skip("this user cannot mount a small file system")
    command = [*mounting, folder, *COMMAND, *map(str, words)]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode in (1, 2) and "Traceback" not in done.stderr, done.stderr
    return done.stderr


def many_graphs(folder, count=40):
    file = folder / "many.g6"
    graphs = (nx.gnm_random_graph(12, 9, seed) for seed in range(count))
    file.write_bytes(b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs))
    return file


@SLOW
def test_waves_that_fill_the_temporary_folder(simulator, tmp_path):
    small, waves = tmp_path / "small", tmp_path / "waves.vcd"
    words = ("run", "components", many_graphs(tmp_path), "--sim", simulator, "--waves")
    subprocess.check_call([*COMMAND, *words, tmp_path / "whole.vcd"], stdout=subprocess.DEVNULL)
    said = on_a_small_disk(small, "100k", *words, waves, TMPDIR=str(small))
    assert f"the disk of {small} is full" in said and not waves.exists()


@SLOW
@pytest.mark.parametrize("sim", ["amaranth", "verilator"])
def test_waves_that_fill_their_own_disk(sim, tmp_path, verilator):
    words = ("run", "components", many_graphs(tmp_path), "--sim", sim, "--waves")
    said = on_a_small_disk(tmp_path / "small", "100k", *words, tmp_path / "small/waves.vcd")
    assert str(tmp_path / "small") in said and "No space left" in said


@pytest.mark.usefixtures("icarus")
def test_a_full_cache(tmp_path):
    small, words = tmp_path / "small", ("run", "components", ISLANDS, "--sim", "icarus")
    said = on_a_small_disk(small, "16k", *words, GRAPHGATE_CACHE=str(small))
    assert f"the disk of {small} is full" in said and "GRAPHGATE_CACHE" in said


@pytest.mark.skipif(sys.platform != "linux", reason="there is no /dev/full")
def test_a_full_standard_output():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "list"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert (
        done.stderr == "graphgate: cannot write to the standard output: No space left on device\n"
    )


@pytest.mark.usefixtures("verilator")
def test_sigterm_stops_the_compiler_too(tmp_path):
    compiler = tmp_path / "c++"
    compiler.write_text('#!/bin/sh\n[ "$1" = --version ] && exec echo 1\nsleep 1000 & wait\n')
    compiler.chmod(0o755)
    env = os.environ | {"CXX": str(compiler), "GRAPHGATE_CACHE": str(tmp_path / "cache")}
    process = started("run", "components", ISLANDS, "--sim", "verilator", env=env)
    grandchild = child_of(process.pid, "sleep 1000", unless=process)
    process.terminate()
    said = process.communicate()[1]
    assert (process.returncode, said.splitlines()[-1]) == (130, "graphgate: interrupted")
    assert has_ended(grandchild) and not list(tmp_path.rglob("*.partial*"))


def test_an_interrupt_while_the_modules_load_leaves_no_traceback(tmp_path):
    (tmp_path / "amaranth.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    process = started(
        "list",
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (process.communicate(), process.returncode) == (("", ""), -signal.SIGINT)


def test_a_long_build_is_announced_before_it_begins():
    class HeardError(Exception):
        pass

    def listener(text):
        raise HeardError(text)

    def design(size):
        return design_of(find("shortest-paths", "warshall").build({"size": size, "width": 63}))

    with progress.shown_by(progress.nullcontext, listener):
        assert design(2).verilog
        with pytest.raises(HeardError, match=r"takes about \d+ minutes; `distances --source V`"):
            _ = design(128).verilog


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_batch_in_pieces_prints_the_same(capsys, tmp_path, monkeypatch, flags, verilator):
    words = ("run", "components", many_graphs(tmp_path, 7), "--arch", "census", *flags)
    whole = cli(capsys, *words)
    monkeypatch.setattr(runs, "_PIECE", 40)
    assert cli(capsys, *words) == whole and whole[0] == 0
    taken = []
    last = api.run_in_pieces("components", [words[2]], taken.append, arch="census")
    assert [len(piece) for piece in (*taken, last)] == [2, 2, 2, 1]
    assert len(graphgate.run_batch("components", words[2], arch="census")) == 7
    assert not flags or len([json.loads(line) for line in whole[1].splitlines()]) == 7


def test_a_small_file_of_too_many_vertices_is_refused(capsys, tmp_path):
    (tmp_path / "empty.s6").write_bytes(nx.to_sparse6_bytes(nx.empty_graph(65536)) * 8000)
    status, _, err = cli(capsys, "run", "components", tmp_path / "empty.s6")
    assert status == 2 and "524,288,000 vertices in all, and a file may have 500,000,000" in err


@pytest.mark.parametrize(
    ("word", "hint"),
    [
        ("--min-area", None),
        ("--source", None),
        ("--szie", "--size"),
        ("--short", "--shortcuts"),
        ("--time-line", "--timeline"),
    ],
)
def test_a_hint_is_given_only_when_it_is_close(word, hint):
    assert nearest(word, ["--timeline", "--shortcuts", "--size", "--seed"]) == hint
