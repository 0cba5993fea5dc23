"""The readers' times."""

from collections.abc import Iterator

from graphgate.support.wording import table

from .. import results


def times() -> Iterator[str]:
    found = results.load("host", "readers").items()
    rows = ((name, f"{got['seconds']:.1f}", got["megabytes"]) for name, got in found)
    yield table(("format", "seconds", "MB"), rows)
