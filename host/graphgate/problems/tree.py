"""A value for each vertex of a rooted tree."""

import dataclasses
import math
import random
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from graphgate_sim.models.trees import tree_coloring_fault, tree_values

from ..inputs.tree import Parents, RootedTree, rooted_tree
from ..readers.graph import Graph, Weight
from ..support.errors import InputError, Mismatch
from ..support.wording import counted
from .base import Marks, Result, refuse_weights
from .on_trees import TreeProblem
from .units import like, refuse_too_fine, whole_multiples
from .values import Places, value_lines

WITH_VALUES = "ancestor-max"
SUMS = ("sum", "distance")


class Lengths:
    """A tree's values as whole multiples of one unit, in two's complement if some are negative."""

    def __init__(self, values: Sequence[Weight | None]) -> None:
        self.given = [value or 0 for value in values]
        self.codes, self._unit = whole_multiples(self.given)
        self._is_signed = min(self.codes) < 0
        #: The bits in which no sum overflows.
        self.width = sum(map(abs, self.codes)).bit_length() + self._is_signed

    def decoded(self, codes: Iterable[int], width: int) -> Sequence[Weight | None]:
        number, sign = like(self.given), self._is_signed << width - 1
        return [number(((code ^ sign) - sign) * self._unit) for code in codes]


def coded(op: str | None, values: Sequence[Weight | None]) -> Lengths | Places:
    """The values as the core takes them."""
    return Lengths(values) if op in SUMS else Places(values if op == WITH_VALUES else ())


@dataclass(frozen=True)
class TreeValues(Result):
    """What `op` finds at each vertex. None is the maximum where no ancestor has a value."""

    op: str
    values: dict[Hashable, Weight | None]
    links: list[tuple[Hashable, Hashable]] = dataclasses.field(repr=False)

    def to_json(self) -> dict[str, Any]:
        return {"values": {str(vertex): value for vertex, value in self.values.items()}}

    def lines(self) -> list[str]:
        head = f"{self.op} of {counted(len(self.values), 'vertex', 'vertices')}"
        return [head, *value_lines(self.values)]

    def marks(self) -> Marks:
        alike: dict[Weight | None, list[Hashable]] = {}
        for vertex, value in self.values.items() if self.op in ("shape", "color") else ():
            alike.setdefault(value, []).append(vertex)
        return Marks(list(alike.values()), self.links, arrows=True, values=self.values)


class TreeValuesProblem(TreeProblem):
    name = "tree"
    summary = "a value for each vertex of a rooted tree: its subtree's size, its depth and more"

    def prepare(self, data: Any, options: Mapping[str, Any]) -> RootedTree:
        if not isinstance(data, Graph):
            raise InputError("tree takes Newick or lines `parent child`, and this input is neither")
        tree = rooted_tree(data)
        tree.op = options.get("op")
        if tree.op == WITH_VALUES:
            none = "the input has no values, so every vertex but the root has 1"
            tree.notes += data.need_weights(none)
        if tree.op in SUMS:
            tree.notes += data.need_weights(
                "the input has no values, so every edge has the length 1"
            )
            needs = f"--op {tree.op} needs finite values"
            refuse_weights(data, lambda weight, loop: not abs(weight) < math.inf, needs)
            lengths = Lengths(tree.values)
            refuse_too_fine(data.origin, lengths.given, lengths.width)
        return tree

    def sample(self, core: Any, rng: random.Random, parents: Parents) -> RootedTree:
        op, limit = core.params["op"], 1 << core.params.get("width", 1)
        values = [rng.randrange(limit - 1) for _ in parents]
        if op in SUMS:  # no sum may overflow
            low = rng.choice((0, -(limit // 2 - 1) // len(parents) + 1))
            high = (limit // 2 - 1 if low else limit - 1) // len(parents)
            values = [rng.randint(min(low, 0), high) for _ in parents]
        return RootedTree(range(len(parents)), parents, values, op=op)

    def model_packet(self, core: Any, instance: RootedTree) -> list[int] | None:
        op = core.params["op"]
        if op == "color":
            return None
        found = tree_values(op, instance.parents, coded(op, instance.values).codes)
        return [value % (1 << core.params["width"]) for value in found] if op in SUMS else found

    def check(self, core: Any, instance: RootedTree, answer: list[int]) -> None:
        if core.params["op"] != "color":
            super().check(core, instance, answer)
        elif fault := tree_coloring_fault(instance.parents, answer):
            raise Mismatch(fault)

    def result(
        self, core: Any, instance: RootedTree, answer: list[int], options: Mapping[str, Any]
    ) -> TreeValues:
        op = core.params["op"]
        found: Sequence[Weight | None] = answer
        if op in (WITH_VALUES, *SUMS):
            found = coded(op, instance.values).decoded(answer, core.params["width"])
        if op == "shape":  # a label is some vertex's number, which means nothing to the caller
            labels = dict.fromkeys(answer[v] for v in instance.listed())
            numbers = {label: k for k, label in enumerate(labels)}
            found = [numbers[label] for label in answer]
        values = {instance.names[v]: found[v] for v in instance.listed()}
        return TreeValues(op, values, instance.links())


TREE = TreeValuesProblem()
