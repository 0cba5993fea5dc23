import json
import queue
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from graphgate.catalogue import ENTRIES
from graphgate.cli import terminal
from graphgate.problems.components import ComponentsProblem
from harness import ROOT, cli, shared

ISLANDS = ROOT / "examples/islands.txt"
SMALL = ("--arch", "union-find", "--size", 21)


def test_karate(capsys):
    status, out, err = cli(capsys, "run", "components", shared("graphs/karate.mtx"), "--json")
    got = json.loads(out)
    assert (status, got.pop("result")) == (0, {"components": [[str(v) for v in range(1, 35)]]})
    assert got == {
        "problem": "components",
        "arch": "divide",
        "params": {"size": 64},
        "backend": got["backend"],
        "vertices": 34,
        "edges": 78,
        "cycles": 251,
        "compute_cycles": 124,
        "verified": True,
    }
    assert "--arch divide --size 64" in err


def test_a_file_of_many_graphs_gives_a_line_each(capsys, tmp_path):
    (tmp_path / "a.g6").write_text("Bg\nB?\n?\n")
    _, out, _ = cli(capsys, "run", "components", tmp_path / "a.g6", *SMALL, "--json")
    assert [len(json.loads(line)["result"]["components"]) for line in out.splitlines()] == [1, 3, 0]


def test_results_and_notes_go_to_their_own_streams_and_names_stay_text(capsys, tmp_path):
    (tmp_path / "a.csv").write_text("from,to\n[bold]a,\x1b[2Jb\nc,c\n")
    status, out, err = cli(capsys, "run", "components", tmp_path / "a.csv", *SMALL)
    assert out.splitlines()[:3] == ["2 components", r"  1: [bold]a '\x1b[2Jb'", "  2: c"]
    assert (status, "note: dropped 1 loop" in err) == (0, True)


@pytest.mark.usefixtures("verilator", "icarus")
@pytest.mark.parametrize("sim", ["verilator", "icarus", "amaranth"])
def test_waves(capsys, tmp_path, sim):
    words = ("run", "components", ISLANDS, *SMALL, "--sim", sim, "--waves", tmp_path / "w.vcd")
    assert cli(capsys, *words)[0] == 0
    assert "$enddefinitions" in (tmp_path / "w.vcd").read_text()
    assert [file.name for file in tmp_path.iterdir()] == ["w.vcd"]


def test_a_disagreement_with_the_model_is_exit_1_and_shows_no_answer(capsys, monkeypatch):
    monkeypatch.setattr(ComponentsProblem, "model", lambda self, size, edges: [0] * size)
    status, out, err = cli(capsys, "run", "components", ISLANDS, *SMALL)
    assert (status, out) == (1, "")
    assert "the label of vertex 8: the hardware says 8, the model 0" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("rnu", "did you mean 'run'"),
        ("run compnents FILE", "did you mean 'components'"),
        ("run components FILE --arch devide", "did you mean 'divide'"),
        ("run components FILE --jsno", "try --json"),
        ("run components FILE --format metsi", "did you mean 'metis'"),
        ("run components FILE --size 13", "needs 14 vertices, more than --size 13"),
        ("run components FILE --size many", "invalid int value"),
        ("run components FILE --arch divide --size 1000000000", "from 2 to 1,024"),
        ("run components FILE --plot a.jpg", "must end in .svg or .png"),
        ("run components FILE --waves FILE", "the same file as the input"),
        ("run components FILE --waves no/such/folder.vcd", "cannot write"),
        ("run components nowhere.mtx", "cannot read nowhere.mtx: No such file"),
        ("run components .", "Is a directory"),
        ("run components", "required: FILE"),
        ("generate components --size 4 -o out", "choose an architecture"),
        ("generate components --arch divide -o out", "needs --size"),
        ("generate components --arch divide --size 4 -o out --name wire", "reserved word"),
        ("generate components --arch divide --size 4 -o FILE", "is not a folder"),
        ("verify components --size 0", "from 2 to"),
        ("report components --arch divide --size 4 --device ecp5-85f", "did you mean 'ecp5-85k'"),
        ("build components --arch divide --size 4 --board ulx3s -o out", "did you mean 'ulx3s-"),
        ("flash .", "run graphgate build"),
    ],
)
def test_bad_usage_is_exit_2_and_one_line(capsys, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli(capsys, *(ISLANDS if w == "FILE" else w for w in words.split()))
    assert (status, out, err.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])
    assert message in err


@pytest.mark.parametrize(
    ("problem", "name", "message"),
    [
        ("components", "graphs/lp_afiro.mtx", "27 x 51"),
        ("components", "inputs/truncated.mtx", "3 entries declared, 2 found"),
        ("rank", "inputs/not-a-list.txt", "cycle"),
    ],
)
def test_reference_files_that_must_be_refused(capsys, problem, name, message):
    status, _, err = cli(capsys, "run", problem, shared(name))
    assert (status, message in err) == (2, True)


def test_list(capsys):
    listed = json.loads(cli(capsys, "list", "--json")[1])
    assert [(c["problem"], c["arch"]) for c in listed] == [
        (e.problem.name, e.arch) for e in ENTRIES
    ]
    assert (listed[0]["arch"], listed[0]["input"]) == ("divide", "rows")
    assert all(entry.arch in cli(capsys, "list", entry.problem.name)[1] for entry in ENTRIES)


@pytest.mark.usefixtures("icarus")
def test_verify_writes_junit_for_a_pass_and_for_a_failure(capsys, tmp_path, monkeypatch):
    words = ["verify", "components", "--arch", "census", "--sim", "icarus", "--cases", 3]
    status, out, _ = cli(capsys, *words, "--junit", tmp_path / "a.xml")
    assert (status, out.splitlines()[-1]) == (0, "1 passed, 0 failed")
    assert len(ElementTree.parse(tmp_path / "a.xml").findall(".//testcase")) == 6
    monkeypatch.setattr(ComponentsProblem, "model", lambda self, size, edges: [1] * size)
    assert cli(capsys, *words, "--junit", tmp_path / "a.xml")[0] == 1
    assert ElementTree.parse(tmp_path / "a.xml").find(".//failure") is not None


@pytest.mark.usefixtures("fpga_tools")
def test_report_is_measured_once(capsys, monkeypatch):
    words = "report components --arch census --size 7 --device ice40-hx8k --json"
    first = json.loads(cli(capsys, *words.split())[1])
    assert first["luts"] > first["ffs"] > 7 * 3 and first["fmax_mhz"] > 12
    assert (first["brams"], 15 <= first["interval"] <= 27) == (0, True)
    monkeypatch.delattr("graphgate_boards.bare.measure")
    assert json.loads(cli(capsys, *words.split())[1]) == first


def test_help_needs_no_heavy_library():
    program = (
        "import sys, graphgate.cli; graphgate.cli.main([])\n"
        "print(*{'numpy', 'networkx', 'matplotlib', 'cocotb'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, "graphgate run components" in done.stderr) == ("\n", True)


def test_a_long_step_is_named(monkeypatch):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", {False: 0})
    lines = queue.Queue()
    monkeypatch.setattr(terminal, "print", lambda line, **_: lines.put(line), raising=False)
    with terminal.show_step("waiting"):
        assert lines.get(timeout=600).startswith("waiting... ")
