"""A new kind of input needs no change to the API or the command line."""

from pathlib import Path

import networkx as nx
import pytest

import graphgate
from graphgate.catalogue import find
from graphgate.inputs.kind import Kind, Option
from graphgate.problems.components import ComponentsProblem
from graphgate.readers.graph import Graph
from harness import cli

CENSUS = find("components", "census").core


def write_counts(path, results):
    path.write_text(" ".join(str(len(result.components)) for result in results))


class Words(Kind):
    """Each word is a path through its letters."""

    plural = "words"
    options = (
        Option("split_at", "what stands between the words", "TEXT"),
        Option("format", "words: upper or lower", "F"),
        Option("counts", "write the numbers of components", "FILE", write=write_counts),
    )

    def gather(self, item, options):
        words = Path(item).read_text().split(options.get("split_at"))
        return [Graph(word, [*range(len(word) - 1)], [*range(1, len(word))]) for word in words]

    def extent(self, instance):
        return f"{instance.vertex_count} letters"

    def tally(self, results):
        return [f"{len(results)} words"]


class Spelling(ComponentsProblem):
    name = "spelling"
    input_kind = Words()


@pytest.fixture
def words(tmp_path):
    graphgate.register(Spelling(), "census", CENSUS)
    (tmp_path / "words").write_text("ab;cde")
    return tmp_path / "words"


def test_its_options_are_flags_and_its_outputs_are_written(words, tmp_path, capsys):
    flags = ("--split-at", ";", "--format", "lower", "--counts", tmp_path / "out")
    status, out, err = cli(capsys, "run", "spelling", words, *flags)
    assert (status, (tmp_path / "out").read_text()) == (0, "1 1")
    assert "\n3 letters, " in out and err.endswith("\n2 words\n")


def test_options_are_refused_where_they_mean_nothing(words):
    with pytest.raises(graphgate.InputError, match="--labels is not for words"):
        graphgate.run_batch("spelling", words, labels=True)
    with pytest.raises(graphgate.InputError, match="--split-at is for spelling, not for strong"):
        graphgate.run("strong", nx.path_graph(2), split_at=";")
    with pytest.raises(graphgate.InputError, match="--counts names the same file as the input"):
        graphgate.run_batch("spelling", words, counts=words)


def test_a_plug_in_keeps_its_usual_format_and_the_spelling_of_its_switches(tmp_path, capsys):
    class Neighbours(ComponentsProblem):
        name = "neighbours"
        usual_format = "adjlist"
        switches = {"my_switch": "does nothing"}  # noqa: RUF012

    graphgate.register(Neighbours(), "census", CENSUS)
    (tmp_path / "g").write_text("a b c\n")
    status, out, _ = cli(capsys, "run", "neighbours", tmp_path / "g", "--my_switch")
    assert (status, "3 vertices, 2 edges" in out) == (0, True)
