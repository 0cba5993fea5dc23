"""The models of the survey, of matchings and of trees' labels, against NetworkX."""

import itertools
import random

import networkx as nx
import pytest

from graphgate.catalogue import find
from graphgate.inputs.graph.samples import every_graph
from graphgate.inputs.tree import random_tree
from graphgate_sim.models.matching import has_augmenting_path
from graphgate_sim.models.properties import depth_parities
from graphgate_sim.models.survey import SURVEYED
from graphgate_sim.models.trees import lowest_common_ancestors, tree_coloring_fault, tree_values


def digraph(parents):
    tree = nx.DiGraph((up, v) for v, up in enumerate(parents) if up is not None)
    tree.add_nodes_from(range(len(parents)))
    return tree


@pytest.mark.parametrize("arch", SURVEYED)
def test_the_surveyed_algorithms_find_the_components_within_their_bounds(arch):
    small = [(4, edges) for edges in every_graph(4, directed=False)]
    sizes = [(2 + seed % 40, seed) for seed in range(200)]
    drawn = [(n, list(nx.gnm_random_graph(n, n * (1 + k % 4) // 2, k).edges)) for n, k in sizes]
    for size, edges in small + drawn:
        graph = nx.Graph(edges)
        graph.add_nodes_from(range(size))
        roots, rounds = SURVEYED[arch](size, edges)
        trees = {frozenset(v for v in graph if roots[v] == root) for root in roots}
        assert trees == set(map(frozenset, nx.connected_components(graph)))
        assert arch == "awerbuch-shiloach" or set(roots) == set(map(min, trees))
        assert rounds <= find("components", arch).build({"size": size}).round_bound()


def test_only_a_maximum_matching_has_no_augmenting_path():
    verdicts = set()
    for seed in range(60):
        graph = nx.bipartite.random_graph(6, 7, 0.25, seed=seed)
        edges, best = list(graph.edges), nx.max_weight_matching(graph, maxcardinality=True)
        for matching in (best, nx.maximal_matching(graph)):
            mates = {u: v for edge in matching for u, v in (edge, edge[::-1])}
            grows = has_augmenting_path(depth_parities(13, edges), edges, mates)
            assert grows == (len(matching) < len(best))
            verdicts.add(grows)
    assert verdicts == {False, True}


def test_ancestors_sums_and_distances():
    rng = random.Random(0)
    for size in range(1, 25):
        parents, values = random_tree(size, None, rng), [rng.randint(-9, 9) for _ in range(size)]
        tree, root = digraph(parents), parents.index(None)
        pairs = list(itertools.product(range(size), repeat=2))
        known = dict(nx.tree_all_pairs_lowest_common_ancestor(tree, root, pairs))
        assert lowest_common_ancestors(parents, pairs) == [known[pair] for pair in pairs]
        below = [{v} | nx.descendants(tree, v) for v in range(size)]
        above = [nx.shortest_path(tree, root, v)[1:] for v in range(size)]
        for op, groups in (("sum", below), ("distance", above)):
            assert tree_values(op, parents, values) == [sum(values[v] for v in g) for g in groups]


def test_shapes_are_equal_exactly_for_isomorphic_subtrees():
    parents = random_tree(30, None, random.Random(1))
    tree, shapes = digraph(parents), tree_values("shape", parents)
    subtrees = [tree.subgraph({v} | nx.descendants(tree, v)) for v in range(30)]
    for u, v in itertools.combinations(range(30), 2):
        assert (shapes[u] == shapes[v]) == nx.is_isomorphic(subtrees[u], subtrees[v])


def test_which_colourings_of_a_tree_are_right():
    parents = [None, 0, 0, 1]
    right = [
        c for c in itertools.product(range(4), repeat=4) if not tree_coloring_fault(parents, c)
    ]
    assert len(right) == 3 * 2**3  # a tree's chromatic polynomial
