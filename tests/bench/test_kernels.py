"""Every C kernel, in each form that this CPU can run, gives the reference model's answers."""

import dataclasses
import itertools
import random

import numpy as np
import pytest

from bench.cpu import kernels
from bench.workloads import WORKLOADS, forests, images
from graphgate.inputs.graph import SimpleGraph, samples
from graphgate.inputs.image import GreyImage, bitmap_of
from graphgate.inputs.list import LinkedLists, hard_lists
from graphgate_sim.models.blobs import measure_blobs

#: `make test` takes each C file at one size. The benchmark checks what it times, at every size.
QUICK = (
    "components matrix 256", "min-forest matrix 64", "strong matrix 64", "closure matrix 64",
    "shortest-paths matrix 32", "components edges 1024", "min-forest edges 1024", "rank list 1024",
)  # fmt: skip


def hard_graphs(workload, rng):
    """With weights that are all equal, that often tie, and that are the largest there are."""
    size, is_list = workload.size, workload.form == "edges"
    directed = next(iter(workload.kinds.values()))(8, rng).directed
    top = 1 << 16 if is_list else 255
    counts = (size, size - 37, 1) if is_list and size <= 1024 else (size,)
    weightings = itertools.cycle((range(1), range(3), range(top), range(top - 2, top)))
    for vertices in counts:
        for name, edges in samples.hard_graphs(vertices, rng):
            if not (is_list and name == "complete"):
                edges = edges[: min(8 * size, 65535)] if is_list else edges
                weights = rng.choices(next(weightings), k=len(edges))
                yield SimpleGraph.numbered(vertices, edges, weights, directed=directed)


def cases(workload, rng):
    if workload.form == "list":
        every = (links for _, links in hard_lists(workload.size, 4, rng))
        return [LinkedLists(range(len(k)), k) for k in every if len(k) == workload.size]
    # Four of a kind in a row, as some kernels look at several before they choose their way.
    usual = [kind for name, kind in workload.kinds.items() if name.startswith(("sparse", "dense"))]
    found = [kind(workload.size, rng) for kind in usual for _ in range(4)]
    found += hard_graphs(workload, rng)
    return found + found[: -len(found) % workload.family.multiple]


@pytest.fixture(params=kernels.FORMS)
def form(request):
    if not kernels.runs_here(request.param):
        pytest.skip(f"this CPU has no {request.param}")
    return request.param


@pytest.mark.parametrize(
    "key",
    [
        pytest.param(key, marks=() if key in QUICK else pytest.mark.slow)
        for key, workload in WORKLOADS.items()
        if workload.form in ("matrix", "edges", "list")
    ],
)
def test_the_graph_kernels(key, form):
    workload = WORKLOADS[key]
    batch = kernels.Batch(workload.family, workload.size, cases(workload, random.Random(1)), form)
    assert batch.kernels
    assert batch.wrong_kernels() == []


@pytest.mark.parametrize("workload", images.WORKLOADS, ids=lambda workload: workload.form)
def test_the_blob_kernels(workload, form):
    noise = np.random.default_rng(1).integers(256, size=(12, 512), dtype=np.uint8)
    board = (np.indices(noise.shape).sum(axis=0) % 2 * 255).astype(np.uint8)
    frames = [bitmap_of(GreyImage(noise), level) for level in (0, 3, 60, 127, 128, 170, 240, 255)]
    frames += [bitmap_of(GreyImage(grey), 127) for grey in (board, board | 255, board[:1])]
    batch = kernels.Batch(workload.family, 512, frames, form)
    assert batch.kernels
    assert batch.wrong_kernels() == []


def test_the_quick_reference_for_blobs_is_the_model():
    noise = np.random.default_rng(1).integers(256, size=(20, 30), dtype=np.uint8)
    image = bitmap_of(GreyImage(noise), 150)
    found = measure_blobs(image.rows, 8, 2, noise.tolist())
    assert images.by_scipy(image, list(found[0])) == sorted(tuple(b.values()) for b in found)


def test_a_wrong_answer_is_noticed():
    workload = WORKLOADS["components edges 1024"]
    family = dataclasses.replace(workload.family, counts=lambda graph: (graph.vertex_count, 1))
    batch = kernels.Batch(family, 1024, [SimpleGraph.numbered(3, [(0, 1), (1, 2)])])
    assert batch.wrong_kernels() == batch.kernels != []


def test_a_forest_may_break_ties_as_it_likes_and_no_more():
    edges = [(0, 1), (0, 2), (1, 2), (2, 3), (1, 3)]
    graph = SimpleGraph.numbered(4, edges, [1, 1, 1, 1, 2])
    assert forests.essence(graph, [(0, 2), (1, 2), (2, 3)]) == forests.model(graph)
    heavier, cycle, absent = ([(0, 1), (0, 2), last] for last in ((1, 3), (1, 2), (0, 3)))
    for wrong in (heavier, cycle, absent, edges[:2], edges[:4]):
        assert forests.essence(graph, wrong) != forests.model(graph)
