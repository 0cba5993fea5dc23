"""The wrappers, through the tests in their bundles, which use others' bus models."""

import json
import re
import subprocess
import sys

import pytest

import graphgate
from graphgate.catalogue import ENTRIES
from graphgate_sim.simulators.verilator import verilate
from harness import cli
from prover import fault

SLOW = pytest.mark.slow
BUSES = ["stream", "axi-lite", "wishbone", "words"]
EDGES, ROWS = ("components", "union-find", {"size": 9}), ("components", "census", {"size": 19})
BLOBS = ("blobs", "runs", {"size": 9, "height": 5, "pixels": 2})
SEARCH = ("strong", "dfs", {"size": 9})


def bundle(folder, core, **how):
    problem, arch, params = core
    return graphgate.generate(problem, arch, folder, name="ip", **params, **how)


def outcome(folder, simulator="icarus"):
    command = [sys.executable, "test_ip.py", simulator]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def assert_passes(folder, simulator="icarus"):
    done = outcome(folder, simulator)
    assert (done.returncode, " FAIL=0 " in done.stdout) == (0, True), done.stdout[-4000:]
    assert "%" not in verilate(["--lint-only", "-Wall", "--language", "1364-2005", "ip.v"], folder)


@pytest.mark.usefixtures("icarus", "verilator")
@pytest.mark.parametrize(
    ("core", "how"),
    [
        (ROWS, {"bus": "stream", "copies": 2}),
        (EDGES, {"bus": "axi-lite", "copies": 2}),
        (EDGES, {"bus": "wishbone"}),
        (ROWS, {"bus": "words", "bus_width": 64}),
        pytest.param(("closure", "warshall", {"size": 40}), {"bus": "words"}, marks=SLOW),
        (SEARCH, {"bare": True}),
        pytest.param(BLOBS, {"bus": "video", "copies": 2}, marks=SLOW),
        *(pytest.param(BLOBS, {"bus": bus, "aligned": True}, marks=SLOW) for bus in BUSES),
        pytest.param(EDGES, {"bus": "wishbone", "copies": 3}, marks=SLOW),
        pytest.param(("strong", "dfs", {"size": 2}), {"bare": True}, marks=SLOW),
        *(
            pytest.param(core, {"bus": "stream", "bus_width": width}, marks=SLOW)
            for core in (ROWS, EDGES)
            for width in (8, 24, 64, 512)
        ),
    ],
    ids=str,
)
def test_a_wrapper_passes_its_test_and_lint(core, how, tmp_path):
    bundle(tmp_path, core, **how)
    assert_passes(tmp_path)


@SLOW
@pytest.mark.usefixtures("verilator")
@pytest.mark.parametrize("how", [*({"bus": bus} for bus in BUSES), {"bare": True}], ids=str)
def test_on_verilator(how, tmp_path):
    bundle(tmp_path, SEARCH, **how)
    assert_passes(tmp_path, "verilator")


@SLOW
@pytest.mark.usefixtures("icarus", "verilator")
@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.title)
def test_around_every_core(entry, tmp_path):
    bus = BUSES[ENTRIES.index(entry) % len(BUSES)]
    bundle(tmp_path, (entry.problem.name, entry.arch, entry.trials[0]), bus=bus)
    assert_passes(tmp_path)


@SLOW
@pytest.mark.usefixtures("icarus")
@pytest.mark.parametrize(
    ("core", "how", "register"),
    [
        (ROWS, {"bus": "stream"}, "level"),
        (EDGES, {"bus": "axi-lite"}, "overflow"),
        (EDGES, {"bus": "wishbone"}, "underflow"),
        (SEARCH, {"bare": True}, "is_open"),
    ],
)
def test_a_stuck_register_fails_the_test(core, how, register, tmp_path):
    verilog = bundle(tmp_path, core, **how)[0]
    verilog.write_text(fault(register, 0)(verilog.read_text()))
    done = outcome(tmp_path)
    assert done.returncode and " FAIL " in done.stdout


def test_the_datasheet_has_the_register_map(tmp_path):
    files = bundle(tmp_path, ("rank", "wyllie", {"size": 4}), bus="axi-lite", test=False)
    assert [file.name for file in files] == ["ip.v", "ip.md", "ip.core", "ip.h", "ip.c", "ip.json"]
    sheet = json.loads(files[-1].read_text())
    # Firmware in the field has these offsets.
    names = "ID STATUS CONTROL IRQ_ENABLE IN_LEVEL OUT_LEVEL DATA_IN DATA_OUT LAST_IN"
    names += " LAST_IN_1 LAST_IN_2 LAST_IN_3 BEATS CYCLES - - COUNTER_ROUNDS"
    offsets = {name: 4 * k for k, name in enumerate(names.split()) if name != "-"}
    assert {each["name"]: each["offset"] for each in sheet["bus"]["registers"]} == offsets
    assert {"aclk", "aresetn", "s_axil_awaddr", "irq"} < {port["name"] for port in sheet["ports"]}
    for text in ("| 0x1c | DATA_OUT | read |", "| STATUS | 8 | OVERFLOW |", "| 1 | SHORT |"):
        assert text in files[1].read_text()


@pytest.mark.parametrize(
    ("core", "how", "size"),
    [
        (ROWS, {"bus": "stream"}, 19 + 1 + 4),
        (ROWS, {"bus": "words", "bus_width": 64}, 8 * (19 + 1)),
        (BLOBS, {"bus": "stream", "aligned": True}, 8 * (5 * 3 + 1) + 4),
    ],
)
def test_the_datasheet_gives_the_longest_answer(core, how, size, tmp_path):
    files = bundle(tmp_path, core, test=False, **how)
    sheet = json.loads(files[-1].read_text())
    assert sheet["bus"]["longest_answer_bytes"] == size
    assert f"{size} bytes, which a DMA engine's buffer must hold" in files[1].read_text()
    assert any("tkeep" in port["name"] for port in sheet["ports"]) == (how["bus"] == "stream")


def test_every_core_knows_its_longest_answer():
    assert all(entry.build(entry.trials[0]).output_format.most for entry in ENTRIES)


@pytest.mark.usefixtures("verilator")
@pytest.mark.parametrize("name", ["verilator_cc", "synopsys_cc"])
def test_no_name_makes_a_comment_an_order(name, tmp_path):
    [verilog, *_] = graphgate.generate(*EDGES[:2], tmp_path, name=name, test=False, size=4)
    assert not re.search(r"// *(verilator|synopsys)", verilog.read_text())
    assert "%" not in verilate(["--lint-only", "-Wall", verilog.name], tmp_path)


def test_quartus_is_told_of_each_memory_without_collisions(tmp_path):
    text = bundle(tmp_path, BLOBS, test=False)[0].read_text()
    for_quartus = text.count('] /* synthesis ramstyle = "no_rw_check" */;')
    assert for_quartus == text.count("(* no_rw_check") > 0


def test_the_bare_search_has_its_own_datasheet_and_no_memory(tmp_path, capsys):
    words = "generate strong --arch dfs --size 64 --bare --name ip --no-test -o"
    assert cli(capsys, *words.split(), tmp_path)[0] == 0
    sheet = json.loads((tmp_path / "ip.json").read_text())
    widths = {port["name"]: port["width"] for port in sheet["ports"] if "tdata" in port["name"]}
    assert widths == {"m_axis_ask_tdata": 8, "s_axis_tdata": 64, "m_axis_tdata": 8}
    assert (sheet["cycle_bound"], sheet["statuses"]) == (515, [])
    assert "asks for each row once" in (tmp_path / "ip.md").read_text()
    assert "translate_off" not in (tmp_path / "ip.v").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("strong --arch dfs --bus axi-lite --bus-width 64", "words of 32 bits, not 64"),
        ("strong --arch dfs --bus stream --bus-width 520", "bus width"),
        ("strong --arch dfs --bus words --bus-width 48", "a multiple of 32 bits, not 48"),
        ("strong --arch dfs --name TOP", "Verilator keeps for itself"),
        ("strong --arch dfs --name std", "Verilator keeps for itself"),
        ("strong --arch dfs --bus wishbone --name irq", "the name of a port"),
        ("strong --arch dfs --bare --bus stream", "cannot go with --bus"),
        ("strong --arch dfs --bare --copies 2", "only for one copy of strong --arch dfs"),
        ("components --arch census --bare", "only for one copy of strong --arch dfs"),
    ],
)
def test_a_bad_request_writes_nothing(words, message, tmp_path, capsys):
    status, _, err = cli(capsys, "generate", *words.split(), "--size", 8, "-o", tmp_path / "ip")
    assert (status, message in err, (tmp_path / "ip").exists()) == (2, True, False), err
