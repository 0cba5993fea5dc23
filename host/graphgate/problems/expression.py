"""The value of an expression, and of each of its subexpressions."""

import dataclasses
import random
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.status import Status, describe
from graphgate_sim.models.trees import DivisionByZero, expression_values
from graphgate_sim.monitor import Reply

from ..inputs.expression import EXPRESSIONS, expression_tree, random_expression
from ..inputs.tree import Parents, RootedTree
from ..readers.trees.terms import Expression
from ..support.errors import InputError, Mismatch
from ..support.wording import printable
from .base import Marks, Result
from .on_trees import TreeProblem

_QUOTED = 30


@dataclass(frozen=True)
class ExpressionValues(Result):
    """`values` names a subexpression by its number or outermost operator, as in `*@line:column`.

    `texts` has the text of each operator's subexpression, without its middle if it is long.
    """

    value: int
    values: dict[Hashable, int]
    texts: dict[Hashable, str] = dataclasses.field(repr=False)
    links: list[tuple[Hashable, Hashable]] = dataclasses.field(repr=False)

    def to_json(self) -> dict[str, Any]:
        return {"value": self.value, "values": {str(k): v for k, v in self.values.items()}}

    def lines(self) -> list[str]:
        rows = (f"  {text} = {self.values[name]}" for name, text in self.texts.items())
        return [f"value {self.value}", *rows]

    def marks(self) -> Marks:
        return Marks(edges=self.links, arrows=True, values=self.values)


def modulus_of(core: Any) -> int:
    return core.params["modulus"] or 1 << core.params["width"]


def _quote(text: str, start: int, end: int) -> str:
    parts = [text[start:end]]
    if end - start > 2 * _QUOTED:
        parts = [text[start : start + _QUOTED], "...", text[end - _QUOTED : end]]
    return printable(" ".join(" ".join(parts).split()))


class ExpressionProblem(TreeProblem):
    name = "expression"
    summary = "the value of an arithmetic expression, and of every subexpression"
    input_kind = EXPRESSIONS

    def prepare(self, data: Any, options: Mapping[str, Any]) -> RootedTree:
        if not isinstance(data, Expression):
            raise InputError("expression takes infix text such as 1 + 2 * 3; try --format expr")
        if "/" in data.terms and not options.get("modulus"):
            raise InputError(f"{data.place(data.terms.index('/'))}: / needs --modulus, a prime")
        return expression_tree(data)

    def sample(self, core: Any, rng: random.Random, parents: Parents) -> RootedTree:
        operators = "+-*/" if core.params["modulus"] else "+-*"
        return random_expression(parents, operators, modulus_of(core), rng)

    def model_packet(self, core: Any, instance: RootedTree) -> list[int]:
        return expression_values(instance.parents, instance.values, modulus_of(core))

    def answer(self, core: Any, instance: RootedTree, reply: Reply) -> list[int]:
        """The core reports a division by zero, and the model confirms it and finds its place."""
        try:
            self.model_packet(core, instance)
        except DivisionByZero as error:
            if reply.status != Status.DIVIDE_BY_ZERO:
                said = describe(reply.status)
                raise Mismatch(f"the core missed a division by zero: status {said}") from None
            fault = f"division by zero modulo {modulus_of(core)}"
            raise InputError(f"{instance.place(error.vertex)}: {fault}") from None
        return super().answer(core, instance, reply)

    def result(
        self, core: Any, instance: RootedTree, answer: list[int], options: Mapping[str, Any]
    ) -> ExpressionValues:
        names, source = instance.names, instance.source
        operators = [
            v for v, term in enumerate(instance.values) if source and isinstance(term, str)
        ]
        return ExpressionValues(
            answer[instance.parents.index(None)],
            {names[v]: answer[v] for v in instance.listed()},
            {names[v]: _quote(source.text, *source.spans[v]) for v in operators},
            instance.links(),
        )


EXPRESSION = ExpressionProblem()
