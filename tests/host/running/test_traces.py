"""`--trace`, `--animate` and `compare`."""

import itertools
import json
import random

import networkx as nx
import pytest
from PIL import Image

import graphgate
from graphgate import InputError
from graphgate.catalogue import ENTRIES
from graphgate.running.observing import observed
from graphgate.running.traces import trace_of, work_of
from graphgate_rtl.pram import ArrayCore
from graphgate_sim.design import Design
from graphgate_sim.simulate import simulate
from harness import cli

#: The worked example of docs/cores/edge-lists.md.
EXAMPLE = nx.Graph({0: [4], 1: [3], 2: [4, 5], 3: [], 4: [], 5: []})


def test_a_trace_has_the_parents_after_each_round(tmp_path):
    how = {"arch": "lt-r", "size": 6, "lanes": 2}
    files = {"trace": tmp_path / "trace.json", "animate": tmp_path / "rounds.gif"}
    run = graphgate.run("components", EXAMPLE, **how, **files)
    trace = json.loads(files["trace"].read_text())
    moments = [trace["start"], *trace["rounds"]]
    assert [moment["tables"]["vertices"]["parent"] for moment in moments] == [
        [0, 1, 2, 3, 4, 5],
        [0, 1, 2, 1, 0, 2],
        [0, 1, 0, 1, 0, 0],
        [0, 1, 0, 1, 0, 0],
    ]
    assert (trace["version"], trace["names"]) == (1, list("012345"))
    with Image.open(files["animate"]) as film:
        assert film.n_frames == 4
    assert run.to_json()["work"] == run.work and run.counters == {"rounds": 3}
    assert run.cycles == graphgate.run("components", EXAMPLE, **how).cycles


@pytest.mark.slow
@pytest.mark.usefixtures("icarus")
@pytest.mark.parametrize(
    "entry", [e for e in ENTRIES if issubclass(e.core, ArrayCore)], ids=lambda e: e.title
)
def test_every_core_on_the_array_has_a_trace(entry):
    core = entry.build(entry.trials[0])
    cases = itertools.islice(entry.problem.cases(core, random.Random(0)), 3, 6)
    watched = observed(core, logged=True)
    design = Design(watched, probes=True)
    packets = [entry.feed.pack(core, instance) for _, instance in cases]
    for reply in simulate(design, [design.scenario(packets)], "icarus")[0]:
        assert len(trace_of(watched, reply).rounds) == reply.counters["rounds"]
        assert sum(work_of(watched, reply.counters)["phases"].values()) == reply.cycles


@pytest.mark.parametrize(
    ("problem", "options", "text"),
    [
        ("components", {"arch": "divide"}, "on the processor array, such as --arch lt-s"),
        ("closure", {}, "and closure has none"),
        ("components", {"copies": 2}, "cannot go with --copies"),
        ("components", {"port": "/no/such/port"}, "cannot go with --port"),
        ("components", {"passes": True}, "cannot go with --passes"),
        ("components", {"animate": "rounds.png"}, r"must end in \.gif"),
    ],
)
def test_a_trace_is_refused(problem, options, text, tmp_path):
    with pytest.raises(InputError, match=text):
        graphgate.run(problem, EXAMPLE, trace=tmp_path / "trace.json", **options)
    assert not list(tmp_path.iterdir())


def test_compare_gives_each_core_its_own_run(tmp_path):
    plot = tmp_path / "bars.svg"
    runs = graphgate.compare("components", EXAMPLE, ["lt-r", "census"], lanes=2, plot=plot)
    assert [(run.arch, run.work is None) for run in runs] == [("lt-r", False), ("census", True)]
    for run in runs:
        alone = graphgate.run("components", EXAMPLE, arch=run.arch, **run.params)
        assert (run.cycles, run.result) == (alone.cycles, alone.result)
    assert "reads and writes" in plot.read_text()


def test_compare_on_a_file_of_many_graphs(capsys, tmp_path):
    graphs = tmp_path / "paths.g6"
    graphs.write_bytes(b"".join(nx.to_graph6_bytes(nx.path_graph(n), header=False) for n in (3, 7)))
    words = ("compare", "components", graphs, "--arch", "lt-p,census", "--lanes", 1)
    status, out, err = cli(capsys, *words, "--plot", tmp_path / "growth.svg")
    assert status == 0 and "the means of 2 inputs" in err
    assert [line.split()[1] for line in out.splitlines()[2:]] == ["lt-p", "census"]
    assert "vertices" in (tmp_path / "growth.svg").read_text()
    lines = [json.loads(line) for line in cli(capsys, *words, "--json")[1].splitlines()]
    assert [(line["vertices"], "work" in line) for line in lines] == [
        *((3, True), (7, True)),
        *((3, False), (7, False)),
    ]


def test_compare_refuses_a_named_core_that_does_not_fit():
    with pytest.raises(InputError, match="takes at most"):
        graphgate.compare("components", nx.empty_graph(5000), "census")
