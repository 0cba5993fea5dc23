"""Tree contraction: rounds, exclusive access, speed-up, bad trees and real ones."""

import dataclasses
import itertools
import math
import random
import runpy

import pytest

import graphgate
from graphgate.catalogue import entries_for, find
from graphgate.feeds.trees import WEIGHTED_TREES
from graphgate.inputs.tree import RootedTree, fits, hard_trees, random_tree
from graphgate.running.designs import design_of
from graphgate_rtl.params import ParameterError, bits_for_index
from graphgate_rtl.pram.programs.contraction import Contraction
from graphgate_rtl.pram.programs.contraction.arithmetic import is_prime
from graphgate_rtl.pram.programs.contraction.measures import Preorder
from graphgate_rtl.pram.programs.contraction.tree import Scheme
from graphgate_rtl.status import Status
from graphgate_sim.design import Design
from graphgate_sim.models.trees import preorder, upward
from graphgate_sim.simulate import simulate
from harness import ROOT, shared, solve, solve_on

SCHEMES = [entry.arch for entry in entries_for("tree") if issubclass(entry.core, Contraction)]


def shapes(problem, core, names=None):
    rng, sample = random.Random(0), find(problem, "shunt").problem.sample
    found = hard_trees(core.size, core.degrees, rng)
    return {name: sample(core, rng, tree) for name, tree in found if not names or name in names}


def on_shapes(problem, arch, params, names=None):
    trees = shapes(problem, find(problem, arch).build(params), names)
    return dict(zip(trees, solve(problem, arch, params, trees.values())[1], strict=True))


def paper_bound(arch, size, lanes):
    if arch == "shunt":  # Algorithm 2.11, and then the root's children
        return math.ceil(math.log2((size + 1) / 2)) + 1
    if arch == "m-contract":  # Lemma 2.6
        size = min(size, 8 * lanes)
    return math.ceil(math.log(size, 4 / 3 if arch == "rake-compress" else 5 / 4))


class RakeOnly(Scheme):
    """A linear algorithm: with no compress, a tree takes as many rounds as it is high."""

    def columns(self, size, algebra, edge):
        return {"ripe": 1, "raked": 1}

    def run(self, tree):
        p, vertices = tree.p, tree.vertices
        with p.loop(most=tree.size) as rounds:
            with tree.each() as v:
                me = vertices.read(v)
                vertices.write(v, ripe=(me.missing == 0) & ~me.raked & ~me.root)
            with tree.each() as v:
                me = vertices.read(v)
                with p.when_any(me.ripe):
                    tree.rake(me.edge.parent, me.edge.side, tree.mark(me))
                    vertices.write(v, raked=1)
                    rounds.again()
            p.count_round()


TELLING = {"size": 47, "lanes": 1, "op": "size"}


@pytest.mark.usefixtures("icarus")
@pytest.mark.parametrize("arch", SCHEMES)
def test_rounds_on_a_tree_that_tells_log_from_linear(arch):
    def trees(core):
        return shapes("tree", core, ("caterpillar",)).values()

    _, replies = solve("tree", arch, TELLING, trees, "icarus")
    assert max(reply.counters["rounds"] for reply in replies) <= paper_bound(arch, 47, 1)


@pytest.mark.usefixtures("icarus")
def test_raking_alone_breaks_those_bounds():
    entry = find("tree", "isolate")

    class Linear(entry.core):
        def program(self, p):
            self.scheme = RakeOnly()
            super().program(p)

    caterpillar = shapes("tree", find("tree", "shunt").build(TELLING), ("caterpillar",)).values()
    _, [reply] = solve_on(dataclasses.replace(entry, core=Linear), TELLING, caterpillar, "icarus")
    assert reply.counters["rounds"] > max(paper_bound(arch, 47, 1) for arch in SCHEMES)


def large(arch, op):
    return pytest.param(arch, {"size": 600, "lanes": 2, "op": op}, id=op)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arch", "params"),
    [
        large("rake-compress", "independent-set"),
        large("rake-compress", "registers"),
        large("shunt", "preorder"),
        large("isolate", "ancestor-max"),
        large("m-contract", "height"),
    ],
)
def test_rounds_are_within_the_papers_bounds(arch, params):
    replies = on_shapes("tree", arch, params)
    assert {"random", "caterpillar", "complete"} <= replies.keys()
    bound = paper_bound(arch, params["size"], params["lanes"])
    assert max(reply.counters["rounds"] for reply in replies.values()) <= bound


@pytest.mark.slow
def test_a_rake_of_many_leaves_overlaps_later_rounds():
    """With a lane a vertex, 4 leaves take 2 rounds and so does a path of 3; together, no more."""
    entry, params = find("tree", "rake-compress"), {"size": 8, "lanes": 8}
    core, rng = entry.build(params), random.Random(0)
    star, path = [None, 0, 0, 0, 0], [None, 0, 1, 2]
    trees = [star, path, [*star, 0, 5, 6], [None, *[0] * 7]]
    samples = [entry.problem.sample(core, rng, tree) for tree in trees]
    _, replies = solve("tree", "rake-compress", params, samples, "icarus")
    assert [reply.counters["rounds"] for reply in replies] == [2, 2, 2, 3]


def concurrent_phases(arch, params):
    """The phases in which two lanes read or wrote one record at once."""
    entry = find("tree", arch)
    core = entry.build(params)
    design = design_of(core, probes=True)
    packets = [entry.feed.pack(core, tree) for tree in shapes("tree", core).values()]
    [replies] = simulate(design, [design.scenario(packets)], "verilator", native=True)
    found = set()
    for _, bits in itertools.chain.from_iterable(reply.activity for reply in replies):
        doing = {}
        for name, probe in core.probes.items():
            bits, index = divmod(bits, 1 << bits_for_index(len(probe.states)))
            doing[name] = probe.states[index]
        if doing["network"] == "concurrent access":
            found.add(doing["phase"])
    return found


@pytest.mark.parametrize(
    "params",
    [
        {"size": 40, "lanes": 3, "op": "preorder"},
        pytest.param({"size": 12, "lanes": 12, "op": "size"}, marks=pytest.mark.slow),
    ],
    ids=["3 lanes", "a lane a vertex"],
)
def test_isolate_reads_and_writes_exclusively(params):
    assert concurrent_phases("isolate", params) == set()


@pytest.mark.slow
def test_basic_contraction_does_not():
    phases = concurrent_phases("rake-compress", {"size": 40, "lanes": 3})
    assert {"arg", "compress", "rake"} <= phases


@pytest.mark.slow
@pytest.mark.parametrize("arch", ["shunt", "m-contract"])
def test_eight_lanes_take_a_third_of_the_cycles(arch):
    names = ("random", "caterpillar")
    one, eight = (on_shapes("tree", arch, {"size": 4096, "lanes": k}, names) for k in (1, 8))
    assert all(3 * eight[name].compute_cycles <= one[name].compute_cycles for name in names)


@pytest.mark.slow
def test_cycles_of_shunt_on_eight_lanes():
    def trees(core):
        return itertools.islice(
            find("expression", "shunt").problem.typical(core, random.Random(1)), 2
        )

    _, replies = solve("expression", "shunt", {"size": 4096, "lanes": 8}, trees)
    assert max(reply.compute_cycles for reply in replies) <= 65_000


@pytest.mark.parametrize("arch", [entry.arch for entry in entries_for("tree")])
def test_every_way_to_give_five_vertices_parents(arch):
    entry = find("tree", arch)
    core = entry.build(entry.trials[0])
    pack, rng = core.input_format.pack, random.Random(0)
    trees = [[*others[:2], None, *others[2:]] for others in itertools.product(range(5), repeat=4)]
    good = {k for k, t in enumerate(trees) if len(preorder(t)) == 5 and fits(t, core.degrees)}
    samples = {k: entry.problem.sample(core, rng, trees[k]) for k in sorted(good)}
    packets = [
        entry.feed.pack(core, samples[k])
        if k in good
        else [pack(parent=parent or 0, root=int(parent is None)) for parent in tree]
        for k, tree in enumerate(trees)
    ]
    design = design_of(core)
    [replies] = simulate(design, [design.scenario(packets)], "verilator", native=True)
    for k, reply in enumerate(replies):
        if k in good:
            entry.problem.answer(core, samples[k], reply)
        else:
            assert reply.status == (Status.CYCLE if fits(trees[k], core.degrees) else Status.DEGREE)


@pytest.mark.slow
@pytest.mark.parametrize("arch", SCHEMES)
def test_newick_files(arch, simulator):
    files = [shared("graphs/bird_orders.newick"), shared("graphs/int_node_labels.nwk")]
    runs = graphgate.run_batch("tree", files, arch=arch, lanes=2, sim=simulator)
    assert [max(run.result.values.values()) for run in runs] == [45, 55]


@pytest.mark.slow
@pytest.mark.parametrize("arch", SCHEMES)
def test_an_expression_nested_2000_deep(arch, tmp_path):
    text, value = "7", 7
    for k in range(2000):
        text, value = (f"({k} - {text})", k - value) if k % 2 else (f"({text} * 3)", value * 3)
    (tmp_path / "deep.expr").write_text(text)
    run = graphgate.run("expression", tmp_path / "deep.expr", arch=arch, lanes=2)
    assert (run.result.value, len(run.result.values)) == (value % 2**32, 4001)


@pytest.mark.parametrize(
    "scheme", [s if s == "isolate" else pytest.param(s, marks=pytest.mark.slow) for s in SCHEMES]
)
def test_the_example_of_a_users_algebra(scheme):
    example = runpy.run_path(str(ROOT / "examples" / "heaviest_path.py"))
    rng = random.Random(1)
    parents = random_tree(21, (0, 2) if scheme == "shunt" else None, rng)
    weights = [rng.randrange(100) for _ in parents]
    model = upward(parents, lambda v, below: weights[v] + max(below, default=0))
    core = Contraction(algebra=example["HeaviestPath"](7, 12), scheme=scheme, size=21, lanes=2)
    design, packet = (
        Design(core),
        WEIGHTED_TREES.pack(core, RootedTree(range(21), parents, weights)),
    )
    [[reply]] = simulate(design, [design.scenario([packet])], "amaranth")
    assert reply.beats == model


def test_the_docs_show_the_example():
    shown = (ROOT / "docs/cores/trees.md").read_text().split("```python\n")[1].split("```")[0]
    assert "def compress" in shown
    assert shown in (ROOT / "examples/heaviest_path.py").read_text()


def test_schemes_that_cannot_be_built():
    algebra = Preorder(7, binary_form=True)
    with pytest.raises(ParameterError, match="shunt cannot take an algebra with `binary_form`"):
        Contraction(algebra=algebra, scheme="shunt", size=7)
    with pytest.raises(ParameterError, match="scheme must be one of rake-compress, shunt"):
        Contraction(algebra=algebra, scheme="prune", size=7)


def test_primes():
    assert all(is_prime(n) == (n > 1 and all(n % d for d in range(2, n))) for n in range(2000))
    assert is_prime(2**61 - 1)
    assert not is_prime(151 * 751 * 28351)  # passes for the bases 2, 3, 5 and 7
