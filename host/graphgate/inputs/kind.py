"""What every kind of input supplies."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from ..support.wording import counted


@dataclass(frozen=True)
class Option:
    """A keyword of `run` that acts on the host, and the flag of that name."""

    name: str
    help: str
    #: What the help calls its value. With none, it is a switch.
    metavar: str | None = None
    type: Callable[[str], Any] = str
    #: For a file that the results go to: writes them at the path that it is given.
    write: Callable[[Path, Sequence[Any]], None] | None = None
    #: Whether the command line then sums a batch up, and does not print each result.
    sums_up: bool = False

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    def is_given(self, value: Any) -> bool:
        return value is not None if self.metavar else bool(value)


class Kind(ABC):
    """A kind of input: its options, and the way from what a caller holds to a list of inputs."""

    #: For messages: "images".
    plural: ClassVar[str]
    options: ClassVar[tuple[Option, ...]] = ()

    @abstractmethod
    def gather(self, item: Any, options: Mapping[str, Any]) -> list[Any]:
        """The inputs in a path or a Python object, as `Problem.prepare` takes them.

        `options` has all that the user gave, the core's parameters too.
        """

    def is_one_item(self, given: Any) -> bool:
        """Whether `run_batch` was given one thing for `gather`, and not a collection of them."""
        return isinstance(given, str | os.PathLike) or not isinstance(given, Iterable)

    def extent(self, instance: Any) -> str:
        """How large an input is, for a terminal."""
        vertices = counted(instance.vertex_count, "vertex", "vertices")
        return f"{vertices}, {counted(instance.edge_count, 'edge')}"

    def tally(self, results: Sequence[Any]) -> list[str]:
        """What the command line has to say of a batch's results as a whole."""
        return []
