"""An arithmetic expression, as its reader gives it."""

from dataclasses import dataclass, field


@dataclass
class Expression:
    """Terms in postorder, each a number or an operator. `-x` is read as `0 - x`."""

    origin: str
    text: str
    terms: list[int | str] = field(default_factory=list)
    parents: list[int | None] = field(default_factory=list)
    #: The line and column of each term; None for the 0 that a sign stands for.
    places: list[tuple[int, int] | None] = field(default_factory=list)
    #: Where in `text` each subexpression begins and ends.
    spans: list[tuple[int, int]] = field(default_factory=list)

    def place(self, term: int) -> str:
        line, column = self.places[term] or (0, 0)
        return f"{self.origin}, line {line}: column {column}"
