"""Ready-made problems whose answer is a number for each vertex. A subclass adds only its model."""

import dataclasses
import random
from abc import abstractmethod
from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar

from graphgate_rtl.core import Core

from ..inputs.graph import SimpleGraph
from ..inputs.tree import Parents, RootedTree, rooted_tree
from ..readers.graph import Graph
from ..support.errors import InputError, mistake
from ..support.wording import counted
from .base import GraphProblem, Marks, Result, expect_beats, expect_equal, refuse_weights
from .on_trees import TreeProblem
from .values import value_lines

Values = Sequence[int | None]


class PerVertex(Result):
    """A result with one field, which maps each vertex to its value."""

    key: ClassVar[str]
    #: Whether the values are vertices.
    are_vertices: ClassVar[bool]

    def to_json(self) -> dict[str, Any]:
        def plain(value: Any) -> Any:
            return str(value) if self.are_vertices and value is not None else value

        return {self.key: {str(v): plain(value) for v, value in getattr(self, self.key).items()}}

    def lines(self) -> list[str]:
        values = getattr(self, self.key)
        return [f"{self.key} of {counted(len(values), 'vertex', 'vertices')}", *value_lines(values)]

    def marks(self) -> Marks:
        return Marks(values=getattr(self, self.key))


@cache
def _result_class(key: str, are_vertices: bool) -> Any:
    facts = {"key": key, "are_vertices": are_vertices}
    return dataclasses.make_dataclass(
        key.title().replace("_", ""), [key], bases=(PerVertex,), namespace=facts, frozen=True
    )


def _result(problem: Any, values: dict[Hashable, Any], are_vertices: bool = False) -> PerVertex:
    return _result_class(problem.key or problem.name.replace("-", "_"), are_vertices)(values)


def _one_for_each(model: Any, values: Any, size: int) -> list[Any]:
    if not isinstance(values, Collection) or isinstance(values, Mapping) or len(values) != size:
        got = f"{len(values)} values" if isinstance(values, list) else f"a {type(values).__name__}"
        got = "nothing" if values is None else got
        raise mistake(model, f"model returns {got}; return a list of {size}, one for each vertex")
    return list(values)


class VertexProblem(GraphProblem[Values]):
    """A number for each vertex of a graph.

    Its cores answer with `size` beats, and the first field of beat v is v's number. If they have a
    field `present`, a 0 there means that v has none.
    """

    #: The key of the result; by default the problem's name.
    key: ClassVar[str] = ""
    #: Whether the numbers are vertices, which the result then gives by name.
    names_vertices: ClassVar[bool] = False

    @abstractmethod
    def model(self, size: int, edges: list[tuple[int, int]]) -> Values:
        """The right answer for the vertices 0 to `size` - 1. Each edge is listed once."""

    def unpack(self, core: Core, instance: SimpleGraph, beats: list[int]) -> Values:
        expect_beats(beats, core.size)
        form = core.output_format
        optional = any(field.name == "present" for field in form.fields)
        return [
            None if optional and not form.get(b, "present") else form.get(b, form.fields[0].name)
            for b in beats
        ]

    def check(self, core: Core, instance: SimpleGraph, answer: Values) -> None:
        model = _one_for_each(self.model, self.model(core.size, instance.edges), core.size)
        expect_equal("the value of vertex", answer, model)

    def result(
        self, core: Core, instance: SimpleGraph, answer: Values, options: Mapping[str, Any]
    ) -> PerVertex:
        names, values = instance.names, list[Any](answer[: instance.vertex_count])
        if self.names_vertices:
            values = [None if value is None else names[value] for value in values]
        return _result(self, dict(zip(names, values, strict=True)), self.names_vertices)


class WeightedTreeProblem(TreeProblem):
    """A number for each vertex of a rooted tree, whose vertices have weights of `width` bits.

    Its cores are contractions whose algebra has one input and one output. A file gives a vertex's
    weight on the edge from its parent, so the root has 0; with no weights, the others have 1.
    """

    key: ClassVar[str] = ""

    @abstractmethod
    def model(self, parents: Parents, weights: Sequence[int]) -> list[int]:
        """The right answer. The root's parent is None."""

    def prepare(self, data: Any, options: Mapping[str, Any]) -> RootedTree:
        if not isinstance(data, Graph):
            raise InputError(f"{self.name} takes a rooted tree, and this input is not one")
        notes = data.need_weights()
        rule = f"{self.name} needs whole weights that are not negative"
        refuse_weights(data, lambda weight, _: not (weight >= 0 and weight % 1 == 0), rule)
        tree = rooted_tree(data)
        tree.notes += notes
        tree.values = [int(value or 0) for value in tree.values]
        return tree

    def sample(self, core: Any, rng: random.Random, parents: Parents) -> RootedTree:
        weights = [rng.getrandbits(core.algebra.inputs[0].width) for _ in parents]
        return RootedTree(range(len(parents)), parents, weights)

    def model_packet(self, core: Any, instance: RootedTree) -> list[int]:
        values = self.model(instance.parents, instance.values)
        return _one_for_each(self.model, values, instance.vertex_count)

    def result(
        self, core: Any, instance: RootedTree, answer: list[int], options: Mapping[str, Any]
    ) -> PerVertex:
        return _result(self, {instance.names[v]: answer[v] for v in instance.listed()})
