"""Trees and expressions from users' files."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphgate
from graphgate.cli import main
from graphgate.readers.source import Source
from graphgate.readers.trees import expression
from graphgate_sim.models.trees import expression_values

QUICK = {"arch": "isolate", "lanes": 1, "sim": "amaranth"}


@pytest.fixture
def file(tmp_path):
    def write(text, name="input.txt"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return write


def parsed(text):
    [found] = expression.read(Source("text", text.encode()))
    return found


@given(
    st.recursive(
        st.integers(0, 10**12).map(str),
        lambda inner: (
            st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner)
            | st.builds(str.format, st.sampled_from(["({})", "-{}", "+{}"]), inner)
        ),
    )
)
def test_the_reader_agrees_with_python(text):
    found = parsed(text)
    values = expression_values(found.parents, found.terms, 2**64)
    assert values[-1] == eval(text) % 2**64


def test_the_reader_has_no_limit_on_depth():
    assert len(parsed("(1-" * 20_000 + "1" + ")" * 20_000).terms) == 40_001


def test_every_subexpression_by_its_place(file, capsys):
    path = file("# a comment\n2 * (3 - 5)\n", "sum.expr")
    options = ["--size", "7", "--lanes", "2", "--width", "9"]
    assert main(["run", "expression", path, "--json", *options]) == 0
    line = json.loads(capsys.readouterr().out)
    values = {"2@2:1": 2, "3@2:6": 3, "5@2:10": 5, "-@2:8": 510, "*@2:3": 508}
    assert (line["arch"], line["result"]) == ("shunt", {"value": 508, "values": values})
    assert main(["run", "expression", path, *options]) == 0
    assert capsys.readouterr().out.startswith("value 508\n  3 - 5 = 510\n  2 * (3 - 5) = 508\n")


def test_division_modulo_a_prime(file):
    run = graphgate.run("expression", file("-1 / 2 / 3"), modulus=101, **QUICK)
    assert run.result.value * 6 % 101 == 100
    with pytest.raises(graphgate.InputError, match="line 1: column 8: division by zero modulo 7"):
        graphgate.run("expression", file("0 * (1 / (3 + 4))"), modulus=7, **QUICK)


def test_preorder_takes_children_in_file_order(file):
    run = graphgate.run("tree", file("1 4\n1 2\n4 5\n1 3\n"), op="preorder", **QUICK)
    assert list(run.result.values.items()) == [("1", 0), ("2", 3), ("3", 4), ("4", 1), ("5", 2)]


def test_ancestor_max_of_real_values(file):
    tree = file("nil r -2.5\nr a 1e9\na b 3\nr c 0\n")
    run = graphgate.run("tree", tree, op="ancestor-max", **QUICK)
    assert run.result.values == {"r": None, "a": -2.5, "b": 1e9, "c": -2.5}


def test_run_picks_a_scheme_for_any_degree(file):
    run = graphgate.run("tree", file("(a,b,(n1));"), size=7, lanes=2)
    assert (run.arch, sorted(run.result.values.values())) == ("m-contract", [1, 1, 1, 2, 5])


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("tree", "r x\nb c\na b\nb a\n", "line 3: the edges form a cycle through b"),
        ("tree", "a a\n", "line 1: the edges form a cycle through a"),
        ("tree", "r a\nr b\na b\n", "line 3: the vertex b has two parents, r and a"),
        ("tree", "r a\nr a\n", "line 2: the vertex a is listed twice under r"),
        ("tree", "r a\ns b\n", "line 2: a tree has one root, and r and s have no parent"),
        ("tree --arch shunt", "r a\nr b\nb c\n", "line 2: the vertex b has 1 child, and shunt"),
        ("tree --op registers", "r a\nr b\nr c\n", "r has 3 children, and --op registers"),
        ("tree --format expr", "1", "tree takes Newick or lines `parent child`"),
        ("expression", "1 +\n  * 2", "line 2: column 3: expected an integer or '(', found '*'"),
        ("expression", "1.5", "column 1: expected an integer or '(', found '1.5'"),
        ("expression", "2 3", "column 3: expected + - * / or ')', found '3'"),
        ("expression", "((1) + 2", "column 1: this '(' is never closed"),
        ("expression", "1)", "column 2: this ')' closes nothing"),
        ("expression", "1 -", "column 3: the expression ends after '-'"),
        ("expression", "# nothing", "there is no expression in it"),
        ("expression", "9" * 5000, "a number has at most 4,000 digits"),
        ("expression", "4 / 2", "column 3: / needs --modulus, a prime"),
        ("expression --modulus 9", "4 / 2", "modulus must be a prime, not 9"),
        ("components --format expr", "1", "components takes a graph"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_inputs_get_exit_2(file, capsys, command, text, message):
    problem, *options = command.split()
    assert main(["run", problem, file(text), *options]) == 2
    assert message in capsys.readouterr().err
