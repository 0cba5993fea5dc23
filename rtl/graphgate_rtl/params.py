"""Checked core parameters."""

from dataclasses import dataclass


class ParameterError(ValueError):
    """A core was asked for with a parameter that it cannot take."""


@dataclass(frozen=True)
class Parameter:
    """One keyword of a core: an integer from `low` to `high`, one of `choices`, or a file's hash.

    The command line offers it as `--name`. Its default is the one in the core's constructor.
    """

    name: str
    doc: str
    low: int = 0
    high: int = 0
    choices: tuple[str, ...] = ()
    #: Users name a file, and the core keeps the hash of what it was made from.
    is_file: bool = False

    @property
    def rule(self) -> str:
        if self.is_file:
            return "a file"
        if self.choices:
            return "one of " + ", ".join(self.choices)
        return f"an integer from {self.low:,} to {self.high:,}"

    def allows(self, value: object) -> bool:
        if self.is_file:
            return isinstance(value, str)
        if self.choices:
            return value in self.choices
        return type(value) is int and self.low <= value <= self.high

    def check(self, value: object) -> None:
        if not self.allows(value):
            raise ParameterError(f"{self.name} must be {self.rule}, not {value!r}")


def size_up_to(limit: int, unit: str = "vertices") -> Parameter:
    """The `size` parameter that every core has."""
    return Parameter("size", f"the number of {unit}", 2, limit)


def bits_for_index(count: int) -> int:
    """The width of a number below `count`; at least 1."""
    return max(1, (count - 1).bit_length())
