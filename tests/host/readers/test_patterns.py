"""The rule for patterns in `graphgate.readers`, whose breach only an early Python 3.11 shows."""

import re

from harness import ROOT


def loose_groups(line):
    """The groups of a line that repeat possessively, and are not atomic."""
    bare = re.sub(r"\\.|\[\^?(?:\\.|[^\]\\])+\]", lambda found: "_" * len(found[0]), line)
    opened = []
    for bracket in re.finditer(r"\(|\)([*+?]\+)?", bare):
        if bracket[0] == "(":
            opened.append(bracket.start())
        elif opened:
            group = line[opened.pop() : bracket.end()]
            if bracket[1] and not group.startswith("(?>"):
                yield group


def test_a_loose_group_would_be_found():
    assert list(loose_groups(r"(?>a(?:[)]\(b)++)*+(?:c)*\)++")) == [r"(?:[)]\(b)++"]


def test_groups_that_repeat_possessively_are_atomic():
    sources = list((ROOT / "host" / "graphgate" / "readers").rglob("*.py"))
    lines = [line for source in sources for line in source.read_text().splitlines()]
    assert any(")*+" in line for line in lines)
    assert [group for line in lines for group in loose_groups(line)] == []
