"""Lists from users' files."""

import json

import pytest

import graphgate
from graphgate.cli import main


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "list.txt").write_text(text)
        return str(tmp_path / "list.txt")

    return write


def test_several_lists_in_a_file(file, capsys):
    path = file("b c\na b\nx y\n")
    assert main(["run", "rank", path, "--json", "--size", "7", "--lanes", "2"]) == 0
    line = json.loads(capsys.readouterr().out)
    assert line["result"] == {"ranks": {"a": 2, "b": 1, "c": 0, "x": 1, "y": 0}}
    assert 0 < line["rounds"] < line["compute_cycles"] < line["cycles"]


@pytest.mark.parametrize(
    ("op", "text", "sums"),
    [
        ("add", "a b 5\nb c -9\nc nil 2\n", {"a": -2, "b": -7, "c": 2}),
        ("xor", "a b 6\nb c 3\n", {"a": 5, "b": 3, "c": 0}),
        ("min", "a b 0.5\nb c 1e9\n", {"a": 0.5, "b": 1e9, "c": None}),
        ("max", "a b -1.5\nb c 2\nc nil -3\n", {"a": 2, "b": 2, "c": -3}),
    ],
)
def test_sums_to_the_tail(file, op, text, sums):
    run = graphgate.run("rank", file(text), op=op, arch="wyllie", lanes=1, sim="amaranth")
    assert run.result.ranks == sums


def test_a_ruling_set(file):
    run = graphgate.run("ruling-set", file("a b\nb c\nc d\n"), size=7, lanes=2)
    result = run.to_json()["result"]
    assert (result["rulers"][0], result["k"], list(result["colors"])) == ("a", 9, list("abcd"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x y\na b\nb a\n", [], "line 2: the cells form a cycle through a"),
        ("a a\n", [], "line 1: the cells form a cycle through a"),
        ("a c\nb c\n", [], "line 2: the cells a and b share the successor c"),
        ("a b\na c\n", [], "line 2: the cell a has two successors, b and c"),
        ("a nil\nnil b\n", [], "`nil` marks the end of a list"),
        ("a b 0.5\n", ["--op", "add"], "line 1: --op add takes integers, not 0.5"),
        ("a b 200\nb c 100\n", ["--op", "add", "--width", "8"], "9 bits, more than --width 8"),
        ("a b\nb c\n", ["--size", "2"], "more than --size 2"),
    ],
)
def test_bad_lists_get_exit_2(file, capsys, text, options, message):
    assert main(["run", "rank", file(text), *options]) == 2
    assert message in capsys.readouterr().err


def test_too_many_edges_get_exit_2(file, capsys):
    assert main(["run", "components", file("a b\nb c\n"), "--arch", "lt-r", "--edges", "1"]) == 2
    assert "2 edges, more than --edges 1" in capsys.readouterr().err
