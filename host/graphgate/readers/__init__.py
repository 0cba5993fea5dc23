"""Reading users' files.

In the readers' patterns, a group that repeats possessively is atomic too: `(?>...)*+`. Otherwise
Python 3.11.2, which Debian 12 has, goes on from within a repetition that failed, and misreads.
"""

import os
from collections.abc import Sequence
from typing import Any

from . import formats
from .graph import Graph, no_collecting
from .source import load

#: The vertices of all its graphs. A few bytes can declare millions.
MOST_IN_A_FILE = 500_000_000


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    encoding: str | None = None,
    zero_is_edge: bool = False,
    usual: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    weight: str | int | None = None,
    labels: bool = False,
) -> list[Any]:
    """Everything in a file, `-` being standard input: a `Graph` for each graph or tree.

    Without `format`, the content and the name tell it; `usual` is the one to try if they do not.
    """
    reader = formats.named(format) if format else None
    source = load(path, encoding, zero_is_edge)
    source.choose(columns, weight, labels)
    with no_collecting():
        found = (reader or formats.detect(source, usual))(source)
    if not found:
        raise source.error(None, "there is no graph in it")
    if (total := sum(len(getattr(each, "names", ())) for each in found)) > MOST_IN_A_FILE:
        rule = f"a file may have {MOST_IN_A_FILE:,}; split it"
        raise source.error(None, f"its graphs have {total:,} vertices in all, and {rule}")
    source.check_choices(found)
    return found


__all__ = ["Graph", "read"]
