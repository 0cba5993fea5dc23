"""Rooted trees. `parents[v]` is None for the root; children are in the order of their numbers."""

from collections.abc import Callable, Sequence

Parents = Sequence[int | None]


def children_of(parents: Parents) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in parents]
    for v, parent in enumerate(parents):
        if parent is not None:
            children[parent].append(v)
    return children


def preorder(parents: Parents) -> list[int]:
    """The vertices that descend from a root, in preorder."""
    children, order = children_of(parents), []
    stack = [v for v, parent in enumerate(parents) if parent is None]
    while stack:
        order.append(stack.pop())
        stack += reversed(children[order[-1]])
    return order


def upward(parents: Parents, rule: Callable[[int, list[int]], int]) -> list[int]:
    """For each vertex v, `rule(v, the results of its children)`."""
    children, results = children_of(parents), [0] * len(parents)
    for v in reversed(preorder(parents)):
        results[v] = rule(v, [results[child] for child in children[v]])
    return results


def _downward(parents: Parents, rule: Callable[[int, int], int]) -> list[int]:
    """0 for the root; for any other vertex, `rule(its parent, the parent's result)`."""
    results = [0] * len(parents)
    for v in preorder(parents):
        if (parent := parents[v]) is not None:
            results[v] = rule(parent, results[parent])
    return results


_UPWARD: dict[str, Callable[[int, list[int]], int]] = {
    "size": lambda v, below: 1 + sum(below),
    "height": lambda v, below: 1 + max(below, default=-1),
    "independent-set": lambda v, below: int(not any(below)),
    "registers": lambda v, below: max(
        (need + k for k, need in enumerate(sorted(below, reverse=True))), default=1
    ),
}


def tree_values(op: str, parents: Parents, values: Sequence[int] = ()) -> list[int]:
    """What `tree --op` finds at each vertex. `ancestor-max`, `sum` and `distance` read `values`."""
    if op == "depth":
        return _downward(parents, lambda parent, depth: depth + 1)
    if op == "ancestor-max":
        return _downward(parents, lambda parent, above: max(above, values[parent]))
    if op == "sum":
        return upward(parents, lambda v, below: values[v] + sum(below))
    if op == "distance":
        above = _downward(parents, lambda up, total: total + values[up] * (parents[up] is not None))
        return [0 if parents[v] is None else above[v] + values[v] for v in range(len(parents))]
    if op == "shape":
        return _shapes(parents)
    if op == "preorder":
        place = {v: k for k, v in enumerate(preorder(parents))}
        return [place[v] for v in range(len(parents))]
    return upward(parents, _UPWARD[op])


def _shapes(parents: Parents) -> list[int]:
    """The smallest vertex whose subtree is isomorphic (Aho, Hopcroft and Ullman)."""
    known: dict[tuple[int, ...], int] = {}
    shapes = upward(parents, lambda v, below: known.setdefault(tuple(sorted(below)), len(known)))
    smallest: dict[int, int] = {}
    return [smallest.setdefault(shape, v) for v, shape in enumerate(shapes)]


def tree_coloring_fault(parents: Parents, colors: Sequence[int]) -> str | None:
    """What is wrong with three colours for a tree, if anything."""
    for v, parent in enumerate(parents):
        if colors[v] > 2:
            return f"vertex {v} has the colour {colors[v]}"
        if parent is not None and colors[v] == colors[parent]:
            return f"vertex {v} has the colour of its parent"
    return None


def lowest_common_ancestors(parents: Parents, pairs: Sequence[tuple[int, int]]) -> list[int]:
    """The tree is cut into paths that follow the largest subtrees, and a pair climbs by paths."""
    sizes, depths = tree_values("size", parents), tree_values("depth", parents)
    heirs = [
        max(children, key=sizes.__getitem__, default=None) for children in children_of(parents)
    ]
    tops, above = list(range(len(parents))), [up or 0 for up in parents]
    for v in preorder(parents):
        if (heir := heirs[v]) is not None:
            tops[heir] = tops[v]

    def ancestor(u: int, v: int) -> int:
        while tops[u] != tops[v]:
            u, v = (above[tops[u]], v) if depths[tops[u]] > depths[tops[v]] else (u, above[tops[v]])
        return min(u, v, key=depths.__getitem__)

    return [ancestor(u, v) for u, v in pairs]


class DivisionByZero(ArithmeticError):
    def __init__(self, vertex: int) -> None:
        self.vertex = vertex


def expression_values(parents: Parents, terms: Sequence[int | str], modulus: int) -> list[int]:
    """Each subexpression's value. A term is a number or one of `+-*/`; `/` needs a prime."""

    def rule(v: int, operands: list[int]) -> int:
        term = terms[v]
        if isinstance(term, int):
            return term % modulus
        a, b = operands
        if term != "/":
            return {"+": a + b, "-": a - b, "*": a * b}[term] % modulus
        if b == 0:
            raise DivisionByZero(v)
        return a * pow(b, -1, modulus) % modulus

    return upward(parents, rule)
