"""A value for each vertex of a rooted tree."""

import dataclasses
import random
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_sim.models.trees import tree_values

from ..inputs.tree import Parents, RootedTree, rooted_tree
from ..readers.graph import Graph, Weight
from ..support.errors import InputError
from ..support.wording import counted
from .base import Marks, Result
from .on_trees import TreeProblem
from .values import Places, value_lines

WITH_VALUES = "ancestor-max"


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
        return Marks(edges=self.links, arrows=True, values=self.values)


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
        return tree

    def sample(self, core: Any, rng: random.Random, parents: Parents) -> RootedTree:
        values = [rng.randrange((1 << core.params["width"]) - 1) for _ in parents]
        return RootedTree(range(len(parents)), parents, values, op=core.params["op"])

    def model_packet(self, core: Any, instance: RootedTree) -> list[int]:
        return tree_values(core.params["op"], instance.parents, Places(instance.values).codes)

    def result(
        self, core: Any, instance: RootedTree, answer: list[int], options: Mapping[str, Any]
    ) -> TreeValues:
        op = core.params["op"]
        found = Places(instance.values).decoded(answer) if op == WITH_VALUES else answer
        values = {instance.names[v]: found[v] for v in instance.listed()}
        return TreeValues(op, values, instance.links())


TREE = TreeValuesProblem()
