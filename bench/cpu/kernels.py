"""Compiling the C in bench/cpu/c, and running its kernels on a batch of inputs."""

import ctypes
import platform
import re
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from graphgate_sim.cache import cached, digest

SOURCES = Path(__file__).with_name("c")
_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
#: The compiler's flags for each form of the kernels. The benchmark times the first.
FORMS = {
    "widest": ("-march=native", "-mprefer-vector-width=512") if _IS_X86 else ("-mcpu=native",),
    "AVX2": ("-march=x86-64-v3",),
    "plain": (),
}
_LINE = 64
_JUNK = 0x55


@dataclass(frozen=True)
class Family:
    """The kernels of one C file, which share a layout of the input and one of the answer."""

    source: str
    #: An input as an array, given the size that the file is compiled for.
    encode: Callable[[Any, int], Any]
    #: An answer's bytes, at most, given that size.
    answer_bytes: Callable[[int], int]
    #: What an answer's bytes say, and what the reference model says. The two must be equal.
    decode: Callable[[Any, Any], object]
    model: Callable[[Any], object]
    #: The two numbers that a kernel gets beside the array.
    counts: Callable[[Any], tuple[int, int]] = lambda given: (given.vertex_count, given.edge_count)
    #: A batch is a multiple of this, as some kernels take several inputs by turns.
    multiple: int = 1


@cache
def _macros(form: str) -> str:
    command = ["cc", *FORMS[form], "-dM", "-E", "-"]
    return subprocess.check_output(command, input="", text=True)


def runs_here(form: str) -> bool:
    return form != "AVX2" or "__AVX2__" in _macros("widest")


def vectors() -> str:
    """The widest vectors that the kernels use on this CPU."""
    needed = re.findall(r"__(?:AVX512\w+|GFNI)__", (SOURCES / "kernel.h").read_text())
    if all(macro in _macros("widest") for macro in needed):
        return "AVX-512"
    return "AVX2" if runs_here("AVX2") else "plain C"


@cache
def library(source: str, size: int = 0, form: str = "widest") -> Any:
    # The kernels read one array as words and as vectors.
    flags = ["-O3", *FORMS[form], "-fno-strict-aliasing", f"-DSIZE={size}", "-shared", "-fPIC"]

    def build(folder: Path) -> None:
        subprocess.check_call(["cc", *flags, SOURCES / source, "-o", folder / "lib.so"])

    files = [SOURCES / source, *sorted(SOURCES.glob("*.h"))]
    key = [*flags, *sorted(_macros(form).splitlines()), *(file.read_text() for file in files)]
    return ctypes.CDLL(str(cached("baselines", key, build) / "lib.so"))


class _Input(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("data", "answer")),
        *((name, ctypes.c_int32) for name in ("vertices", "edges")),
    )


def _side_by_side(lengths: Sequence[int]) -> list[Any]:
    """Arrays of bytes in one block. Each starts on a cache line, unless several fit into one."""
    strides = [n if _LINE % max(n, 1) == 0 else n + -n % _LINE for n in lengths]
    block = np.zeros(sum(strides) + _LINE, np.uint8)
    starts = np.cumsum([-block.ctypes.data % _LINE, *strides])
    return [block[start : start + n] for start, n in zip(starts, lengths, strict=False)]


def fingerprint(family: Family, size: int, inputs: Sequence[Any]) -> str:
    """Stored with a figure, to show that the C and a core had the same inputs."""
    return digest(family.encode(given, size).tobytes() for given in inputs)[:12]


class Batch:
    """Inputs, laid out in memory for a family's kernels."""

    def __init__(self, family: Family, size: int, inputs: Sequence[Any], form: str = "widest"):
        if len(inputs) % family.multiple:
            raise ValueError(f"{family.source} takes inputs by {family.multiple}s")
        self._family, self._inputs = family, inputs
        self._library = library(family.source, size, form)
        text = (SOURCES / family.source).read_text()
        named = dict.fromkeys(re.findall(r"^(?:KERNEL|EACH)\((\w+)", text, re.MULTILINE))
        #: Those that this size and form have.
        self.kernels = [name for name in named if hasattr(self._library, name)]
        encoded = [family.encode(given, size).ravel().view(np.uint8) for given in inputs]
        self._data = _side_by_side([len(array) for array in encoded])
        self._answers = _side_by_side([family.answer_bytes(size)] * len(inputs))
        self._records = (_Input * len(inputs))()
        for k, (data, answer) in enumerate(zip(self._data, self._answers, strict=True)):
            data[:] = encoded[k]
            counts = family.counts(inputs[k])
            self._records[k] = _Input(data.ctypes.data, answer.ctypes.data, *counts)

    def run(self, kernel: str, times: int) -> None:
        """Answer the inputs some `times` over."""
        function = getattr(self._library, kernel)
        self._library.repeat(function, times, self._records, len(self._inputs))

    def wrong_kernels(self) -> list[str]:
        """Those with an answer that is not the reference model's."""
        expected, wrong = [self._family.model(given) for given in self._inputs], []
        for kernel in self.kernels:
            for answer in self._answers:
                answer.fill(_JUNK)
            self.run(kernel, 2)  # the second finds what the first left behind
            if list(map(self._family.decode, self._inputs, self._answers)) != expected:
                wrong.append(kernel)
        return wrong
