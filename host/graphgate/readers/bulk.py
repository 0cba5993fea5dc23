"""The fast way through a large file's plain lines of numbers, a block at a time."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .builder import Builder, plain_number
from .source import Source

_NUMBER = r"[ \t]+-?[0-9]{1,99}(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?"


class Plain(NamedTuple):
    """Lines `PREFIX U V [WEIGHT]` are now edges of `edges`, with ids from `low` to `high`."""

    edges: Builder
    low: int
    high: int
    #: What is taken off an id to give the vertex's number.
    first: int
    directed: bool = True
    prefix: str = ""
    #: Whether a line has a weight; None if it may.
    weighted: bool | None = None


def other_lines(source: Source, expected: Callable[[], Plain | None]) -> Iterator[tuple[int, str]]:
    """The source's lines, less the blocks that were all `expected()` and have been added as edges.

    Any other block is left to the caller, which therefore finds and words every error.
    """
    for number, block in source.blocks():
        plain = expected()
        if plain is None or not _added(plain, number, block + "\n"):
            yield from enumerate(block.split("\n"), number)


def _added(plain: Plain, number: int, block: str) -> bool:
    skip, weighted = bool(plain.prefix), plain.weighted
    if weighted is None:
        weighted = len(block[: block.index("\n")].split()) > 2 + skip
    line = rf"{plain.prefix}[ \t]{{{skip:d},}}[0-9]{{1,18}}[ \t]+[0-9]{{1,18}}{_NUMBER * weighted}"
    if not re.fullmatch(rf"(?>{line}[ \t]*\n)++", block):
        return False
    words, width = block.split(), 2 + skip + weighted
    us, vs = (list(map(int, words[k::width])) for k in (skip, skip + 1))
    if min(*us, *vs) < plain.low or max(*us, *vs) > plain.high:
        return False
    weights = list(map(plain_number, words[width - 1 :: width])) if weighted else None
    first = plain.first
    ends = [u - first for u in us], [v - first for v in vs]
    plain.edges.add_lines(number, *ends, weights, plain.directed)
    return True
