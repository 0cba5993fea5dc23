"""Other people's cores, loaded from a file, from a package, or by a call."""

import json
import os
import runpy
import shutil
import subprocess
import sys

import networkx as nx
import pytest

import graphgate
from graphgate import InputError
from graphgate_rtl.filters.census import Census
from harness import ROOT, cli

EXAMPLES = ROOT / "examples"
ON_ICARUS = ("--sim", "icarus")


@pytest.fixture
def degrees(tmp_path, monkeypatch):
    """The example, copied out of the checkout."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graph.txt").write_text("a b\nb c\nc c\nb d\n")
    return "--plugin", shutil.copy(EXAMPLES / "degrees.py", tmp_path / "my degrees.py")


def test_the_example_is_short():
    assert len((EXAMPLES / "degrees.py").read_text().splitlines()) <= 70


@pytest.mark.usefixtures("icarus")
def test_a_file_gets_every_command(capsys, degrees, tmp_path):
    assert "row-counter" in cli(capsys, "list", "degrees", *degrees)[1]
    run = ("run", "degrees", "graph.txt", "--json", "--plot", "degrees.svg", *ON_ICARUS)
    status, out, _ = cli(capsys, *degrees, *run)
    assert (status, json.loads(out)["result"]) == (0, {"degrees": {"a": 1, "b": 3, "c": 1, "d": 1}})
    assert (tmp_path / "degrees.svg").exists()
    status, out, _ = cli(capsys, "verify", "degrees", "--cases", 6, *ON_ICARUS, *degrees)
    assert (status, out.splitlines()[-1]) == (0, "1 passed, 0 failed")
    generate = ("generate", "degrees", "--size", 9, "--copies", 2, "--bus", "wishbone", "-o", "ip")
    assert cli(capsys, *generate, "--no-test", *degrees)[0] == 0
    assert "Counts the ones" in (tmp_path / "ip" / "degrees_row_counter.md").read_text()


@pytest.mark.usefixtures("icarus")
def test_a_wrong_core_is_caught(capsys, degrees):
    degrees[1].write_text(degrees[1].read_text().replace(" & ~diagonal", ""))
    status, out, _ = cli(capsys, "verify", "degrees", "--cases", 6, *ON_ICARUS, *degrees)
    assert status == 1 and "the hardware says" in out


@pytest.mark.slow
@pytest.mark.usefixtures("fpga_tools", "verilator")
def test_a_plugin_is_built_and_runs_over_the_link(capsys, degrees):
    build = ("build", "degrees", "--size", 8, "--board", "icebreaker", "-o", "build")
    assert cli(capsys, *build, *degrees)[0] == 0
    with graphgate.virtual_board("degrees", "row-counter", size=8) as board:
        run = graphgate.run("degrees", nx.star_graph(2), port=board.path)
    assert run.result.degrees == {0: 2, 1: 1, 2: 1}


def test_the_filter_example(simulator):
    runpy.run_path(str(EXAMPLES / "lowest_neighbour.py"))
    graph = nx.Graph({"a": ["d"], "b": ["c", "d"], "c": [], "d": [], "e": []})
    run = graphgate.run("lowest-neighbour", graph, sim=simulator)
    assert run.result.neighbours == {"a": "d", "b": "c", "c": "b", "d": "a", "e": None}


@pytest.mark.usefixtures("icarus")
def test_the_algebra_example():
    runpy.run_path(str(EXAMPLES / "heaviest_path.py"))
    tree = nx.DiGraph((u, v, {"weight": w}) for u, v, w in ("ab3", "ac1", "cd9") for w in [int(w)])
    run = graphgate.run("heaviest-path", tree, sim="icarus")
    assert run.result.paths == {"a": 10, "b": 3, "c": 10, "d": 9}
    tree.add_edge("d", "e", weight=0.5)
    with pytest.raises(InputError, match="needs whole weights"):
        graphgate.run("heaviest-path", tree)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["degrees", "lowest_neighbour", "heaviest_path"])
def test_every_example_passes_verify(capsys, name, simulator):
    plugin = ("--plugin", EXAMPLES / f"{name}.py")
    assert cli(capsys, "verify", name.replace("_", "-"), "--sim", simulator, *plugin)[0] == 0


def test_a_core_for_a_known_problem():
    class Mine(Census):
        """My own."""

    for _ in range(2):  # as when a notebook's cell runs again
        graphgate.register("components", "mine", Mine)
    run = graphgate.run("components", nx.path_graph(3), arch="mine", sim="amaranth")
    assert run.result.components == [[0, 1, 2]]
    with pytest.raises(InputError, match="there is a core components mine already"):
        graphgate.register("components", "mine", Census)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("components", "census", Census), "there is a core components census already"),
        (("components", "My */ core", Census), "small letters, digits and hyphens"),
        (("components", "mine", int), "a subclass of Core"),
        (("components", "mine", Census, "row"), "did you mean 'rows'"),
        (("degrees", "mine", Census), "unknown problem"),
        ((Census, "mine", Census), "a problem must be"),
    ],
)
def test_what_cannot_be_registered(arguments, message):
    with pytest.raises(InputError, match=message):
        graphgate.register(*arguments)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "no such file"),
        ("x = 1\n1 / 0\n", "failed to load at line 2: ZeroDivisionError: division by zero"),
        ("def (:\n", "failed to load: SyntaxError: invalid syntax (broken.py, line 1)"),
        ("import sys; sys.exit(0)", "failed to load at line 1: SystemExit"),
    ],
)
def test_a_file_that_fails_is_named_with_its_error(capsys, tmp_path, text, message):
    if text:
        (tmp_path / "broken.py").write_text(text)
    status, out, err = cli(capsys, "list", "--plugin", tmp_path / "broken.py")
    assert (status, out) == (2, "") and "broken.py" in err and message in err


def test_installed_plugins_load_and_a_broken_one_stops_nothing(tmp_path):
    shutil.copy(EXAMPLES / "degrees.py", tmp_path / "my_degrees.py")
    (info := tmp_path / "mine-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[graphgate.cores]\nbad = gone\ngood = my_degrees\n")
    command = [sys.executable, "-m", "graphgate", "list", "degrees"]
    env = {**os.environ, "PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=True)
    assert "row-counter" in done.stdout
    assert "the plug-in bad (gone) failed to load: ModuleNotFoundError" in done.stderr


@pytest.mark.parametrize(
    ("name", "problem"), [("mst", "min-forest"), ("SCC", "strong"), ("cc", "components")]
)
def test_an_everyday_name_will_do(capsys, name, problem):
    assert cli(capsys, "list", name)[1].startswith(f"{problem}:")
