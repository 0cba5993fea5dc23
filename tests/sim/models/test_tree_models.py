"""The models of the tree cores, against NetworkX and exact fractions."""

import itertools
import operator
import random
from fractions import Fraction

import networkx as nx
import pytest

from graphgate.inputs.tree import random_tree
from graphgate_sim.models.trees import DivisionByZero, expression_values, tree_values


def digraph(parents):
    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(parents)))
    graph.add_edges_from((parent, v) for v, parent in enumerate(parents) if parent is not None)
    return graph, parents.index(None)


@pytest.mark.parametrize("size", [1, 2, 9, 40])
def test_tree_values(size):
    rng = random.Random(size)
    parents, values = random_tree(size, None, rng), rng.sample(range(1, 99), size)
    graph, root = digraph(parents)
    order = list(nx.dfs_preorder_nodes(graph, root))
    wanted = {
        "size": lambda v: len(nx.descendants(graph, v)) + 1,
        "depth": lambda v: nx.shortest_path_length(graph, root, v),
        "height": lambda v: max(nx.shortest_path_length(graph, v).values()),
        "preorder": order.index,
        "ancestor-max": lambda v: max((values[a] for a in nx.ancestors(graph, v)), default=0),
    }
    for op, rule in wanted.items():
        assert tree_values(op, parents, values) == list(map(rule, graph))

    members = [v for v, member in enumerate(tree_values("independent-set", parents)) if member]
    assert not graph.subgraph(members).edges
    assert len(members) == size - len(nx.max_weight_matching(graph.to_undirected()))  # Konig


def test_registers_are_the_fewest_over_all_orders_of_evaluation():
    def fewest(graph, v):
        needs = [fewest(graph, child) for child in graph[v]]
        orders = itertools.permutations(needs)
        return min(max((held + n for held, n in enumerate(o)), default=1) for o in orders)

    for seed in range(20):
        parents = random_tree(25, (0, 1, 2), random.Random(seed))
        graph, _ = digraph(parents)
        assert tree_values("registers", parents) == [fewest(graph, v) for v in graph]


def test_expressions_agree_with_fractions():
    prime, rng = 2**61 - 1, random.Random(3)
    apply = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
    parents = random_tree(61, (0, 2), rng)
    graph, _ = digraph(parents)
    terms = [rng.choice("+-*/") if graph[v] else rng.randrange(1, 10**6) for v in graph]

    def exact(v):
        return apply[terms[v]](*map(exact, graph[v])) if graph[v] else Fraction(terms[v])

    for v, value in enumerate(expression_values(parents, terms, prime)):
        assert value * exact(v).denominator % prime == exact(v).numerator % prime
    with pytest.raises(DivisionByZero):
        expression_values([None, 0, 0], ["/", 1, 7], 7)
