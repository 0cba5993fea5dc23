"""The status that a core gives with the last beat of every answer."""

import enum

STATUS_WIDTH = 8


class Status(enum.IntEnum):
    """The value of `m_axis_tuser` on an answer's last beat. The numbers are a public contract."""

    OK = 0
    SHORT = 1
    LONG = 2
    RANGE = 3
    FULL = 4
    CYCLE = 5
    SHARED = 6
    DEGREE = 7
    DIVIDE_BY_ZERO = 8
    MALFORMED = 9
    OVERRUN = 10

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


_MEANINGS = {
    Status.OK: "the answer is good",
    Status.SHORT: "the packet ended early",
    Status.LONG: "the packet had too many beats",
    Status.RANGE: "a vertex or pointer is out of range",
    Status.FULL: "the packet does not fit the core's memory",
    Status.CYCLE: "the pointers form a cycle",
    Status.SHARED: "two cells have the same successor",
    Status.DEGREE: "a vertex has a number of children that the core cannot take",
    Status.DIVIDE_BY_ZERO: "the expression divides by zero",
    Status.MALFORMED: "the packet does not describe a valid input",
    Status.OVERRUN: "the input came faster than it could be taken, and some was lost",
}


def describe(code: int) -> str:
    """A status code in words, whether or not this release knows it."""
    if code in _MEANINGS:
        return f"{code} ({Status(code).name}: {Status(code).meaning})"
    return f"{code} (unknown)"
