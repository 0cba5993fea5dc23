"""The readers' times."""

from collections.abc import Iterator

from graphgate.support.wording import table

from .. import results


def times() -> Iterator[str]:
    found = results.load("host", "readers").items()
    rows = ((name, f"{got['seconds']:.1f}", got["megabytes"]) for name, got in found)
    yield table(("format", "seconds", "MB"), rows)


def passes() -> Iterator[str]:
    found = results.load("host", "passes").items()
    figures = ("seconds", "cpu_seconds", "megabytes")
    rows = ((f"`{name}`", *(f"{got[each]:,.0f}" for each in figures)) for name, got in found)
    yield table(("problem", "seconds", "CPU seconds", "MB"), rows)
