"""The errors that graphgate reports. Each one's text is a whole message for the user."""

import difflib
import inspect
from collections.abc import Iterable, Mapping
from typing import Any

from .wording import printable

# One wrong letter in a word of four.
_CLOSE = 0.75


class GraphgateError(Exception):
    """The base of every error below."""

    exit_status = 1


class InputError(GraphgateError, ValueError):
    """Bad input or usage."""

    exit_status = 2


class TooLarge(InputError):
    """An input has more vertices or edges than the core takes."""


class ToolError(GraphgateError):
    """A simulator, a toolchain or a board failed."""


class Mismatch(GraphgateError):
    """The hardware's answer is not the reference model's."""


class WeakDecoder(UserWarning):
    """A decoder makes many more mistakes on its model than exact matching does."""


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The one of `known` that `word` misspells, begins, or goes on from; None if none is close."""
    word, names = word.lower().lstrip("-"), {name.lower().lstrip("-"): name for name in known}
    close = difflib.get_close_matches(word, names, n=1, cutoff=_CLOSE)
    begun = (n for n in names if min(len(n), len(word)) > 2 and word[: len(n)] == n[: len(word)])
    shuffled = (name for name in names if sorted(name) == sorted(word))
    return next((names[name] for name in (*close, *shuffled, *begun)), None)


def unknown(
    kind: str, name: object, known: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    names = list(dict.fromkeys(known))
    meanings = {**(synonyms or {}), **{name: name for name in names}}
    near = nearest(str(name), meanings)
    hint = f"did you mean {meanings[near]!r}? " if near else ""
    return InputError(f"unknown {kind} {name!r}: {hint}The choices are {', '.join(names)}")


def mistake(thing: Any, text: str) -> InputError:
    """The error for a fault in `thing`, a class or a function of a plug-in."""
    try:
        place = f"{inspect.getsourcefile(thing)}, line {inspect.getsourcelines(thing)[1]}: "
    except (OSError, TypeError):  # a notebook's class has no file
        place = ""
    return InputError(printable(place + text))
