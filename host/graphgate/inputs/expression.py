"""Arithmetic expressions as inputs: the tree of a file's, and making some to test with."""

import random

from graphgate_sim.models.trees import DivisionByZero, children_of, expression_values

from ..readers.trees.terms import Expression
from .graph import GraphKind
from .tree import Parents, RootedTree


class ExpressionKind(GraphKind):
    plural = "expressions"


EXPRESSIONS = ExpressionKind(usual_format="expr")


def expression_tree(expression: Expression) -> RootedTree:
    """A vertex is named by its term and its place in the text, as in `*@1:7`."""
    terms = expression.terms
    places = [place and "{}:{}".format(*place) for place in expression.places]
    names = [f"{term}@{place}" for term, place in zip(terms, places, strict=True)]
    written = [v for v, place in enumerate(places) if place]
    return RootedTree(names, expression.parents, terms, [], expression.place, written, expression)


def random_expression(
    parents: Parents, operators: str, modulus: int, rng: random.Random
) -> RootedTree:
    """With odd numbers, whose products do not wear down to 0, and no division by zero."""
    terms: list[int | str] = [
        rng.choice(operators) if children else (rng.randrange(modulus) | 1) % modulus
        for children in children_of(parents)
    ]
    while True:
        try:
            expression_values(parents, terms, modulus)
        except DivisionByZero as error:
            terms[error.vertex] = "-"
        else:
            return RootedTree(range(len(parents)), parents, terms)
