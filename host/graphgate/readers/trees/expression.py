"""Infix expressions of any depth: integers, + - * /, signs and parentheses; # starts a comment."""

import re
from dataclasses import dataclass

from ...support.errors import InputError
from ..builder import quoted
from ..source import Source
from .terms import Expression

_TOKEN = re.compile(r"(?P<skip>\s+|#.*)|(?P<number>[0-9]+)(?![\w.])|[\w.]+|.")
_SIGN = "sign"
_BINDING = {"(": 0, "+": 1, "-": 1, "*": 2, "/": 2, _SIGN: 3}
_MOST_DIGITS = 4000
MAX_TERMS = 1_000_000


@dataclass(frozen=True)
class _Token:
    kind: str
    start: int
    place: tuple[int, int]


class _Parser:
    """Dijkstra's shunting yard. An operand is a term, with its extent including parentheses."""

    def __init__(self, source: Source) -> None:
        self.source, self.found = source, Expression(source.name, source.text)
        self.operands: list[tuple[int, int, int]] = []
        self.waiting: list[_Token] = []
        self.wants_operand = True

    def error(self, place: tuple[int, int], message: str) -> InputError:
        return self.source.error(place[0], f"column {place[1]}: {message}")

    def add(self, term: int | str, place: tuple[int, int] | None, start: int, end: int) -> None:
        if len(self.found.terms) == MAX_TERMS:
            raise self.source.error(None, f"more than the limit of {MAX_TERMS:,} terms")
        self.operands.append((len(self.found.terms), start, end))
        self.found.terms.append(term)
        self.found.parents.append(None)
        self.found.places.append(place)
        self.found.spans.append((start, end))

    def reduce(self, binding: int) -> None:
        """Apply the waiting operators that bind at least so tightly."""
        while self.waiting and _BINDING[self.waiting[-1].kind] >= binding:
            token = self.waiting.pop()
            (right, _, end), (left, start, _) = self.operands.pop(), self.operands.pop()
            self.found.parents[left] = self.found.parents[right] = len(self.found.terms)
            self.add("-" if token.kind == _SIGN else token.kind, token.place, start, end)

    def operand(self, token: _Token, is_number: bool) -> None:
        if is_number:
            if len(token.kind) > _MOST_DIGITS:
                raise self.error(token.place, f"a number has at most {_MOST_DIGITS:,} digits")
            self.add(int(token.kind), token.place, token.start, token.start + len(token.kind))
            self.wants_operand = False
        elif token.kind == "-":
            self.add(0, None, token.start, token.start)
            self.waiting.append(_Token(_SIGN, token.start, token.place))
        elif token.kind == "(":
            self.waiting.append(token)
        elif token.kind != "+":
            raise self.error(token.place, f"expected an integer or '(', found {quoted(token.kind)}")

    def operator(self, token: _Token) -> None:
        if token.kind in ("+", "-", "*", "/"):
            self.reduce(_BINDING[token.kind])
            self.waiting.append(token)
            self.wants_operand = True
        elif token.kind == ")":
            self.reduce(1)
            if not self.waiting:
                raise self.error(token.place, "this ')' closes nothing")
            self.operands[-1] = self.operands[-1][0], self.waiting.pop().start, token.start + 1
        else:
            raise self.error(token.place, f"expected + - * / or ')', found {quoted(token.kind)}")


def read(source: Source) -> list[Expression]:
    parser, token = _Parser(source), None
    line, line_start = 1, 0
    for match in _TOKEN.finditer(source.text):
        if match["skip"]:
            if "\n" in match[0]:
                line += match[0].count("\n")
                line_start = match.start() + match[0].rindex("\n") + 1
            continue
        token = _Token(match[0], match.start(), (line, match.start() - line_start + 1))
        if parser.wants_operand:
            parser.operand(token, bool(match["number"]))
        else:
            parser.operator(token)
    if token is None:
        raise source.error(None, "there is no expression in it")
    if parser.wants_operand:
        raise parser.error(token.place, f"the expression ends after {quoted(token.kind)}")
    parser.reduce(1)
    if parser.waiting:
        raise parser.error(parser.waiting[-1].place, "this '(' is never closed")
    return [parser.found]
