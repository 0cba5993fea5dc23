"""A plug-in for the array, as its page builds it; and what a plug-in's mistakes are told as."""

import json
import re

import pytest

from harness import ROOT, cli

DEGREES = (ROOT / "examples" / "degrees.py").read_text()
HOPS = (ROOT / "examples" / "hops.py").read_text()


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graph.txt").write_text("a b\nb c\nd e\n")


@pytest.mark.usefixtures("icarus")
def test_the_page_builds_a_whole_plugin(capsys, tmp_path):
    page = (ROOT / "docs" / "array-plugin.md").read_text()
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    assert len(code.splitlines()) < 70 and "".join(code.split()) in "".join(HOPS.split())
    (tmp_path / "hops.py").write_text(code)
    words = ("verify", "hops", "--plugin", "hops.py", "--sim", "icarus", "--cases", 2)
    assert cli(capsys, *words)[0] == 0
    words = ("run", "hops", "graph.txt", "--plugin", "hops.py", "--trace", "t.json", "--lanes", 2)
    line = json.loads(cli(capsys, *words, "--json")[1])
    assert line["result"] == {"hops": {"a": 0, "b": 1, "c": 2, "d": None, "e": None}}
    assert line["work"]["phases"]["flood"] > 0
    assert len(json.loads((tmp_path / "t.json").read_text())["rounds"]) == line["rounds"] == 3


MISTAKES = {
    "the wrong feed": (DEGREES, '"rows")', '"edges")', "register it with the feed 'rows'"),
    "no build_cycles": (DEGREES, "def build_cycles", "def cycles", "write def build_cycles"),
    "no build": (DEGREES, "def build(", "def make(", "write def build("),
    "no cycles": (DEGREES, "return self.size + 1", "pass", "must return a whole number"),
    "no check": (DEGREES, "self.check(size=size)", "pass", "self.check(size=size"),
    "no super": (DEGREES, "super().__init__(", "(", "super().__init__"),
    "a model that raises": (DEGREES, "[0] * size", "[]", "IndexError"),
    "a model with no answer": (DEGREES, "return degrees", "pass", "model returns nothing"),
    "a short model": (DEGREES, "return degrees", "return degrees[1:]", "one for each vertex"),
    "trials as a dict": (DEGREES, '"rows")', '"rows", trials={"size": 3})', "write trials=("),
    "a loop": (DEGREES, "o.ready | ~o.valid", "~i.ready", "put a register in the loop"),
    "Python's if": (DEGREES, "with m.If(i.ready):", "if i.ready:", "use `with m.If"),
    "a misspelt field": (DEGREES, "data.degree", "data.degre", "degre"),
    "no program": (HOPS, "def program", "def run", "write def program"),
    "a misspelt column": (HOPS, "hops=0)", "hop=0)", "hop"),
    "the feed of lists": (HOPS, '"edges")', '"list")', "packs none; register it with one of"),
}


@pytest.mark.parametrize(("code", "right", "wrong", "advice"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_gets_its_line_and_advice(capsys, tmp_path, code, right, wrong, advice):
    assert code.count(right) == 1
    (tmp_path / "mine.py").write_text(code.replace(right, wrong))
    problem = "hops" if code is HOPS else "degrees"
    status, out, err = cli(capsys, "run", problem, "graph.txt", "--plugin", "mine.py")
    assert (status, out) == (2, "") and len(err.splitlines()) <= 4
    assert re.search(r"mine\.py\b.* line \d+", err) and advice in err
