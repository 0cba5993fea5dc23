"""`run --bus`: the user's own inputs through each wrapper."""

import networkx as nx
import numpy as np
import pytest

import graphgate

SLOW = pytest.mark.slow
GRAPHS = [nx.path_graph(3), nx.empty_graph(5)]
IMAGES = [np.random.default_rng(0).integers(0, 1000, shape) for shape in ((4, 7), (2, 5))]
FRAME = {"size": 8, "height": 5, "pixels": 2, "min_area": 2}


def each_way(quick, others):
    slow = [(bus, sim) for bus in (*quick, *others) for sim in ("verilator", "icarus")]
    ways = [*((bus, "amaranth") for bus in quick), *(pytest.param(*w, marks=SLOW) for w in slow)]
    return pytest.mark.parametrize(("bus", "sim"), ways)


@each_way(["stream", "axi-lite", "wishbone", "words"], [])
def test_graphs(bus, sim):
    how = {"arch": "census", "size": 5, "sim": sim}
    alone, behind = (graphgate.run_batch("components", GRAPHS, bus=b, **how) for b in (None, bus))
    for plain, run in zip(alone, behind, strict=True):
        assert run.result == plain.result and run.cycles > plain.cycles


@each_way(["video", "camera"], ["wishbone"])
def test_images(bus, sim):
    how = {"sim": sim, **FRAME, **({} if sim == "amaranth" else {"depth": 6, "invert": True})}
    alone, behind = (graphgate.run_batch("blobs", IMAGES, bus=b, **how) for b in (None, bus))
    for plain, run in zip(alone, behind, strict=True):
        assert sorted(run.result.blobs) == sorted(plain.result.blobs) != []
        assert run.cycles > plain.cycles


@SLOW
def test_a_cores_counters_come_through():
    how = {"arch": "lt-r", "size": 5, "sim": "amaranth"}
    alone, behind = (graphgate.run("components", GRAPHS[0], bus=b, **how) for b in (None, "stream"))
    assert behind.counters == alone.counters != {}


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"bus": "camera"}, "only for blobs"),
        ({"bus": "straem"}, "did you mean 'stream'"),
        ({"bus_width": 8}, "goes with --bus"),
        ({"bus": "stream", "port": "none"}, "cannot go with --port"),
        ({"bus": "stream", "timeline": "a.svg"}, "cannot go with --bus"),
    ],
)
def test_a_bad_request(how, message):
    with pytest.raises(graphgate.InputError, match=message):
        graphgate.run("components", GRAPHS[0], **how)
