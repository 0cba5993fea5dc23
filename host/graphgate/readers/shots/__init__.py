"""Readers of a quantum experiment: its error model, and its shots. Stim parses both."""

import importlib
from typing import Any

from ...support.errors import InputError
from ...support.wording import printable

FORMATS = ("01", "b8", "dets")


class UnknownModel(InputError):
    """A model was named by its hash, and this process has not read it."""


class MissingExtra(InputError):
    """The extra `qec` is not installed."""


def library(name: str) -> Any:
    """Stim or PyMatching, which only the decoder needs."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise MissingExtra(f"this needs {name}: pip install 'graphgate[qec]'") from None


def first_line(error: Exception) -> str:
    """Of one of Stim's messages, which may go on for pages and quote the file."""
    return printable(str(error).strip().partition("\n")[0][:200])


def ones(bits: int) -> list[int]:
    """The observables that a number has a bit for."""
    return [place for place in range(bits.bit_length()) if bits >> place & 1]
