"""The planted faults."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from graphgate.support.wording import settings, table

from .. import results
from ..faults import equivalence
from ..faults.mutants import FAMILIES, METHOD


def _row(campaigns: list[dict[str, Any]]) -> tuple[object, ...]:
    keys = ("planted", "by_twin", "by_assertion")
    planted, by_twin, by_assertion = (sum(got.get(key, 0) for got in campaigns) for key in keys)
    left = Counter(each.split(":")[0] for got in campaigns for each in got["survivors"])
    caught = planted - left.total()
    return (
        planted,
        *(f"{count / planted:.0%}" for count in (caught, caught - by_twin)),
        by_assertion,
        *(left[verdict] for verdict in equivalence.VERDICTS),
        f"{caught / (planted - left[equivalence.HARMLESS]):.0%}",
    )


def _is_old(campaign: dict[str, Any]) -> bool:
    return campaign.get("method") != METHOD


def shares() -> Iterator[str]:
    stored = results.load("faults")
    found = {family: stored.get(family) for family in FAMILIES}
    rows = [
        (f"`{got['core']} {settings(got['params'])}`" + " †" * _is_old(got), *_row([got]))
        if got
        else (f"{family}: not measured", *[""] * 8)
        for family, got in found.items()
    ]
    rows.append(("all", *_row(list(filter(None, found.values())))))
    head = ("core", "faults", "caught", "without Amaranth", "by an assertion")
    yield table((*head, *equivalence.VERDICTS, "of the rest"), rows)
    if any(map(_is_old, stored.values())):
        yield "† Measured by an earlier method."
