"""What the CPU and the cores are both given."""

import os
import random
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..cpu.kernels import Family
from ..results import ROOT

#: The inputs and answers of a batch take half of an L2 cache of 1 MiB. Kernels have tables too.
BATCH_BYTES = 512 << 10
MOST_INPUTS = 512

#: Makes one input of a size. Raises `Absent` if it needs a file that is not here.
Kind = Callable[[int, random.Random], Any]


class Absent(Exception):
    """The public file that an input is made from is not on this machine."""


def public_file(name: str) -> Path:
    """A file of other people's data, which the repository does not hold."""
    path = Path(os.environ.get("GRAPHGATE_BENCH_DATA") or ROOT.parent / "shared") / name
    if not path.exists():
        raise Absent(f"{path} is absent; GRAPHGATE_BENCH_DATA names the folder of such files")
    return path


@dataclass(frozen=True, eq=False)
class Workload:
    """A problem at one size, in one form, with its kinds of input and its C."""

    problem: str
    #: How an input is given, such as `matrix` or `edges`.
    form: str
    size: int
    kinds: Mapping[str, Kind]
    family: Family
    #: Other people's code for it. Each takes an input, checks itself on that, and returns the call
    #: to time.
    libraries: Mapping[str, Callable[[Any], Callable[[], object]]] = field(default_factory=dict)
    #: The inputs in a batch, where the cache cannot decide that.
    count: Callable[[str], int] | None = None
    #: Kinds with the same seed get the same random numbers.
    seed: Callable[[str], str] = str

    @property
    def key(self) -> str:
        return f"{self.problem} {self.form} {self.size}"

    def inputs(self, kind: str) -> list[Any]:
        """The batch of a kind: the same every time, and as many as the cache holds."""
        rng, family = random.Random(f"{self.size} {self.seed(kind)}"), self.family
        first = self.kinds[kind](self.size, rng)
        if self.count:
            count = self.count(kind)
        else:
            each = family.encode(first, self.size).nbytes + family.answer_bytes(self.size)
            count = max(1, min(MOST_INPUTS, BATCH_BYTES // each) // family.multiple)
            count *= family.multiple
        return [first, *(self.kinds[kind](self.size, rng) for _ in range(count - 1))]

    def batches(self) -> Iterator[tuple[str, list[Any]]]:
        """Each kind with its batch, but for those that cannot be made here."""
        for kind in self.kinds:
            try:
                yield kind, self.inputs(kind)
            except Absent as error:
                print(f"{self.key}, {kind}, is left out: {error}", file=sys.stderr)
