"""Sweeps, on clusters of this machine whose workers share no cache with the client."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

import distributed
import psutil
import pytest

import graphgate
from graphgate import InputError
from graphgate.fpga import sweeps
from graphgate_sim import cache
from harness import ROOT, cli
from processes import child_of, has_ended, started

SMALL = ("components", "--arch", "census", "--device", "ice40-up5k", "--json")


@pytest.fixture
def cluster(tmp_path, monkeypatch, fpga_tools):
    env = {"GRAPHGATE_CACHE": str(cache.root())}
    monkeypatch.setenv("GRAPHGATE_CACHE", str(tmp_path / "client"))
    quiet = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    quiet["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, env=env, **quiet) as started:
        yield started


def lines_of(capsys, *words):
    status, out, err = cli(capsys, "sweep", *words)
    assert status == 0, err
    return [json.loads(line) for line in out.splitlines()], err


def test_a_sweep_survives_a_lost_worker_and_resumes(capsys, cluster, tmp_path):
    [nanny] = cluster.workers.values()
    doomed = nanny.pid

    class KillItAtWork(distributed.SchedulerPlugin):
        has_struck = False

        def transition(self, key, start, finish, *_, **__):
            if finish == "processing" and not self.has_struck:
                self.has_struck = True
                os.kill(doomed, signal.SIGKILL)

    cluster.scheduler.add_plugin(KillItAtWork())
    words = (*SMALL, "--size", "3,2000", "--plot", tmp_path / "sweep.svg")
    (good, bad), progress = lines_of(capsys, *words, "--scheduler", cluster.scheduler_address)
    assert nanny.pid != doomed
    assert good.keys() == graphgate.Report.__dataclass_fields__.keys() and good["luts"] > 0
    assert bad["params"] == {"size": 2000} and "from 2 to 1,024" in bad["error"]
    assert "2 of 2: components census --size 3: done" in progress
    assert [kind.name for kind in (tmp_path / "client").iterdir()] == ["sweep"]
    assert "best of its size" in (tmp_path / "sweep.svg").read_text()

    address = cluster.scheduler_address
    cluster.close()
    assert lines_of(capsys, *words, "--scheduler", address)[0] == [good, bad]


@pytest.mark.slow
def test_a_plugin_is_sent_to_the_workers_and_verified_there(capsys, cluster, tmp_path):
    plugin, text = tmp_path / "degrees.py", (ROOT / "examples" / "degrees.py").read_text()
    words = ("degrees", "--size", 4, "--verify", "--json", "--plugin", plugin)
    words += ("--device", "ice40-up5k", "--scheduler", cluster.scheduler_address)
    (tmp_path / "beside_degrees.py").write_text("def plus(a, b):\n    return a + b\n")
    text = "from beside_degrees import plus\n" + text.replace("lambda a, b: a + b", "plus")
    plugin.write_text(text)
    assert lines_of(capsys, *words)[0][0]["verified"] is True
    plugin.write_text(text.replace(" & ~diagonal", ""))
    status, out, _ = cli(capsys, "sweep", *words)
    assert (status, json.loads(out)["verified"]) == (1, False)


@pytest.mark.slow
@pytest.mark.usefixtures("fpga_tools")
def test_a_point_that_does_not_fit_on_a_local_cluster(capsys):
    words = ("components", "--arch", "union-find", "--device", "ice40-up5k", "--json")
    (small, large), _ = lines_of(capsys, *words, "--size", "64,65536")
    assert small["brams"] > 0 and "does not fit the ice40-up5k" in large["error"]


@pytest.mark.slow
def test_a_scheduler_that_has_gone(capsys, cluster):
    address = cluster.scheduler_address
    cluster.close()
    status, _, err = cli(capsys, "sweep", *SMALL, "--size", 3, "--scheduler", address)
    assert status == 1 and f"cannot reach the scheduler at {address}" in err


def sweeping(cluster, size):
    """A sweep in a process of its own, once a tool is at work for it."""
    words = ("sweep", *SMALL, "--size", size, "--scheduler", cluster.scheduler_address)
    process = started(*words)
    [nanny] = cluster.workers.values()
    return process, child_of(nanny.pid, "yowasp", unless=process)


@pytest.mark.slow
def test_a_scheduler_that_is_lost_meanwhile(cluster):
    process, tool = sweeping(cluster, 120)
    cluster.close()
    said = process.communicate()[1]
    with suppress(psutil.Error):  # its worker was killed under it
        tool.kill()
    assert (process.returncode, "Traceback" in said) == (1, False), said
    assert "the scheduler was lost" in said


@pytest.mark.slow
def test_a_terminated_sweep_stops_the_workers_tools(cluster):
    process, tool = sweeping(cluster, 250)
    process.terminate()
    assert process.wait() == 130 and has_ended(tool)


@pytest.mark.slow
def test_a_cluster_without_graphgate(tmp_path, fpga_tools):
    (tmp_path / "graphgate.py").write_text("raise ImportError('No module named graphgate')")
    how = {"env": {**os.environ, "PYTHONPATH": str(tmp_path)}, "stderr": subprocess.DEVNULL}
    dask, file = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", file]
    port = ["--port", "0", "--dashboard-address", "127.0.0.1:0"]
    members = [subprocess.Popen([*dask, "scheduler", *local, *port], **how)]
    members.append(subprocess.Popen([*dask, "worker", *local, "--no-nanny"], **how))
    try:
        with distributed.Client(scheduler_file=file) as client:
            address = client.scheduler.address
        with pytest.raises(graphgate.ToolError, match="a worker lacks this graphgate"):
            graphgate.sweep("components", "census", size=77, scheduler=address)
    finally:
        for member in members:
            member.kill()
            member.wait()


def test_points_of_native_tools_are_not_kept_by_the_client(monkeypatch, tmp_path):
    asked = []

    def on_cluster(jobs, scheduler):
        asked.append(len(jobs))
        return [(number, {"luts": 1}, True) for number in jobs]

    monkeypatch.setenv("GRAPHGATE_CACHE", str(tmp_path))
    monkeypatch.setattr(sweeps, "_on_cluster", on_cluster)
    for native in (False, False, True, True):
        graphgate.sweep("components", "census", size=4, native_tools=native)
    assert asked == [1, 1, 1]


def test_each_core_is_swept_over_its_own_options():
    options = {"size": [8, 16, 8], "lanes": [2, 4]}
    found = sweeps.points("cc", ["divide", "banked"], "xc7", options)
    assert [str(point).removeprefix("components ") for point in found] == [
        *(f"divide --size {size}" for size in (8, 16)),
        *(f"banked --size {size} --lanes {lanes}" for size in (8, 16) for lanes in (2, 4)),
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs --size"),
        ({"size": 8, "width": 3}, "none of these cores has the option --width"),
        ({"size": 8, "arch": ["census", "devide"]}, "did you mean 'divide'"),
        ({"size": range(2, 2000)}, "at most 10,000 points"),
    ],
)
def test_a_sweep_that_makes_no_sense(options, message):
    with pytest.raises(InputError, match=message):
        graphgate.sweep("components", **options)


def test_the_best_points_are_those_that_none_of_their_size_beats():
    costs = [(8, 100, 50), (8, 200, 20), (8, 200, 60), (8, 100, 50), (16, 300, 90)]
    lines = [
        {"params": {"size": size}, "luts": luts, "interval": cycles, "fmax_mhz": 100}
        for size, luts, cycles in costs
    ]
    assert sweeps.best([*lines, {"error": "too large"}]) == [*lines[:2], *lines[3:]]
