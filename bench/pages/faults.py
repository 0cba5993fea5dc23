"""The planted faults."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from graphgate.support.wording import settings, table

from .. import results
from ..faults import equivalence
from ..faults.mutants import FAMILIES


def _row(campaigns: list[dict[str, Any]]) -> tuple[object, ...]:
    keys = ("planted", "by_twin", "by_assertion")
    planted, by_twin, by_assertion = (sum(got[key] for got in campaigns) for key in keys)
    left = Counter(each.split(":")[0] for got in campaigns for each in got["survivors"])
    caught = planted - left.total()
    return (
        planted,
        *(f"{count / planted:.0%}" for count in (caught, caught - by_twin)),
        by_assertion,
        *(left[verdict] for verdict in equivalence.VERDICTS),
        f"{caught / (planted - left[equivalence.HARMLESS]):.1%}",
    )


def shares() -> Iterator[str]:
    stored = results.load("faults")
    found = [stored[family] for family in FAMILIES if family in stored]
    rows = [(f"`{got['core']} {settings(got['params'])}`", *_row([got])) for got in found]
    rows.append(("all", *_row(found)))
    head = ("core", "faults", "caught", "without Amaranth", "by an assertion")
    yield table((*head, *equivalence.VERDICTS, "of the rest"), rows)
