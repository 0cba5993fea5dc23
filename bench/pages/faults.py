"""The planted faults."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from graphgate.support.wording import settings, table

from .. import results
from ..faults import equivalence
from ..faults.mutants import FAMILIES


def _row(campaigns: list[dict[str, Any]]) -> tuple[object, ...]:
    planted, by_twin = (sum(got[key] for got in campaigns) for key in ("planted", "by_twin"))
    left = Counter(each.split(":")[0] for got in campaigns for each in got["survivors"])
    caught = planted - left.total()
    return (
        planted,
        *(f"{count / planted:.0%}" for count in (caught, caught - by_twin)),
        *(left[verdict] for verdict in equivalence.VERDICTS),
        f"{caught / (planted - left[equivalence.HARMLESS]):.0%}",
    )


def shares() -> Iterator[str]:
    stored = results.load("faults")
    found = {family: stored.get(family) for family in FAMILIES}
    rows = [
        (f"`{got['core']} {settings(got['params'])}`", *_row([got]))
        if got
        else (f"{family}: not measured", *[""] * 7)
        for family, got in found.items()
    ]
    rows.append(("all", *_row(list(filter(None, found.values())))))
    head = ("core", "faults", "caught", "without Amaranth", *equivalence.VERDICTS, "of the rest")
    yield table(head, rows)
