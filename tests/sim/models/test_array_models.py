"""The models of the list and edge-list cores, against NetworkX."""

import itertools
import math
import random

import networkx as nx
import pytest

from graphgate.inputs.list import hard_lists
from graphgate_sim.models.coloring import coloring_fault, independent_set_fault, luby, xorshift
from graphgate_sim.models.lists import ranks, ruling_set_fault, sums_to_tail
from graphgate_sim.models.liu_tarjan import liu_tarjan
from graphgate_sim.models.shiloach_vishkin import shiloach_vishkin


def test_ranks_and_sums():
    rng = random.Random(0)
    for _, successors in hard_lists(23, 4, rng):
        graph = nx.DiGraph((c, s) for c, s in enumerate(successors) if s is not None)
        graph.add_nodes_from(range(len(successors)))
        after = [nx.descendants(graph, cell) for cell in range(len(successors))]
        values = [rng.randrange(100) for _ in successors]
        assert ranks(successors) == [len(cells) for cells in after]
        sums = [values[cell] + sum(values[c] for c in cells) for cell, cells in enumerate(after)]
        assert sums_to_tail(successors, values, int.__add__) == sums


@pytest.mark.parametrize(
    ("colors", "rulers", "fault"),
    [
        ("0121", "1001", None),
        ("0110", "1001", "cells 1 and 2 are adjacent and have the same colour"),
        ("0121", "1011", "cells 2 and 3 are adjacent rulers"),
        ("0121", "1000", "cell 3 has no ruler within 2 links before it"),
        ("0121", "0101", "cell 0 has no ruler within 2 links before it"),
    ],
)
def test_ruling_set_faults(colors, rulers, fault):
    found = ruling_set_fault([1, 2, 3, None], list(map(int, colors)), [r == "1" for r in rulers], 2)
    assert found == fault


@pytest.mark.parametrize("algorithm", ["s", "a", "p", "r", "ra"])
def test_liu_tarjan_labels(algorithm):
    for seed in range(40):
        graph = nx.gnm_random_graph(30, seed, seed=seed)
        labels, _ = liu_tarjan(algorithm, 30, graph.edges, 1 + seed % 2)
        assert labels == [min(nx.node_connected_component(graph, v)) for v in graph]


def test_shiloach_vishkin_finds_the_components_within_its_bound():
    for seed in range(300):
        size = 2 + seed % 40
        graph = nx.gnm_random_graph(size, size * (1 + seed % 4) // 2, seed=seed)
        roots, rounds = shiloach_vishkin(size, graph.edges)
        trees = {frozenset(v for v in graph if roots[v] == root) for root in roots}
        assert trees == set(map(frozenset, nx.connected_components(graph)))
        assert rounds <= math.log(size, 1.5) + 2


def test_which_sets_are_independent_and_maximal():
    for seed in range(10):
        graph = nx.gnm_random_graph(6, seed, seed=seed)
        maximal = set(map(frozenset, nx.find_cliques(nx.complement(graph))))
        for member in itertools.product((0, 1), repeat=6):
            right = frozenset(v for v in graph if member[v]) in maximal
            assert (independent_set_fault(graph.edges, member) is None) == right


def test_lubys_set_is_maximal_and_with_fixed_priorities_is_the_greedy_one():
    for seed in range(20):
        rng, graph = random.Random(seed), nx.gnm_random_graph(12, 1 + 2 * seed, seed=seed)
        draws = [rng.choices(range(4), k=12) for _ in graph]
        members, _ = luby(12, graph.edges, iter(draws))
        assert nx.is_dominating_set(graph, members) and not graph.subgraph(members).edges
        order = sorted(graph, key=draws[0].__getitem__)
        greedy = nx.greedy_color(graph, lambda *_, order=order: order)
        members, _ = luby(12, graph.edges, itertools.repeat(draws[0]))
        assert members == {v for v in graph if greedy[v] == 0}
    assert luby(9, nx.path_graph(9).edges, itertools.repeat([0] * 9)) == ({0, 2, 4, 6, 8}, 5)


def test_xorshift_gives_marsaglias_numbers():
    assert [*itertools.islice(xorshift(2463534242), 2)] == [2463534242, 723471715]


def test_which_colourings_are_right():
    for seed in range(20):
        graph = nx.gnm_random_graph(12, 1 + 2 * seed, seed=seed)
        greedy = nx.greedy_color(graph)
        colors, (u, v) = [greedy[w] for w in graph], next(iter(graph.edges))
        assert coloring_fault(graph.edges, colors) is None
        assert coloring_fault(graph.edges, [*colors[:u], colors[v], *colors[u + 1 :]])
    assert "same colour" in coloring_fault([(0, 1)], [1, 1])
    assert "above its degree 1" in coloring_fault([(0, 1), (1, 0), (1, 1)], [0, 2])
