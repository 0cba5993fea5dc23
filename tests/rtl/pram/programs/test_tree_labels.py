"""Shapes, colours, sums, distances and common ancestors of rooted trees."""

import itertools
import random

import networkx as nx
import pytest

import graphgate
from graphgate.inputs.pairs import TreeWithPairs
from graphgate.inputs.tree import RootedTree, hard_trees, shuffled
from harness import cli, solve

QUICK = {"sim": "amaranth", "lanes": 1}


@pytest.fixture
def newick(tmp_path):
    (file := tmp_path / "tree.nwk").write_text("((a:0.1,b:0.2)x:0.2,(c:-0.4,d:1e-3)y:1)r;")
    return file


@pytest.mark.slow
def test_the_rooted_trees_of_up_to_eight_vertices_have_their_numbers_of_shapes():
    """Every tree hangs from one root, so that the labels of all can be compared."""
    parents, roots = [None], {}
    for size in range(1, 9):
        for choice in itertools.product(*map(range, range(1, size))):
            if list(choice) == sorted(choice):  # each tree in some breadth-first order
                roots.setdefault(size, []).append(first := len(parents))
                parents += [0, *(first + up for up in choice)]
    tree = RootedTree(range(len(parents)), parents)
    _, [reply] = solve("tree", "rake-sort", {"size": len(parents), "lanes": 2}, [tree])
    shapes = [len({reply.beats[root] for root in roots[size]}) for size in roots]
    assert shapes == [1, 1, 2, 4, 9, 20, 48, 115]


@pytest.mark.slow
@pytest.mark.parametrize("arch", ["rake-sort", "coin-tossing"])
def test_hard_trees_take_few_rounds(arch):
    size, rng = 300, random.Random(0)
    shapes = [parents for _, parents in hard_trees(size, None, rng)]
    # Two copies of a tree under one root, each numbered in its own way.
    for parents in [parents for _, parents in hard_trees(size // 2 - 1, None, rng)]:
        copies = [shuffled(parents, rng) for _ in range(2)]
        both = [0 if up is None else up + 1 + k * len(c) for k, c in enumerate(copies) for up in c]
        shapes.append([None, *both])
    trees = [RootedTree(range(len(parents)), parents) for parents in shapes]
    core, replies = solve("tree", arch, {"size": size, "lanes": 3}, trees)
    assert max(reply.counters["rounds"] for reply in replies) <= min(12, core.round_bound())


@pytest.mark.slow
def test_ancestors_in_deep_trees():
    size, rng = 1000, random.Random(0)

    def asked(parents):
        pairs = [tuple(rng.choices(range(len(parents)), k=2)) for _ in range(size)]
        return TreeWithPairs(range(len(parents)), parents, pairs=pairs)

    trees = [asked(parents) for _, parents in hard_trees(size, None, rng)]
    _, replies = solve("ancestors", "jump", {"size": size, "lanes": 3}, trees)
    assert max(reply.counters["rounds"] for reply in replies) == 10


def test_sums_and_distances_are_exact_for_decimals(newick):
    def values(op):
        return graphgate.run("tree", newick, op=op, arch="isolate", **QUICK).result.values

    assert values("distance") == {
        "r": 0,
        "x": 0.2,
        "a": 0.3,
        "b": 0.4,
        "y": 1,
        "c": 0.6,
        "d": 1.001,
    }
    assert [values("sum")[name] for name in "rxyc"] == [1.101, 0.5, 0.601, -0.4]


def test_run_picks_the_core_that_has_the_op(newick, capsys):
    run = graphgate.run("tree", newick, op="color", **QUICK)
    assert run.arch == "coin-tossing" and set(run.result.values.values()) <= {0, 1, 2}
    status, _, err = cli(capsys, "run", "tree", newick, "--op", "shape", "--arch", "shunt")
    assert status == 2 and "--arch rake-sort has it" in err
    status, _, err = cli(capsys, "run", "tree", newick, "--op", "shapes")
    assert status == 2 and "shape" in err.replace("shapes", "")


def test_pairs_from_a_file_and_from_python(newick, tmp_path):
    (pairs := tmp_path / "pairs.csv").write_text("first,second\r\na,b\r\nd,a\r\nx,b\r\nc,c\r\n")
    run = graphgate.run("ancestors", newick, pairs=pairs, **QUICK)
    assert [top for *_, top in run.to_json()["result"]["ancestors"]] == ["x", "r", "x", "c"]
    run = graphgate.run("ancestors", nx.DiGraph([(5, 7), (5, 9)]), pairs=[(7, 9)], **QUICK)
    assert run.result.ancestors == [(7, 9, 5)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a b\na z\n", "line 2: the tree has no vertex z"),
        ("a b c\n", "line 1: a pair is two vertices, and this has 3"),
        ("# none\n", "there are no pairs"),
        (None, "needs --pairs FILE"),
    ],
)
def test_bad_pairs_are_named(text, cause, newick, tmp_path, capsys):
    (pairs := tmp_path / "pairs.txt").write_text(text or "")
    status, _, err = cli(capsys, "run", "ancestors", newick, *["--pairs", pairs] * bool(text))
    assert status == 2 and cause in err
